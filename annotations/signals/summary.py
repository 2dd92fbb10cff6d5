"""Each channel's mean, range and missing values, gathered while its samples are written."""

from dataclasses import dataclass

import numpy as np

from annotations.signals.pyramid import Values


@dataclass(frozen=True)
class ChannelSummary:
    """Mean, low and high are None for a channel with no value at all."""

    mean: float | None
    low: float | None
    high: float | None
    missing: int
    at_limits: int
    """Samples that repeat the one before at the value farthest from zero, or at its mirror.

    None count where that value lies within the channel's ordinary spread, as for a sensor at
    rest that flickers between two steps.
    """

    @property
    def reach(self) -> float:
        return max(abs(self.low or 0.0), abs(self.high or 0.0))


def _count_held(samples: Values, limit: float) -> int:
    """A rail gathers more samples than lie just inside it. A smooth peak does not."""
    at_limit = samples == limit
    held = int(np.count_nonzero(at_limit[1:] & at_limit[:-1]))
    if not held:
        return 0
    near = np.count_nonzero((np.abs(samples / 2 - limit / 2) < 0.025 * abs(limit)) & ~at_limit)
    return held if 2 * held > near else 0


class Summariser:
    def __init__(self, columns: int) -> None:
        self._count = 0
        self._sums = np.zeros(columns)
        self._missing = np.zeros(columns, dtype=np.int64)
        self._limits = np.full((2, columns), np.nan, dtype=np.float32)
        self._held = np.zeros((2, columns), dtype=np.int64)

    def add(self, values: Values) -> None:
        self._count += len(values)
        for column, samples in enumerate(np.ascontiguousarray(values.T)):
            total = samples.sum(dtype=np.float64)
            if np.isnan(total):
                self._missing[column] += np.count_nonzero(np.isnan(samples))
                total = np.nansum(samples, dtype=np.float64)
            self._sums[column] += total
            for side, extreme in enumerate((np.fmin, np.fmax)):
                here = extreme.reduce(samples)
                limit = extreme(here, self._limits[side, column])
                if limit != self._limits[side, column]:
                    self._limits[side, column], self._held[side, column] = limit, 0
                if here == limit:
                    self._held[side, column] += _count_held(samples, limit)

    def summaries(self) -> tuple[ChannelSummary, ...]:
        return tuple(self._summary(column) for column in range(len(self._sums)))

    def _summary(self, column: int) -> ChannelSummary:
        missing = int(self._missing[column])
        if missing == self._count:
            return ChannelSummary(None, None, None, missing, 0)
        low, high = self._limits[:, column].tolist()
        mean = float(self._sums[column]) / (self._count - missing)
        reach = max(abs(low), abs(high))
        at_rail = np.abs([low, high]) >= 0.95 * reach
        held = int(self._held[at_rail, column].sum()) if high - low > 0.5 * reach else 0
        return ChannelSummary(mean, low, high, missing, held)
