"""An HMM's parameters, and its output densities in the form of one matrix product."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

MIN_PROBABILITY = 1e-6
"""No transition is rarer, which is what keeps a chunk's product of matrices from underflowing."""

# Far below anything that can matter, and far above the slow subnormal numbers.
_LOWEST_EXPONENT = -100.0


@dataclass(frozen=True, eq=False)
class Hmm:
    """Fully connected states, each giving a mixture of diagonal Gaussians."""

    start: Floats
    """Shape (states,)."""
    transitions: Floats
    """Shape (from, to)."""
    weights: Floats
    """Shape (states, mixtures)."""
    means: Floats
    """Shape (states, mixtures, features)."""
    variances: Floats

    @property
    def shape(self) -> tuple[int, int]:
        """States and mixtures."""
        return self.weights.shape[0], self.weights.shape[1]

    def coefficients(self) -> Floats:
        """Return (components, 3 × features): times `moments`, each Gaussian's log density."""
        precisions = 1 / self.variances
        constants = -0.5 * (np.log(2 * np.pi * self.variances) + self.means**2 * precisions)
        terms = np.concatenate([constants, self.means * precisions, -0.5 * precisions], axis=2)
        return terms.reshape(self.weights.size, -1)


def moments(frames: NDArray[np.floating]) -> Floats:
    """Turn (frames, features) into (3 × features, frames): 1, x and x² for each feature.

    A missing value gives three zeros, which integrates it out of every diagonal Gaussian.
    """
    stacked = np.empty((3, *frames.T.shape))
    stacked[1] = frames.T
    missing = np.isnan(stacked[1])
    stacked[0] = ~missing
    stacked[1][missing] = 0
    np.square(stacked[1], out=stacked[2])
    return stacked.reshape(-1, len(frames))


def scale_densities(log_densities: Floats) -> Floats:
    """Make (states, mixtures, …) log densities into densities of at most 1, in place.

    Returns the log of what each frame was divided by.
    """
    log_scales = log_densities.max(axis=(0, 1))
    log_densities -= log_scales
    np.maximum(log_densities, _LOWEST_EXPONENT, out=log_densities)
    np.exp(log_densities, out=log_densities)
    return log_scales
