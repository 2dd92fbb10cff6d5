"""Score every sequence under every model."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.hmm.chunks import CHUNK_FRAMES, Chunks, Indices, transfer_matrices
from evaluation.recognition.hmm.model import Floats, Hmm, moments, scale_densities

# Enough to hide NumPy's overhead, and few enough to stay in the processor's cache.
_BLOCK_CHUNKS = 128


def log_likelihoods(models: Sequence[Hmm], frames: NDArray[np.floating], ranges: Indices) -> Floats:
    """Return the forward log likelihood, (sequences, models), of each `frames[first:stop]`.

    Missing values are NaN. A sequence with nothing in it scores 0 under every model.
    """
    scores = np.zeros((len(ranges), len(models)))
    chunks = Chunks(ranges)
    for shape in {model.shape for model in models}:
        alike = [place for place, model in enumerate(models) if model.shape == shape]
        by_chunk = _score_chunks([models[place] for place in alike], frames, chunks)
        for place, values in zip(alike, by_chunk, strict=True):
            scores[:, place] = np.bincount(chunks.sequences, values, len(ranges))
    return scores


def _score_chunks(models: Sequence[Hmm], frames: NDArray[np.floating], chunks: Chunks) -> Floats:
    states, mixtures = models[0].shape
    coefficients = np.stack([model.coefficients() for model in models], axis=1)
    coefficients = coefficients.reshape(-1, coefficients.shape[-1])
    log_weights = np.log(np.stack([model.weights for model in models], axis=-1))
    transitions = np.stack([model.transitions for model in models], axis=-1)[..., None]
    start = np.stack([model.start for model in models], axis=-1)[..., None]

    transfers = np.empty((states, states, len(models), len(chunks)))
    log_scales = np.empty((len(models), len(chunks)))
    for first in range(0, len(chunks), _BLOCK_CHUNKS):
        block = slice(first, first + _BLOCK_CHUNKS)
        densities = coefficients @ moments(chunks.gather(frames, block))
        densities = densities.reshape(states, mixtures, len(models), CHUNK_FRAMES, -1)
        densities += log_weights[..., None, None]
        log_scales[:, block] = scale_densities(densities).sum(axis=1)
        transfers[..., block] = transfer_matrices(densities.sum(axis=1).swapaxes(1, 2), transitions)
    _, likelihoods = chunks.entering(start.repeat(len(chunks), axis=-1), transfers)
    return np.log(likelihoods) + log_scales
