"""Sets of time as (n, 2) int64 arrays of sorted, disjoint, half-open microsecond spans."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Spans = NDArray[np.int64]


def unite(pairs: ArrayLike) -> Spans:
    """Sort any (start, end) pairs, drop the empty ones and join those that touch or overlap."""
    spans = np.asarray(pairs, dtype=np.int64).reshape(-1, 2)
    spans = spans[spans[:, 1] > spans[:, 0]]
    if not len(spans):
        return spans
    spans = spans[np.argsort(spans[:, 0], kind="stable")]
    reach = np.maximum.accumulate(spans[:, 1])
    opens = np.r_[True, spans[1:, 0] > reach[:-1]]
    return np.column_stack([spans[opens, 0], reach[np.r_[opens[1:], True]]])


def contains(spans: Spans, times_us: ArrayLike) -> NDArray[np.bool_]:
    return np.searchsorted(spans.ravel(), times_us, side="right") % 2 == 1


def intersect(first: Spans, second: Spans) -> Spans:
    pieces = _pieces(first, second)
    return unite(pieces[contains(first, pieces[:, 0]) & contains(second, pieces[:, 0])])


def subtract(spans: Spans, holes: Spans) -> Spans:
    pieces = _pieces(spans, holes)
    return unite(pieces[contains(spans, pieces[:, 0]) & ~contains(holes, pieces[:, 0])])


def _pieces(first: Spans, second: Spans) -> Spans:
    edges = np.union1d(first, second)
    return np.column_stack([edges[:-1], edges[1:]])
