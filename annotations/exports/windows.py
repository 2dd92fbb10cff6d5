"""Cut recordings into labelled windows on one grid, as NPZ or Parquet, for training elsewhere."""

import json
import tempfile
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from annotations.labels.track import UNKNOWN, Track
from annotations.signals.channels import Kind
from annotations.signals.recording import Recording
from harweb import limits
from harweb.errors import InputError

VERSION = 1
SUFFIXES = {"npz": ".npz", "parquet": ".parquet"}
_BATCH_VALUES = 1 << 22
_LARGEST_WINDOW_VALUES = 1 << 26

Labelled = Sequence[tuple[Recording, Track]]


@dataclass(frozen=True)
class Windowing:
    window_s: float = 2.0
    step_s: float = 1.0
    rate_hz: float | None = None
    """By default the most common rate of the streams."""


class _Batch(NamedTuple):
    recording: Recording
    starts: NDArray[np.int64]
    """In steps of the grid."""
    codes: NDArray[np.int32]
    """Into the classes, of which NULL is the first."""


class WindowExport:
    """A window takes the class that holds for most of it. One with unknown time is left out.

    Values are in standard units, and NaN in gaps and for a channel that a trial lacks.
    """

    def __init__(self, trials: Labelled, windowing: Windowing) -> None:
        streams = [s for recording, _ in trials for s in recording.streams if s.kind != Kind.AUDIO]
        if not streams:
            raise InputError("Windows need a trial with a ground truth and a sensor besides sound.")
        self._trials = trials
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
        self.length, self._step = map(round, sizes)
        if self.length * len(self.channels) > _LARGEST_WINDOW_VALUES:
            raise InputError("One such window is too large. Shorten it, or lower the rate.")
        steps = sum(recording.duration_us for recording, _ in trials) * self.rate_hz / US_PER_S
        values = round(steps / self._step) * self.length * len(self.channels)
        limits.UNPACKED_BYTES.check(4 * max(values, round(steps)))
        self._batches = [batch for trial in trials for batch in self._label(*trial)]
        if not self._batches:
            raise InputError("No window fits inside the labelled time. Make the window shorter.")

    def __len__(self) -> int:
        return sum(len(batch.starts) for batch in self._batches)

    def _label(self, recording: Recording, track: Track) -> Iterator[_Batch]:
        total = int(recording.duration_us * self.rate_hz / US_PER_S + 1e-6)
        size = max(_BATCH_VALUES // (max(self.length, self._step) * len(self.channels)), 1)
        for first in range(0, total - self.length + 1, size * self._step):
            stop = min(first + size * self._step, total - self.length + 1)
            starts = np.arange(first, stop, self._step)
            middles = (starts[:, None] + np.arange(self.length) + 0.5) * (US_PER_S / self.rate_hz)
            codes = track.codes_at(middles, self.classes[1:])
            known = (codes != UNKNOWN).all(axis=1)
            if known.any():
                votes = [
                    (codes[known] == code - 1).sum(axis=1) for code in range(len(self.classes))
                ]
                yield _Batch(recording, starts[known], np.argmax(votes, axis=0).astype(np.int32))

    def _values(self, batch: _Batch) -> NDArray[np.float32]:
        """Return shape (windows, samples, channels)."""
        first, count = int(batch.starts[0]), int(batch.starts[-1] - batch.starts[0]) + self.length
        grid = np.full((count, len(self.channels)), np.nan, dtype=np.float32)
        columns = {key: column for column, key in enumerate(self.units)}
        for stream in batch.recording.streams:
            if stream.kind != Kind.AUDIO:
                places = [columns[stream.name, channel.name] for channel in stream.channels]
                start_us = round(first * US_PER_S / self.rate_hz)
                grid[:, places] = stream.resample(start_us, count, self.rate_hz)
        return grid[(batch.starts - first)[:, None] + np.arange(self.length)]

    def _about(self, batch: _Batch) -> dict[str, NDArray[Any]]:
        return {
            "subject": np.full(len(batch.starts), batch.recording.subject),
            "trial": np.full(len(batch.starts), batch.recording.name),
            "start_s": batch.starts / self.rate_hz,
            "label": np.array(self.classes)[batch.codes],
        }

    def _reporting(self, progress: Callable[[float], None]) -> Iterator[_Batch]:
        for number, batch in enumerate(self._batches):
            progress(number / len(self._batches))
            yield batch

    def write(self, target: Path, format: str, progress: Callable[[float], None]) -> None:
        (self._write_npz if format == "npz" else self._write_parquet)(target, progress)

    def _write_npz(self, target: Path, progress: Callable[[float], None]) -> None:
        abouts = [self._about(batch) for batch in self._batches]
        arrays = {name: np.concatenate([about[name] for about in abouts]) for name in abouts[0]}
        arrays["y"] = np.concatenate([batch.codes for batch in self._batches])
        arrays |= {name: np.array(value) for name, value in self._header().items()}
        shape = (len(self), self.length, len(self.channels))
        with zipfile.ZipFile(target, "w") as archive:
            for name, array in arrays.items():
                with archive.open(f"{name}.npy", "w", force_zip64=True) as file:
                    np.lib.format.write_array(file, array, allow_pickle=False)
            with archive.open("X.npy", "w", force_zip64=True) as file:
                header = {"descr": "<f4", "fortran_order": False, "shape": shape}
                np.lib.format.write_array_header_1_0(file, header)
                for batch in self._reporting(progress):
                    file.write(self._values(batch).astype("<f4", copy=False).tobytes())

    def _write_parquet(self, target: Path, progress: Callable[[float], None]) -> None:
        import polars as pl

        with tempfile.TemporaryDirectory(dir=target.parent, prefix=".") as parts:
            paths = [Path(parts, f"{number}.parquet") for number in range(len(self._batches))]
            for path, batch in zip(paths, self._reporting(progress), strict=True):
                values = dict(
                    zip(self.channels, np.moveaxis(self._values(batch), 2, 0), strict=True)
                )
                pl.DataFrame(self._about(batch) | values).write_parquet(path, compression="lz4")
            metadata = {"harweb": json.dumps(self._header())}
            pl.scan_parquet(paths, glob=False).sink_parquet(target, metadata=metadata)

    def _header(self) -> dict[str, Any]:
        about = {
            "classes": self.classes,
            "channels": self.channels,
            "units": [*self.units.values()],
        }
        return {"version": VERSION, "rate_hz": self.rate_hz, **about}
