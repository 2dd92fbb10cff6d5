"""A trial's streams on one clock, as methods and exports read them.

A stream's own clock starts at its first sample. `Alignment` maps it to the trial's clock.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike, NDArray

from annotations.core.spans import Spans, subtract, unite
from annotations.core.time import US_PER_S
from annotations.signals.channels import Channel

LONGEST_DROPOUT_US = 2 * US_PER_S
"""A pause in all of a trial's streams still counts as sampled up to this length, so that lost
packets do not cut events apart."""

_SCANNED_AT_ONCE = 1 << 16


@dataclass(frozen=True)
class Alignment:
    """trial time = offset + stream time × (1 + drift)."""

    offset_us: int = 0
    drift_ppm: float = 0.0

    @property
    def stretch(self) -> float:
        return 1 + self.drift_ppm * 1e-6

    def to_trial(self, stream_us: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(stream_us, dtype=np.float64) * self.stretch + self.offset_us

    def to_stream(self, trial_us: ArrayLike) -> NDArray[np.float64]:
        return (np.asarray(trial_us, dtype=np.float64) - self.offset_us) / self.stretch


@dataclass(frozen=True, eq=False)
class Samples:
    """Samples as they were recorded, in memory or memory-mapped. Missing values are NaN."""

    values: NDArray[np.float32]
    """Shape (samples, channels), in each channel's own unit."""
    rate_hz: float
    times_us: NDArray[np.int64] | None = None
    """Never decreasing, on the stream's clock. None where sample i lies at i / rate_hz."""
    gap_us: int | None = None
    """A longer step between two samples is a gap. None means five periods."""

    def __len__(self) -> int:
        return len(self.values)

    @property
    def period_us(self) -> float:
        return US_PER_S / self.rate_hz

    @property
    def longest_step_us(self) -> float:
        return self.gap_us or 5 * self.period_us

    @property
    def duration_us(self) -> int:
        """One period past the last sample."""
        return round(self.times(len(self) - 1, len(self))[0] + self.period_us) if len(self) else 0

    def times(self, first: int, stop: int) -> NDArray[np.float64]:
        if self.times_us is None:
            return np.arange(first, stop, dtype=np.float64) * self.period_us
        return self.times_us[first:stop].astype(np.float64)

    def count_before(self, time_us: float) -> int:
        if self.times_us is None:
            return int(np.clip(np.ceil(time_us / self.period_us), 0, len(self)))
        return int(np.searchsorted(self.times_us, int(np.ceil(time_us))))

    def latest(self, times_us: NDArray[np.float64]) -> tuple[NDArray[np.int64], NDArray[np.bool_]]:
        """Return the latest sample at each time, and whether that time has data at all."""
        inside = (times_us >= 0) & (times_us < self.duration_us)
        if self.times_us is None:
            return np.clip(times_us / self.period_us, 0, len(self) - 1).astype(np.int64), inside
        after = np.searchsorted(self.times_us, times_us.astype(np.int64), side="right")
        places = np.maximum(after - 1, 0)
        return places, inside & (times_us - self.times_us[places] <= self.longest_step_us)

    def sampled(self) -> Spans:
        """Return the stretches of the stream's own clock between its gaps.

        A sample holds for one period. One that has no value on any channel is no sample.
        """
        longest_us = max(self.longest_step_us, LONGEST_DROPOUT_US)
        stretches = [np.empty((0, 2))]
        for first in range(0, len(self), _SCANNED_AT_ONCE):
            values = self.values[first : first + _SCANNED_AT_ONCE]
            stop, is_whole = first + len(values), not np.isnan(values[:, 0]).any()
            if is_whole and self.times_us is None:
                stretches.append(np.array([[first, stop - 1]]) * self.period_us)
                continue
            times = self.times(first, stop)
            times = times if is_whole else times[~np.isnan(values).all(axis=1)]
            stretches.append(_joined(np.column_stack([times, times]), longest_us))
        joined = _joined(np.vstack(stretches), longest_us)
        joined[:, 1] += self.period_us
        return unite(np.rint(joined))


def _joined(stretches: NDArray[np.float64], longest_us: float) -> NDArray[np.float64]:
    """Join sorted (start, end) rows across the pauses that are no longer than this."""
    if not len(stretches):
        return stretches
    pauses = np.flatnonzero(stretches[1:, 0] - stretches[:-1, 1] > longest_us)
    return np.column_stack([stretches[np.r_[0, pauses + 1], 0], stretches[np.r_[pauses, -1], 1]])


def sampled_time(streams: Iterable[tuple[Spans, Alignment]], duration_us: int) -> Spans:
    """Unite each stream's stretches on the trial's clock, and bridge the dropouts.

    A trial with no sensor at all, such as a video alone, counts as sampled throughout.
    """
    whole = unite([0, duration_us])
    placed = [np.rint(alignment.to_trial(spans)) for spans, alignment in streams]
    if not placed:
        return whole
    pauses = subtract(whole, unite(np.vstack(placed)))
    return subtract(whole, pauses[pauses[:, 1] - pauses[:, 0] > LONGEST_DROPOUT_US])


@dataclass(frozen=True, eq=False)
class Stream:
    """One sensor's samples, of shape (samples, channels), and their place on the trial's clock."""

    name: str
    kind: str
    placement: str
    channels: tuple[Channel, ...]
    samples: Samples
    alignment: Alignment = field(default_factory=Alignment)

    def resample(
        self, start_us: int, count: int, rate_hz: float, columns: Sequence[int] | None = None
    ) -> NDArray[np.float32]:
        """Read `count` steps of the trial's clock from `start_us`, in standard units.

        Returns shape (count, columns), NaN in gaps and outside the stream. Only that stretch is
        read, so a long trial can be taken piece by piece. It interpolates and does not filter:
        to lower the rate of a sound, read at its own rate and decimate.
        """
        selected = list(range(len(self.channels)) if columns is None else columns)
        resampled = np.full((count, len(selected)), np.nan, dtype=np.float32)
        if not count or not len(self.samples):
            return resampled
        samples = self.samples
        wanted = self.alignment.to_stream(start_us + np.arange(count) * (US_PER_S / rate_hz))
        first = max(samples.count_before(wanted[0]) - 1, 0)
        stop = min(samples.count_before(wanted[-1]) + 2, len(samples))
        times, values = samples.times(first, stop), samples.values[first:stop]

        before = np.searchsorted(times, wanted, side="right") - 1
        since = wanted - times[before]
        bridged = np.r_[np.diff(times), np.inf][before] <= samples.longest_step_us
        covered = (before >= 0) & (bridged | (since < samples.period_us))
        # The last sample before a gap holds for its own period.
        at = np.where(bridged, wanted, times[before])[covered]
        for place, column in enumerate(selected):
            factor = self.channels[column].to_standard
            resampled[covered, place] = np.interp(at, times, values[:, column]) * factor
        return resampled


@dataclass(frozen=True, eq=False)
class Recording:
    """One trial's streams. Opening one reads no samples."""

    name: str
    """SUBJECT/TRIAL, as users know it."""
    subject: str
    duration_us: int
    streams: tuple[Stream, ...]

    def sampled(self) -> Spans:
        """Return the time in which any stream has samples. No other is learnt from or scored."""
        streams = ((stream.samples.sampled(), stream.alignment) for stream in self.streams)
        return sampled_time(streams, self.duration_us)
