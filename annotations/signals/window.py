"""What to draw of a stretch of a stream. Cost and size follow the pixels, not the samples."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from annotations.signals.pyramid import Extremes, Triple, Values, range_extremes, with_magnitudes
from annotations.signals.recording import Samples

RAW_SAMPLES_PER_PIXEL = 2


@dataclass(frozen=True, eq=False)
class Window:
    """Columns are the channels, then the magnitudes. NaN is a gap or a missing value."""

    low: Values
    high: Values
    times_us: NDArray[np.float64] | None = None
    """None where each row is a pixel. Else the rows are samples, and `low` is `high`."""


def read_window(
    samples: Samples,
    levels: Sequence[Extremes],
    triples: Sequence[Triple],
    start_us: float,
    end_us: float,
    pixels: int,
) -> Window:
    edges = _counts_before(samples, np.linspace(start_us, end_us, pixels + 1))
    if edges[-1] - edges[0] <= RAW_SAMPLES_PER_PIXEL * pixels:
        first, stop = max(int(edges[0]) - 1, 0), min(int(edges[-1]) + 1, len(samples))
        return _raw_window(samples, triples, first, stop)
    low, high = range_extremes(samples.values, levels, triples, edges)
    if samples.times_us is not None:
        # A pixel that lies between two late samples is no gap: it holds the earlier one.
        empty = np.flatnonzero((np.diff(edges) == 0) & (edges[1:] > 0) & (edges[1:] < len(samples)))
        after = edges[empty]
        bridged = samples.times_us[after] - samples.times_us[after - 1] <= samples.longest_step_us
        held = with_magnitudes(samples.values[after[bridged] - 1], triples)
        low[empty[bridged]] = high[empty[bridged]] = held
    return Window(low, high)


def _counts_before(samples: Samples, times_us: NDArray[np.float64]) -> NDArray[np.int64]:
    if samples.times_us is None:
        return np.clip(np.ceil(times_us / samples.period_us), 0, len(samples)).astype(np.int64)
    return np.searchsorted(samples.times_us, np.ceil(times_us).astype(np.int64))


def _raw_window(samples: Samples, triples: Sequence[Triple], first: int, stop: int) -> Window:
    times = samples.times(first, stop)
    values = with_magnitudes(samples.values[first:stop], triples)
    breaks = np.flatnonzero(np.diff(times) > samples.longest_step_us)
    values = np.insert(values, breaks + 1, np.nan, axis=0)
    return Window(values, values, np.insert(times, breaks + 1, times[breaks] + samples.period_us))
