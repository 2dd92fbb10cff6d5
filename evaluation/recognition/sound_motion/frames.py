"""Frames on the trial's clock: frame i of a rate lies in the middle of its own step."""

import math

import numpy as np
from numpy.typing import NDArray

from annotations.labels.spans import US_PER_S, Spans

FRAME_RATE_HZ = 40.0

Ranges = NDArray[np.intp]
"""Rows of (first, stop) frames."""


def frame_times_us(duration_us: int, rate_hz: float = FRAME_RATE_HZ) -> NDArray[np.int64]:
    count = max(math.ceil(duration_us * rate_hz / US_PER_S - 0.5), 1)
    return np.rint((np.arange(count) + 0.5) * US_PER_S / rate_hz).astype(np.int64)


def frame_ranges(spans: Spans, count: int, rate_hz: float = FRAME_RATE_HZ) -> Ranges:
    """Return the frames inside each span; a span too short to hold one gets the nearest."""
    steps = spans * rate_hz / US_PER_S
    ranges = np.clip(np.ceil(steps - 0.5), 0, count).astype(np.intp)
    nearest = np.clip(steps.mean(axis=1), 0, count - 1).astype(np.intp)
    empty = ranges[:, 1] <= ranges[:, 0]
    return np.where(empty[:, None], nearest[:, None] + [0, 1], ranges)


def rows_of(ranges: Ranges) -> NDArray[np.intp]:
    """Return the frames of all ranges, one range after another."""
    lengths = ranges[:, 1] - ranges[:, 0]
    return np.arange(lengths.sum()) + np.repeat(ranges[:, 1] - np.cumsum(lengths), lengths)


def sums_over(values: NDArray[np.number | np.bool_], ranges: Ranges) -> NDArray[np.float64]:
    """Sum (frames, columns) over each range. Ranges may overlap."""
    running = np.zeros((len(values) + 1, values.shape[1]))
    np.cumsum(values, axis=0, out=running[1:])
    return running[ranges[:, 1]] - running[ranges[:, 0]]


def means_over(values: NDArray[np.floating], ranges: Ranges) -> NDArray[np.float64]:
    """Average (frames, columns) over each range, leaving out NaN; NaN where nothing is left."""
    present = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        return sums_over(np.where(present, values, 0), ranges) / sums_over(present, ranges)
