"""Score every sequence under every model."""

from collections.abc import Sequence

import numpy as np

from evaluation.recognition.classifiers.hmm.model import Floats, Hmm, moments, scale_densities
from evaluation.recognition.classifiers.hmm.recursions import (
    CHUNK_FRAMES,
    Chunks,
    Indices,
    transfer_matrices,
)

# Enough to hide NumPy's overhead, and few enough to stay in the processor's cache.
_BLOCK_CHUNKS = 128
# Windows that overlap can add up to many times the trial.
_BATCH_FRAMES = 200_000


def log_likelihoods(models: Sequence[Hmm], frames: Floats, ranges: Indices) -> Floats:
    """Return the forward log likelihood, (sequences, models), of each `frames[first:stop]`.

    Missing values are NaN. A sequence with nothing in it scores 0 under every model.
    """
    scores = np.zeros((len(ranges), len(models)))
    batches = np.cumsum(ranges[:, 1] - ranges[:, 0]) // _BATCH_FRAMES
    for places, stack in Hmm.stacks(models):
        for batch in np.unique(batches):
            own = np.flatnonzero(batches == batch)
            chunks = Chunks(ranges[own])
            for place, values in zip(places, _score_chunks(stack, frames, chunks), strict=True):
                scores[own, place] = np.bincount(chunks.sequences, values, len(own))
    return scores


def _score_chunks(stack: Hmm, frames: Floats, chunks: Chunks) -> Floats:
    models, states, mixtures = stack.weights.shape
    coefficients = np.moveaxis(stack.coefficients(), 0, 2).reshape(stack.weights.size, -1)
    coefficients = coefficients.astype(frames.dtype)
    transitions = np.moveaxis(stack.transitions, 0, -1)[..., None]

    transfers = np.empty((states, states, models, len(chunks)))
    log_scales = np.empty((models, len(chunks)))
    for first in range(0, len(chunks), _BLOCK_CHUNKS):
        block = slice(first, first + _BLOCK_CHUNKS)
        densities = coefficients @ moments(chunks.gather(frames, block))
        densities = densities.reshape(states, mixtures, models, CHUNK_FRAMES, -1)
        log_scales[:, block] = scale_densities(densities).sum(axis=1)
        transfers[..., block] = transfer_matrices(densities.sum(axis=1).swapaxes(1, 2), transitions)
    _, likelihoods = chunks.entering(stack.start.T[..., None].repeat(len(chunks), -1), transfers)
    return np.log(likelihoods) + log_scales
