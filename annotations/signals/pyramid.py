"""The min/max pyramid: level k holds the extremes of every 16**k samples.

Columns are a stream's channels, then one magnitude for each triple of motion axes. NaN is
ignored, so a bin is NaN only if all its samples are missing.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from annotations.signals.channels import Channel, Quantity

FANOUT = 16

Values = NDArray[np.float32]
Extremes = tuple[Values, Values]
Triple = tuple[int, int, int]


def find_triples(channels: Sequence[Channel]) -> tuple[Triple, ...]:
    """Return the columns of each x, y, z set that shares a quantity and a unit."""
    unfinished: dict[tuple[str, str], dict[str, int]] = {}
    triples = []
    for column, channel in enumerate(channels):
        if channel.axis in ("x", "y", "z") and channel.quantity != Quantity.QUATERNION:
            axes = unfinished.setdefault((channel.quantity, channel.unit), {})
            axes[channel.axis] = column
            if len(axes) == 3:
                triples.append((axes.pop("x"), axes.pop("y"), axes.pop("z")))
    return tuple(triples)


def magnitudes(values: Values, triples: Sequence[Triple]) -> Values:
    """Shape (..., channels) to (..., triples)."""
    lengths = np.empty((*values.shape[:-1], len(triples)), dtype=np.float32)
    with np.errstate(over="ignore"):
        for place, (x, y, z) in enumerate(triples):
            lengths[..., place] = values[..., x] ** 2 + values[..., y] ** 2 + values[..., z] ** 2
    return np.sqrt(lengths, out=lengths)


def with_magnitudes(values: Values, triples: Sequence[Triple]) -> Values:
    return np.concatenate([values, magnitudes(values, triples)], axis=-1)


class PyramidBuilder:
    """Turns pieces of samples into whole bins. The samples of an unfinished bin wait."""

    def __init__(self, triples: Sequence[Triple]) -> None:
        self._triples = triples
        self._waiting: dict[int, Extremes] = {}

    def add(self, values: Values) -> Iterator[tuple[int, Extremes]]:
        """Yield (level, new bins), from level 1 up."""
        level, low, high = 0, values, values
        while True:
            low, high = self._whole_bins(level, low, high)
            if not len(low):
                return
            if level:
                low, high = np.fmin.reduce(_by_bin(low)).T, np.fmax.reduce(_by_bin(high)).T
            else:
                bins = _by_bin(low)
                lengths = magnitudes(bins.transpose(0, 2, 1), self._triples).transpose(0, 2, 1)
                parts = (bins, np.ascontiguousarray(lengths))
                low = np.vstack([np.fmin.reduce(part) for part in parts]).T
                high = np.vstack([np.fmax.reduce(part) for part in parts]).T
            level += 1
            yield level, (low, high)

    def _whole_bins(self, level: int, low: Values, high: Values) -> Extremes:
        if level in self._waiting:
            earlier_low, earlier_high = self._waiting.pop(level)
            low, high = np.vstack([earlier_low, low]), np.vstack([earlier_high, high])
        whole = len(low) - len(low) % FANOUT
        if whole < len(low):
            self._waiting[level] = (low[whole:].copy(), high[whole:].copy())
        return low[:whole], high[:whole]


def _by_bin(rows: Values) -> Values:
    """Return shape (FANOUT, columns, bins), over whose first axis NumPy reduces fastest."""
    bins = rows.reshape(len(rows) // FANOUT, FANOUT, rows.shape[1])
    return np.ascontiguousarray(bins.transpose(1, 2, 0))


def range_extremes(
    values: Values,
    levels: Sequence[Extremes],
    triples: Sequence[Triple],
    edges: NDArray[np.int64],
) -> Extremes:
    """Return the exact extremes of the samples between each two edges; NaN where there are none.

    Each level covers a range's ragged ends and leaves the middle to the next, so a range costs
    at most 30 rows a level however long it is.
    """
    shape = (len(edges) - 1, values.shape[1] + len(triples))
    low, high = np.full(shape, np.nan, np.float32), np.full(shape, np.nan, np.float32)
    first, stop = edges[:-1], edges[1:]
    for level in range(len(levels) + 1):
        live = np.flatnonzero(stop > first)
        if not len(live):
            break
        head, tail = first[live], stop[live] - 1
        reach = np.arange(min(FANOUT - 1, int((tail - head).max()) // 2 + 1))[:, None]
        rows = np.vstack([np.minimum(head + reach, tail), np.maximum(tail - reach, head)])
        if level:
            lows, highs = (side.take(rows, axis=0) for side in levels[level - 1])
        else:
            lows = highs = with_magnitudes(values.take(rows, axis=0), triples)
        low[live] = np.fmin(low[live], np.fmin.reduce(lows))
        high[live] = np.fmax(high[live], np.fmax.reduce(highs))
        first, stop = -(-first // FANOUT), stop // FANOUT
    return low, high
