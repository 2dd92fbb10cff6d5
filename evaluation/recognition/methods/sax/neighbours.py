"""Naming windows after their nearest neighbours among the training windows."""

from collections.abc import Callable, Iterable

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.features.statistics import mean
from evaluation.recognition.methods.sax.sequences import Matrix
from evaluation.recognition.windowing import BATCH_VALUES

_TIE = 1e-6


def over_shared_sensors(by_sensor: Iterable[Matrix]) -> Matrix:
    """Average over the sensors that two windows share; with none they are infinitely far."""
    return np.nan_to_num(mean(np.stack(list(by_sensor), axis=2)), nan=np.inf)


def nearest_votes(
    distances: Callable[[NDArray[np.intp]], Matrix], count: int, targets: NDArray[np.intp]
) -> Matrix:
    """Return each class's share of the equally near neighbours, of shape (count, classes).

    `distances` takes some of the `count` windows to their distances from every neighbour.
    """
    membership = np.eye(targets.max() + 1)[targets]
    votes = np.empty((count, membership.shape[1]))
    most = max(BATCH_VALUES // len(targets), 1)
    for first in range(0, count, most):
        batch = np.arange(first, min(first + most, count))
        found = distances(batch)
        votes[batch] = (found <= found.min(axis=1, keepdims=True) + _TIE) @ membership
    return votes / votes.sum(axis=1, keepdims=True)
