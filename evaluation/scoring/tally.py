"""Segments summed by their verdict: the small table from which every time measure is read."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from evaluation.scoring.tables import ErrorColumns, Segments
from evaluation.scoring.terms import Place

_MOST_DENSE_KEYS = 1_000_000


@dataclass(frozen=True, eq=False)
class Tally(ErrorColumns):
    segments: NDArray[np.int64]
    length_us: NDArray[np.int64]

    @classmethod
    def of(cls, segments: Segments, classes: int) -> Self:
        places = len(Place)
        keys = segments.truth.astype(np.int64) * classes + segments.predicted
        keys *= places * places
        keys += segments.truth_place * np.int8(places) + segments.predicted_place
        if (classes * places) ** 2 <= _MOST_DENSE_KEYS:
            counts = np.bincount(keys)
            distinct = np.flatnonzero(counts)
            counts, lengths = counts[distinct], np.bincount(keys, segments.length_us)[distinct]
        else:
            distinct, inverse, counts = np.unique(keys, return_inverse=True, return_counts=True)
            lengths = np.bincount(inverse, segments.length_us)
        truth, predicted, truth_place, predicted_place = np.unravel_index(
            distinct, (classes, classes, places, places)
        )
        return cls(
            truth.astype(np.int32),
            predicted.astype(np.int32),
            truth_place.astype(np.int8),
            predicted_place.astype(np.int8),
            counts,
            lengths.astype(np.int64),
        )


def totals(
    indexes: tuple[np.ndarray, ...], shape: tuple[int, ...], amounts: np.ndarray | None = None
) -> NDArray[np.int64]:
    """Sum `amounts`, or count rows, into an array of `shape` at each row's indexes."""
    flat = indexes[0].astype(np.intp)
    for index, size in zip(indexes[1:], shape[1:], strict=True):
        flat = flat * size + index
    return np.bincount(flat, amounts, int(np.prod(shape))).astype(np.int64).reshape(shape)
