"""Frames on the trial's clock: frame i of a rate lies in the middle of its own step."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from annotations.core.spans import Spans
from annotations.core.time import US_PER_S

FRAME_RATE_HZ = 40.0

Floats = NDArray[np.floating]
Ranges = NDArray[np.intp]
"""Rows of (first, stop) frames."""


def frame_times_us(duration_us: int, rate_hz: float = FRAME_RATE_HZ) -> NDArray[np.int64]:
    count = max(math.ceil(duration_us * rate_hz / US_PER_S - 0.5), 1)
    return np.rint((np.arange(count) + 0.5) * US_PER_S / rate_hz).astype(np.int64)


def frame_ranges(spans: Spans, count: int, rate_hz: float = FRAME_RATE_HZ) -> Ranges:
    """Return the frames inside each span; a span too short to hold one gets the nearest."""
    return _nearest_ranges(spans * rate_hz / US_PER_S, np.full(len(spans), count))


def ranges_at_rate(ranges: Ranges, counts: NDArray[np.intp], rate_hz: float) -> Ranges:
    """Turn ranges at the full rate into ones among so many frames each at a lower rate."""
    return _nearest_ranges(ranges * rate_hz / FRAME_RATE_HZ, counts)


def _nearest_ranges(steps: Floats, counts: NDArray[np.intp]) -> Ranges:
    ranges = np.clip(np.ceil(steps - 0.5), 0, counts[:, None]).astype(np.intp)
    nearest = np.clip(steps.mean(axis=1), 0, counts - 1).astype(np.intp)
    empty = ranges[:, 1] <= ranges[:, 0]
    return np.where(empty[:, None], nearest[:, None] + [0, 1], ranges)


def end_to_end(lengths: Sequence[int]) -> Ranges:
    stops = np.cumsum(lengths, dtype=np.intp)
    return np.column_stack([stops - lengths, stops])


def rows_of(ranges: Ranges) -> NDArray[np.intp]:
    """Return the frames of all ranges, one range after another."""
    lengths = ranges[:, 1] - ranges[:, 0]
    return np.arange(lengths.sum()) + np.repeat(ranges[:, 1] - np.cumsum(lengths), lengths)


def sums_over(values: NDArray[np.number | np.bool_], ranges: Ranges) -> NDArray[np.float64]:
    """Sum (frames, columns) over each range. Ranges may overlap."""
    running = np.zeros((len(values) + 1, values.shape[1]))
    np.cumsum(values, axis=0, out=running[1:])
    return running.take(ranges[:, 1], axis=0) - running.take(ranges[:, 0], axis=0)


def means_over(values: Floats, ranges: Ranges) -> NDArray[np.float64]:
    """Average (frames, columns) over ranges that are not empty, leaving out NaN."""
    missing = np.isnan(values)
    if not missing.any():
        return sums_over(values, ranges) / (ranges[:, 1:] - ranges[:, :1])
    with np.errstate(invalid="ignore"):
        return sums_over(np.where(missing, 0, values), ranges) / sums_over(~missing, ranges)
