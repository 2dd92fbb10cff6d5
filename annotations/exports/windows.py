"""Cut recordings into labelled windows on one grid, for training elsewhere. It needs no Django."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from annotations.core.spans import Spans
from annotations.core.time import US_PER_S
from annotations.exports.window_files import SUFFIXES, VERSION, Progress, write_npz, write_parquet
from annotations.labels.track import NULL, UNKNOWN, Track
from annotations.signals.channels import Kind
from annotations.signals.recording import Recording
from annotations.trial_selection import listing
from harweb import limits
from harweb.errors import InputError

__all__ = ["LABELS", "NO_LABEL", "SUFFIXES", "VERSION", "WindowExport", "Windowing", "Windows"]

LABELS = ("window", "sample")
NO_LABEL = -1
"""In `y`, for time that is ignored or not done. NULL is the class 0."""

_BATCH_VALUES = 1 << 22
_LARGEST_WINDOW_VALUES = 1 << 26

Labelled = Sequence[tuple[Recording, Track]]


@dataclass(frozen=True)
class Windowing:
    window_s: float = 2.0
    step_s: float = 1.0
    rate_hz: float | None = None
    """By default the most common rate of the streams."""
    labels: str = "window"
    """One for each `window`, or one for each `sample`."""
    unlabelled: bool = False
    """Whether to keep the windows that touch time with no label, as a prediction needs."""


@dataclass(frozen=True, eq=False)
class Windows:
    """Some windows of one trial. Every array has a row for each."""

    X: NDArray[np.float32]
    """Shape (windows, samples, channels)."""
    y: NDArray[np.int32]
    """An index into the classes, or NO_LABEL. Shape (windows,), or (windows, samples)."""
    subject: NDArray[np.str_]
    trial: NDArray[np.str_]
    start_s: NDArray[np.float64]
    label: NDArray[np.str_]
    """The name of the class that holds for most of the window; empty for no label."""


class _Batch(NamedTuple):
    recording: Recording
    track: Track
    starts: NDArray[np.int64]
    """In steps of the grid."""
    codes: NDArray[np.int32]
    """Each window's class."""


class WindowExport:
    """The windows of some trials. Values are read only as `batches` are taken.

    A window takes the class that holds for most of it, and has no label if any of its time has
    none. It lies wholly in time that has samples. Values are in standard units, and NaN in dropouts
    and for a channel that a trial lacks. `left_out` has a sentence for each kind of omission.
    """

    def __init__(self, trials: Labelled, windowing: Windowing) -> None:
        if windowing.labels not in LABELS:
            raise InputError(f"labels must be {' or '.join(LABELS)}, not {windowing.labels!r}.")
        self.windowing = windowing
        self._omitted: defaultdict[str, dict[str, None]] = defaultdict(dict)
        self._unlabelled_windows = 0
        trials = self._usable(trials)
        streams = [stream for recording, _ in trials for stream in recording.streams]
        if not streams:
            needs = "a trial with" if windowing.unlabelled else "a trial with a ground truth and"
            raise InputError(f"Windows need {needs} a sensor besides sound.")
        self.units = {
            (stream.name, channel.name): channel.standard_unit
            for stream in streams
            for channel in stream.channels
        }
        self.channels = [f"{stream}/{channel}" for stream, channel in self.units]
        self.classes = ["NULL", *sorted({name for _, track in trials for name in track.names})]
        rates = Counter(float(f"{stream.samples.rate_hz:.3g}") for stream in streams)
        self.rate_hz = (
            rates.most_common(1)[0][0] if windowing.rate_hz is None else windowing.rate_hz
        )
        sizes = (windowing.window_s * self.rate_hz, windowing.step_s * self.rate_hz)
        if not (self.rate_hz > 0 and all(0.5 < size < 2**40 for size in sizes)):
            raise InputError(f"Window and step must each hold a sample at {self.rate_hz:g} Hz.")
        self.length, self.step = map(round, sizes)
        if self.length * len(self.channels) > _LARGEST_WINDOW_VALUES:
            raise InputError("One such window is too large. Shorten it, or lower the rate.")
        sampled = [recording.sampled() for recording, _ in trials]
        steps = sum(int(np.diff(spans).sum()) for spans in sampled) * self.rate_hz / US_PER_S
        values = round(steps / self.step) * self.length * len(self.channels)
        limits.UNPACKED_BYTES.check(4 * max(values, round(steps)))
        self._batches = [
            batch
            for trial, spans in zip(trials, sampled, strict=True)
            for batch in self._cut(*trial, spans)
        ]
        if not self._batches:
            time = "recorded" if windowing.unlabelled else "labelled"
            raise InputError(f"No window fits inside the {time} time. Make the window shorter.")
        self._firsts = np.cumsum([0, *(len(batch.starts) for batch in self._batches)])

    def __len__(self) -> int:
        return int(self._firsts[-1])

    @property
    def left_out(self) -> list[str]:
        sentences = [f"{what}: {listing(names)}." for what, names in self._omitted.items()]
        if count := self._unlabelled_windows:
            sentences.append(f"Windows that touch ignored or unfinished time: {count:,}.")
        return sentences

    def batches(self, size: int | None = None) -> Iterator[Windows]:
        """Yield the windows in order, at most `size` at a time, in memory that is bounded."""
        for whole in self._batches:
            most = size or len(whole.starts)
            for first in range(0, len(whole.starts), most):
                yield self._read(whole, slice(first, first + most))

    def window(self, index: int) -> Windows:
        """Return one window, by its place among all, reading only its own samples."""
        index = range(len(self))[index]
        at = int(np.searchsorted(self._firsts, index, side="right")) - 1
        first = index - int(self._firsts[at])
        return self._read(self._batches[at], slice(first, first + 1))

    def descriptions(self) -> Iterator[dict[str, NDArray[Any]]]:
        """Yield each batch's `subject`, `trial`, `start_s` and `label`, reading no samples."""
        return map(self._about, self._batches)

    def targets(self) -> Iterator[NDArray[np.int32]]:
        """Yield each batch's `y`, reading no samples."""
        return map(self._targets, self._batches)

    def write(self, target: Path, format: str, progress: Progress) -> None:
        (write_npz if format == "npz" else write_parquet)(self, target, progress)

    def _usable(self, trials: Labelled) -> Labelled:
        usable = []
        for recording, track in trials:
            streams = tuple(each for each in recording.streams if each.kind != Kind.AUDIO)
            if not (len(track.known) or self.windowing.unlabelled):
                self._omitted["Trials with no labels"][recording.name] = None
            elif not streams:
                self._omitted["Trials with no sensor besides sound"][recording.name] = None
            else:
                usable.append((replace(recording, streams=streams), track))
                for sound in (each for each in recording.streams if each not in streams):
                    self._omitted["Sound"][sound.name] = None
        return usable

    def _cut(self, recording: Recording, track: Track, sampled: Spans) -> list[_Batch]:
        if unsampled_us := recording.duration_us - int(np.diff(sampled).sum()):
            where = f"{unsampled_us / US_PER_S:,.0f} s of {recording.name}"
            self._omitted["Time with no samples"][where] = None
        batches = []
        for starts in self._starts(sampled):
            codes = self._sample_codes(track, starts)
            votes = [(codes == code).sum(axis=1) for code in range(len(self.classes))]
            known = (codes != NO_LABEL).all(axis=1)
            classes = np.where(known, np.argmax(votes, axis=0), NO_LABEL).astype(np.int32)
            kept = known | self.windowing.unlabelled
            self._unlabelled_windows += int(np.count_nonzero(~kept))
            if kept.any():
                batches.append(_Batch(recording, track, starts[kept], classes[kept]))
        if not batches:
            self._omitted["Trials in which no window fits"][recording.name] = None
        return batches

    def _starts(self, sampled: Spans) -> Iterator[NDArray[np.int64]]:
        """Windows keep to one grid from the trial's zero, whatever gaps lie between."""
        size = max(_BATCH_VALUES // (max(self.length, self.step) * len(self.channels)), 1)
        for start, end in (sampled * self.rate_hz / US_PER_S).tolist():
            earliest = math.ceil(start / self.step - 1e-6) * self.step
            stop = int(end + 1e-6) - self.length + 1
            for first in range(earliest, stop, size * self.step):
                yield np.arange(first, min(first + size * self.step, stop), self.step)

    def _sample_codes(self, track: Track, starts: NDArray[np.int64]) -> NDArray[np.int32]:
        middles = (starts[:, None] + np.arange(self.length) + 0.5) * (US_PER_S / self.rate_hz)
        codes = track.codes_at(middles, self.classes[1:])
        return np.where(codes == UNKNOWN, NO_LABEL, codes - NULL).astype(np.int32)

    def _read(self, whole: _Batch, part: slice) -> Windows:
        batch = whole._replace(starts=whole.starts[part], codes=whole.codes[part])
        return Windows(self._values(batch), self._targets(batch), **self._about(batch))

    def _targets(self, batch: _Batch) -> NDArray[np.int32]:
        if self.windowing.labels == "sample":
            return self._sample_codes(batch.track, batch.starts)
        return batch.codes

    def _values(self, batch: _Batch) -> NDArray[np.float32]:
        first, count = int(batch.starts[0]), int(batch.starts[-1] - batch.starts[0]) + self.length
        grid = np.full((count, len(self.channels)), np.nan, dtype=np.float32)
        columns = {key: column for column, key in enumerate(self.units)}
        start_us = round(first * US_PER_S / self.rate_hz)
        for stream in batch.recording.streams:
            places = [columns[stream.name, channel.name] for channel in stream.channels]
            grid[:, places] = stream.resample(start_us, count, self.rate_hz)
        return grid[(batch.starts - first)[:, None] + np.arange(self.length)]

    def _about(self, batch: _Batch) -> dict[str, NDArray[Any]]:
        return {
            "subject": np.full(len(batch.starts), batch.recording.subject),
            "trial": np.full(len(batch.starts), batch.recording.name),
            "start_s": batch.starts / self.rate_hz,
            "label": np.array([*self.classes, ""])[batch.codes],
        }
