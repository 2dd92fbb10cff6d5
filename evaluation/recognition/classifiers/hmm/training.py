"""Baum-Welch for many models at once, each on its own sequences."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from evaluation.recognition.classifiers.hmm.model import (
    MIN_PROBABILITY,
    Floats,
    Hmm,
    moments,
    scale_densities,
)
from evaluation.recognition.classifiers.hmm.recursions import (
    CHUNK_FRAMES,
    Chunks,
    Indices,
    transfer_matrices,
)

MIN_VARIANCE = 0.01
"""For standardised features. Peak counts are whole numbers, on which a Gaussian would collapse."""

_FIRST_STAY = 0.9
_LEAST_EVIDENCE = 1e-6


def initial_model(frames: Floats, states: int, mixtures: int) -> Hmm:
    """Start each Gaussian on an equal share of the frames, in order along their main axis."""
    filled = np.where(np.isnan(frames), 0, frames).astype(float)
    centred = filled - np.ones(len(filled)) @ filled / len(filled)
    scatter = centred.T @ centred
    order = np.argsort(centred @ np.linalg.eigh(scatter).eigenvectors[:, -1], kind="stable")
    components = states * mixtures
    if len(order) < components:
        order = order.repeat(components)
    shares = np.array_split(filled.take(order, axis=0), components)
    means = np.array([np.ones(len(share)) @ share / len(share) for share in shares])
    variances = np.maximum(scatter.diagonal() / len(filled), MIN_VARIANCE)
    return Hmm(
        start=np.full(states, 1 / states),
        transitions=_FIRST_STAY * np.eye(states) + (1 - _FIRST_STAY) / states,
        weights=np.full((states, mixtures), 1 / mixtures),
        means=means.reshape(states, mixtures, -1),
        variances=np.tile(variances, (states, mixtures, 1)),
    )


def train(
    models: Sequence[Hmm], frames: Floats, ranges: Sequence[Indices], iterations: int
) -> list[Hmm]:
    """Improve each model on its own (first, stop) rows of `frames`.

    The start probabilities stay as given, for a segment may begin anywhere in an activity.
    """
    trained = dict(enumerate(models))
    for places, stack in Hmm.stacks(models):
        batch = _Batch(frames, [ranges[place] for place in places], stack)
        for _ in range(iterations):
            stack = batch.improve(stack)
        trained.update(zip(places, stack.unstack(), strict=True))
    return list(trained.values())


class _Batch:
    """The sequences of a stack of models, side by side."""

    def __init__(self, frames: Floats, ranges: Sequence[Indices], stack: Hmm) -> None:
        self.chunks = Chunks(np.concatenate(ranges))
        owner_of_sequence = np.repeat(np.arange(len(ranges)), [len(own) for own in ranges])
        self.owners = owner_of_sequence[self.chunks.sequences]
        edges = np.searchsorted(self.owners, np.arange(len(ranges) + 1))
        self.parts = [slice(first, stop) for first, stop in pairwise(edges)]
        self.moments = [moments(self.chunks.gather(frames, part)) for part in self.parts]
        # Reused by every iteration, since fresh memory costs as much as the arithmetic on it.
        _, states, mixtures = stack.weights.shape
        steps = self.chunks.real.shape
        self.densities = np.empty((states, mixtures, *steps), dtype=frames.dtype)
        self.emissions, self.before, self.after, self.onward = np.empty((4, states, *steps))

    def improve(self, stack: Hmm) -> Hmm:
        densities = self.densities
        coefficients = stack.coefficients().astype(densities.dtype)
        shape = coefficients.shape
        coefficients = coefficients.reshape(len(self.parts), -1, shape[-1])
        for own, part, own_moments in zip(coefficients, self.parts, self.moments, strict=True):
            densities[..., part] = (own @ own_moments).reshape(*densities.shape[:3], -1)
        scale_densities(densities)
        self.emissions[:] = densities.sum(axis=1)

        occupancy, moves = self._forward_backward(stack)
        densities *= occupancy.astype(densities.dtype)[:, None]
        sums = [
            densities[..., part].reshape(-1, own_moments.shape[1]) @ own_moments.T
            for part, own_moments in zip(self.parts, self.moments, strict=True)
        ]
        moves = np.add.reduceat(moves, [part.start for part in self.parts], axis=-1)
        return _reestimate(stack, np.reshape(sums, shape).astype(float), np.moveaxis(moves, -1, 0))

    def _forward_backward(self, stack: Hmm) -> tuple[Floats, Floats]:
        """Return each state's posterior over its emission, and each chunk's expected moves."""
        emissions, before, after, onward = self.emissions, self.before, self.after, self.onward
        transitions = np.moveaxis(stack.transitions, 0, -1).take(self.owners, axis=-1)
        transfers = transfer_matrices(emissions, transitions)
        entering, _ = self.chunks.entering(stack.start.T.take(self.owners, axis=-1), transfers)
        leaving = self.chunks.leaving(transfers)
        # One division here makes every posterior inside the chunk sum to 1.
        leaving /= np.einsum("ic,ijc,jc->c", entering, transfers, leaving)

        before[:, 0], after[:, -1] = entering, leaving
        for step in range(CHUNK_FRAMES - 1):
            seen = before[:, step] * emissions[:, step]
            np.einsum("ic,ijc->jc", seen, transitions, out=before[:, step + 1])
        for step in reversed(range(CHUNK_FRAMES)):
            np.einsum("ijc,jc->ic", transitions, after[:, step], out=onward[:, step])
            if step:
                np.multiply(onward[:, step], emissions[:, step], out=after[:, step - 1])

        before *= self.chunks.real
        onward *= before
        before *= emissions
        after *= self.chunks.has_next
        return onward, np.einsum("itc,jtc->ijc", before, after) * transitions


def _reestimate(stack: Hmm, sums: Floats, moves: Floats) -> Hmm:
    """`sums` are each Gaussian's share of the `moments`. One that got none keeps what it had."""
    counts, totals, squares = np.split(sums[..., 1:], 3, axis=-1)
    seen = counts > _LEAST_EVIDENCE
    counts = np.maximum(counts, _LEAST_EVIDENCE)
    means = totals / counts
    variances = np.maximum(squares / counts - means**2, MIN_VARIANCE)
    return Hmm(
        start=stack.start,
        transitions=_proportions(moves, stack.transitions),
        weights=_proportions(sums[..., 0], stack.weights),
        means=np.where(seen, means, stack.means),
        variances=np.where(seen, variances, stack.variances),
    )


def _proportions(counts: Floats, otherwise: Floats) -> Floats:
    counts = np.where(counts.sum(axis=-1, keepdims=True) > _LEAST_EVIDENCE, counts, otherwise)
    counts = np.maximum(counts, MIN_PROBABILITY * counts.sum(axis=-1, keepdims=True))
    return counts / counts.sum(axis=-1, keepdims=True)
