"""Relevance feedback: hits that were accepted or rejected move those that are like them."""

import numpy as np
from numpy.typing import NDArray

from evaluation.similar.search.frames import Floats

_NOISE = 0.3
_BANDWIDTH = 0.75
"""Of the median squared distance from the example."""
_MOST_VERDICTS = 500


def rerank(similarities: Floats, embeddings: Floats, verdicts: NDArray[np.integer]) -> Floats:
    """Return new similarities, given 1 for an accepted hit, -1 for a rejected one, and else 0.

    This is Gaussian process regression, with the first similarities as its prior mean. The example
    lies at the origin, and is known to be right.
    """
    judged = np.flatnonzero(verdicts)[:_MOST_VERDICTS]
    if not len(judged):
        return similarities
    known = np.vstack([embeddings[judged], np.zeros(embeddings.shape[1])])
    errors = np.r_[(verdicts[judged] > 0) - similarities[judged], 0]
    squares = (embeddings**2).sum(axis=1)
    distances = squares[:, None] + (known**2).sum(axis=1) - 2 * embeddings @ known.T
    scale = _BANDWIDTH * np.median(squares) + 1e-12
    kernel = np.exp(-np.maximum(distances, 0) / scale)
    among = np.vstack([kernel[judged], np.exp(-(known**2).sum(axis=1) / scale)])
    moved = similarities + kernel @ np.linalg.solve(among + _NOISE * np.eye(len(known)), errors)
    # Squeeze what overshoots back between 0 and 1, so that the order stays.
    low, high = min(moved.min(), 0), max(moved.max(), 1)
    return (moved - low) / (high - low)
