"""Baum-Welch for many models at once, each on its own sequences."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.hmm.chunks import CHUNK_FRAMES, Chunks, Indices, transfer_matrices
from evaluation.recognition.hmm.model import MIN_PROBABILITY, Floats, Hmm, moments, scale_densities

MIN_VARIANCE = 0.01
"""For standardised features. Peak counts are whole numbers, on which a Gaussian would collapse."""

_FIRST_STAY = 0.9
_LEAST_EVIDENCE = 1e-6


def first_guess(frames: NDArray[np.floating], states: int, mixtures: int) -> Hmm:
    """Start each Gaussian on an equal share of the frames, in order along their main axis."""
    filled = np.nan_to_num(frames).astype(np.float64)
    centred = filled - filled.mean(axis=0)
    main_axis = np.linalg.eigh(centred.T @ centred).eigenvectors[:, -1]
    order = np.argsort(centred @ main_axis, kind="stable")
    components = states * mixtures
    if len(order) < components:
        order = order.repeat(components)
    means = np.array([filled[share].mean(axis=0) for share in np.array_split(order, components)])
    variances = np.maximum(np.mean(centred**2, axis=0), MIN_VARIANCE)
    return Hmm(
        start=np.full(states, 1 / states),
        transitions=_FIRST_STAY * np.eye(states) + (1 - _FIRST_STAY) / states,
        weights=np.full((states, mixtures), 1 / mixtures),
        means=means.reshape(states, mixtures, -1),
        variances=np.tile(variances, (states, mixtures, 1)),
    )


def train(
    models: Sequence[Hmm], frames: NDArray[np.floating], ranges: Sequence[Indices], iterations: int
) -> list[Hmm]:
    """Improve each model on its own (first, stop) rows of `frames`.

    The start probabilities stay as given, for a segment may begin anywhere in an activity.
    """
    trained = dict(enumerate(models))
    for shape in {model.shape for model in models}:
        alike = [place for place, model in enumerate(models) if model.shape == shape]
        batch = _Batch(frames, [ranges[place] for place in alike])
        improved = [models[place] for place in alike]
        for _ in range(iterations):
            improved = batch.improve(improved)
        trained.update(zip(alike, improved, strict=True))
    return list(trained.values())


class _Batch:
    """The sequences of several models of one shape, side by side."""

    def __init__(self, frames: NDArray[np.floating], ranges: Sequence[Indices]) -> None:
        self.chunks = Chunks(np.concatenate(ranges))
        owner_of_sequence = np.repeat(np.arange(len(ranges)), [len(own) for own in ranges])
        self.owners = owner_of_sequence[self.chunks.sequences]
        edges = np.searchsorted(self.owners, np.arange(len(ranges) + 1))
        self.parts = [slice(first, stop) for first, stop in pairwise(edges)]
        self.moments = [moments(self.chunks.gather(frames, part)) for part in self.parts]

    def improve(self, models: Sequence[Hmm]) -> list[Hmm]:
        shares = self._densities(models)
        occupancy, moves = self._forward_backward(models, shares.sum(axis=1))
        shares *= occupancy[:, None]
        return [
            _reestimate(model, shares[..., part], moves[..., part].sum(axis=-1), own_moments)
            for model, part, own_moments in zip(models, self.parts, self.moments, strict=True)
        ]

    def _densities(self, models: Sequence[Hmm]) -> Floats:
        """Return each weighted Gaussian's scaled density, (states, mixtures, steps, chunks)."""
        shape = (*models[0].shape, CHUNK_FRAMES)
        densities = np.empty((*shape, len(self.chunks)))
        for model, part, own_moments in zip(models, self.parts, self.moments, strict=True):
            own = model.coefficients() @ own_moments
            own += np.log(model.weights).reshape(-1, 1)
            own = own.reshape(*shape, -1)
            scale_densities(own)
            densities[..., part] = own
        return densities

    def _forward_backward(self, models: Sequence[Hmm], emissions: Floats) -> tuple[Floats, Floats]:
        """Return each state's posterior over its emission, and each chunk's expected moves."""
        start = np.stack([model.start for model in models], axis=-1).take(self.owners, axis=-1)
        transitions = np.stack([model.transitions for model in models], axis=-1)
        transitions = transitions.take(self.owners, axis=-1)
        transfers = transfer_matrices(emissions, transitions)
        entering, _ = self.chunks.entering(start, transfers)
        leaving = self.chunks.leaving(transfers)
        # One division here makes every posterior inside the chunk sum to 1.
        leaving /= np.einsum("ic,ijc,jc->c", entering, transfers, leaving)

        before, after = np.empty_like(emissions), np.empty_like(emissions)
        before[:, 0], after[:, -1] = entering, leaving
        for step in range(CHUNK_FRAMES - 1):
            seen = before[:, step] * emissions[:, step]
            np.einsum("ic,ijc->jc", seen, transitions, out=before[:, step + 1])
        onward = np.empty_like(emissions)
        for step in reversed(range(CHUNK_FRAMES)):
            np.einsum("ijc,jc->ic", transitions, after[:, step], out=onward[:, step])
            if step:
                after[:, step - 1] = onward[:, step] * emissions[:, step]

        moves = np.einsum("itc,jtc->ijc", before * emissions * self.chunks.has_next, after)
        return before * onward * self.chunks.real, moves * transitions


def _reestimate(model: Hmm, shares: Floats, moves: Floats, own_moments: Floats) -> Hmm:
    """A Gaussian or a state that no frame fell to keeps what it had."""
    shares = shares.reshape(model.weights.size, -1)
    sums = (own_moments @ shares.T).T.reshape(*model.shape, 3, -1)
    counts, totals, squares = sums[:, :, 0], sums[:, :, 1], sums[:, :, 2]
    seen = counts > _LEAST_EVIDENCE
    counts = np.maximum(counts, _LEAST_EVIDENCE)
    means = totals / counts
    variances = np.maximum(squares / counts - means**2, MIN_VARIANCE)
    return Hmm(
        start=model.start,
        transitions=_proportions(moves, model.transitions),
        weights=_proportions(shares.sum(axis=1).reshape(model.shape), model.weights),
        means=np.where(seen, means, model.means),
        variances=np.where(seen, variances, model.variances),
    )


def _proportions(counts: Floats, otherwise: Floats) -> Floats:
    counts = np.where(counts.sum(axis=1, keepdims=True) > _LEAST_EVIDENCE, counts, otherwise)
    counts = np.maximum(counts, MIN_PROBABILITY * counts.sum(axis=1, keepdims=True))
    return counts / counts.sum(axis=1, keepdims=True)
