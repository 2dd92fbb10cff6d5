"""An HMM's parameters, and its output densities in the form of one matrix product.

Densities are computed in the precision of the frames, and single precision is several times
faster. The recursions over time always run in double precision.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating]

MIN_PROBABILITY = 1e-6
"""No transition is rarer, which is what keeps a chunk's product of matrices from underflowing."""

# Far below anything that can matter, and far above the slow subnormal numbers.
_LOWEST_EXPONENT = -50.0


@dataclass(frozen=True, eq=False)
class Hmm:
    """Fully connected states, each giving a mixture of diagonal Gaussians.

    Models of one shape can be stacked, which puts one more axis before those given here.
    """

    start: Floats
    """Shape (states,)."""
    transitions: Floats
    """Shape (from, to)."""
    weights: Floats
    """Shape (states, mixtures)."""
    means: Floats
    """Shape (states, mixtures, features)."""
    variances: Floats

    @classmethod
    def stacks(cls, models: Sequence[Self]) -> Iterator[tuple[list[int], Self]]:
        """Yield the models of each shape as one stack, with their places in `models`."""
        for shape in sorted({model.weights.shape for model in models}):
            places = [place for place, model in enumerate(models) if model.weights.shape == shape]
            fields = zip(*(vars(models[place]).values() for place in places), strict=True)
            yield places, cls(*map(np.stack, fields))

    def unstack(self) -> list[Self]:
        return [type(self)(*fields) for fields in zip(*vars(self).values(), strict=True)]

    def coefficients(self) -> Floats:
        """Return (states, mixtures, terms): times `moments`, the log of each weighted density."""
        precisions = 1 / self.variances
        constants = -0.5 * (np.log(2 * np.pi * self.variances) + self.means**2 * precisions)
        terms = [np.log(self.weights)[..., None], constants, self.means * precisions]
        return np.concatenate([*terms, -0.5 * precisions], axis=-1)


def moments(frames: Floats) -> Floats:
    """Turn (frames, features) into (terms, frames): a 1, then 1, x and x² for each feature.

    A missing value gives three zeros, which integrates it out of every diagonal Gaussian.
    """
    terms = np.ones((1 + 3 * frames.shape[1], len(frames)), dtype=frames.dtype)
    present, values, squares = np.split(terms[1:], 3)
    values[:] = frames.T
    missing = np.isnan(values)
    np.copyto(present, 0, where=missing)
    np.copyto(values, 0, where=missing)
    np.square(values, out=squares)
    return terms


def scale_densities(log_densities: Floats) -> Floats:
    """Make (states, mixtures, …) log densities into densities of at most 1, in place.

    Returns the log of what each frame was divided by.
    """
    log_scales = log_densities.max(axis=(0, 1))
    log_densities -= log_scales
    np.maximum(log_densities, _LOWEST_EXPONENT, out=log_densities)
    np.exp(log_densities, out=log_densities)
    return log_scales
