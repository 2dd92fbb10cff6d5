"""Sets of time as (n, 2) int64 arrays of sorted, disjoint, half-open microsecond spans."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Spans = NDArray[np.int64]


def unite(pairs: ArrayLike) -> Spans:
    """Sort any (start, end) pairs, drop the empty ones and join those that touch or overlap."""
    spans = np.asarray(pairs, dtype=np.int64).reshape(-1, 2)
    spans = spans[spans[:, 1] > spans[:, 0]]
    if len(spans) < 2:
        return spans
    spans = spans[np.argsort(spans[:, 0], kind="stable")]
    reach = np.maximum.accumulate(spans[:, 1])
    apart = np.ones(len(spans) + 1, dtype=bool)
    apart[1:-1] = spans[1:, 0] > reach[:-1]
    return np.column_stack([spans[apart[:-1], 0], reach[apart[1:]]])


def contains(spans: Spans, times_us: ArrayLike) -> NDArray[np.bool_]:
    return np.searchsorted(spans.ravel(), times_us, side="right") % 2 == 1


def intersect(first: Spans, second: Spans) -> Spans:
    pieces = _pieces(first, second)
    return unite(pieces[contains(first, pieces[:, 0]) & contains(second, pieces[:, 0])])


def subtract(spans: Spans, holes: Spans) -> Spans:
    pieces = _pieces(spans, holes)
    return unite(pieces[contains(spans, pieces[:, 0]) & ~contains(holes, pieces[:, 0])])


def settle_overlaps(
    starts_us: NDArray[np.int64], ends_us: NDArray[np.int64], rule: str
) -> tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.intp]]:
    """Give each instant to the "first" or "last" interval that covers it.

    Takes intervals that are not empty, in order of their starts. Returns the starts and ends of
    disjoint pieces, and the index of the interval that holds each.

    Each interval is the union of two blocks of 2^level pieces. Blocks hand their winner down to
    their halves, level by level, which takes n log n however deeply the intervals nest.
    """
    by_rank = np.arange(len(starts_us))[:: 1 if rule == "first" else -1]
    edges = np.union1d(starts_us, ends_us)
    low = np.searchsorted(edges, starts_us)[by_rank]
    high = np.searchsorted(edges, ends_us)[by_rank]
    levels = np.frexp(high - low)[1] - 1
    nobody = len(by_rank)
    winner = np.full(len(edges) - 1, nobody)
    for level in range(levels.max(), -1, -1):
        width = 1 << level
        winner[width:] = np.minimum(winner[width:], winner[:-width])
        entering = np.flatnonzero(levels == level)
        np.minimum.at(winner, low[entering], entering)
        np.minimum.at(winner, high[entering] - width, entering)
    covered = winner < nobody
    return edges[:-1][covered], edges[1:][covered], by_rank[winner[covered]]


def _pieces(first: Spans, second: Spans) -> Spans:
    edges = np.sort(np.concatenate([first, second], axis=None))  # `unite` drops empty pieces.
    return np.column_stack([edges[:-1], edges[1:]])
