"""One stream's samples on disk: written once, piece by piece, and read through memory maps.

A store is a folder of little-endian arrays:

    store.json           version, count, channels, timing, a summary of each channel, checksums
    values.f32           (samples, channels)
    times.i64            microseconds from the first sample; absent if the steps are all equal
    low-K.f32, high-K.f32   level K of the pyramid
"""

import json
import math
import mmap
import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, BinaryIO, NotRequired, TypedDict

import numpy as np
from isal.isal_zlib import crc32
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from annotations.signals import steps
from annotations.signals.channels import Channel
from annotations.signals.pyramid import (
    FANOUT,
    Extremes,
    PyramidBuilder,
    Triple,
    Values,
    find_triples,
)
from annotations.signals.recording import Samples
from annotations.signals.steps import Times, Timing
from annotations.signals.summary import ChannelSummary, Summariser
from annotations.signals.window import Window, read_window
from harweb.checksums import check_json, file_checksum, json_with_checksum
from harweb.errors import DamageError, InputError
from harweb.files import atomic_folder, start_flushing

VERSION = 1
_MANIFEST, _VALUES, _TIMES = "store.json", "values.f32", "times.i64"
_BLOCK_VALUES = 1 << 17
"""Samples are worked on in blocks that stay in the processor's cache."""


class StoreManifest(TypedDict):
    """store.json. A dictionary in it holds the fields of the class that its docstring names."""

    version: int
    count: int
    channels: list[dict[str, str]]
    """`Channel`"""
    triples: Sequence[Sequence[int]]
    regular: bool
    """Whether the steps are all equal, so that there is no file of times."""
    timing: dict[str, Any]
    """`Timing`"""
    nominal_rate_hz: float | None
    summary: list[dict[str, Any]]
    """`ChannelSummary`"""
    checksums: NotRequired[dict[str, int]]
    """The CRC-32 of each other file. Release 0.1.0 neither wrote nor reads them."""


@dataclass(frozen=True, eq=False)
class Store:
    folder: Path
    channels: tuple[Channel, ...]
    samples: Samples
    triples: tuple[Triple, ...]
    """The x, y and z columns of each magnitude that a window offers after the channels."""
    timing: Timing
    nominal_rate_hz: float | None
    summary: tuple[ChannelSummary, ...]
    levels: tuple[Extremes, ...]
    checksums: Mapping[str, int] = field(default_factory=dict)

    def window(self, start_us: float, end_us: float, pixels: int) -> Window:
        """Return what to draw of a stretch of the stream's own clock."""
        return read_window(self.samples, self.levels, self.triples, start_us, end_us, pixels)

    def pieces(self) -> Iterator[tuple[Values, Times | None]]:
        """Yield all values and times without mapping them, which would count as memory."""
        width = len(self.channels)
        rows = max(8 * _BLOCK_VALUES // width, 1)
        for first in range(0, len(self.samples), rows):
            values = np.fromfile(
                self.folder / _VALUES, "<f4", rows * width, offset=4 * first * width
            )
            regular = self.samples.times_us is None
            times = None if regular else steps.read_times(self.folder / _TIMES, first, rows)
            yield values.reshape(-1, width), times


def open_store(folder: Path) -> Store:
    """Map a store's arrays. No sample is read."""
    try:
        return _open_store(folder)
    except InputError:
        raise
    except FileNotFoundError as error:
        raise DamageError(f"{Path(error.filename).name} is missing.", file=str(folder)) from None
    except (ValueError, LookupError, TypeError) as error:
        raise DamageError(f"{_MANIFEST} cannot be read.", file=str(folder)) from error


def _open_store(folder: Path) -> Store:
    manifest: StoreManifest = json.loads(text := (folder / _MANIFEST).read_bytes())
    if manifest["version"] > VERSION:
        raise InputError(
            f"These samples are stored in format {manifest['version']}, and this harweb reads "
            f"up to {VERSION}. Upgrade harweb.",
            file=str(folder),
        )
    check_json(text)
    count = manifest["count"]
    channels = tuple(Channel(**channel) for channel in manifest["channels"])
    triples = tuple((x, y, z) for x, y, z in manifest["triples"])
    gaps = tuple((start, end) for start, end in manifest["timing"].pop("gaps_us"))
    timing = Timing(**manifest["timing"], gaps_us=gaps)
    values = _map(folder / _VALUES, "<f4", (count, len(channels)))
    times = None if manifest["regular"] else _map(folder / _TIMES, "<i8", (count,))
    levels: list[Extremes] = []
    while bins := count // FANOUT ** (len(levels) + 1):
        shape = (bins, len(channels) + len(triples))
        low, high = (_map(path, "<f4", shape) for path in _level_paths(folder, len(levels) + 1))
        levels.append((low, high))
    return Store(
        folder,
        channels,
        Samples(values, timing.rate_hz, times, timing.gap_us),
        triples,
        timing,
        manifest["nominal_rate_hz"],
        tuple(ChannelSummary(**summary) for summary in manifest["summary"]),
        tuple(levels),
        manifest.get("checksums", {}),
    )


def write_store(folder: Path, channels: Sequence[Channel], samples: Samples) -> Store:
    """Store samples that are already in memory. The folder appears whole or not at all."""
    with atomic_folder(folder) as partial:
        writer = StoreWriter(partial, channels, samples.rate_hz)
        writer.append(samples.values, samples.times_us)
        writer.finish()
    return open_store(folder)


class StoreWriter:
    """Writes one stream into a folder in bounded memory: `append` pieces, then `finish`.

    A piece has the shape (samples, channels), in the channels' units, with NaN for what is missing.
    Give int64 times in microseconds, of shape (samples,), with every piece or with none. With
    times, the rate is measured and `nominal_rate_hz` is only what the device claimed.

    A reader's folder appears whole or not at all. Elsewhere, use it inside `atomic_folder`.

    >>> import pathlib, tempfile, numpy as np
    >>> with tempfile.TemporaryDirectory() as scratch:
    ...     writer = StoreWriter(pathlib.Path(scratch), [Channel("x"), Channel("y")], 50.0)
    ...     writer.append(np.zeros((100, 2)))
    ...     len(writer.finish().samples)
    100
    """

    def __init__(
        self, folder: Path, channels: Sequence[Channel], nominal_rate_hz: float | None = None
    ) -> None:
        folder.mkdir(parents=True, exist_ok=True)
        (folder / _VALUES).touch()
        self.folder = folder
        self.channels = tuple(channels)
        self.count = 0
        self.first_us = 0
        """The time that was given for the first sample, which is the store's zero."""
        self.stamps_were_spread = False
        self._nominal_rate_hz = nominal_rate_hz
        self._triples = find_triples(channels)
        self._pyramid = PyramidBuilder(self._triples)
        self._summariser = Summariser(len(channels))
        self._even_step_us = 0
        self._irregular = False
        self._checksums = {_VALUES: 0}

    def append(self, values: NDArray[Any], times_us: Times | None = None) -> None:
        """Add rows of shape (samples, channels), with times that never decrease."""
        if not len(values):
            return
        if times_us is not None:
            self._append_times(times_us)
        rows = max(_BLOCK_VALUES // len(self.channels) // FANOUT, 1) * FANOUT
        bins: dict[int, list[Extremes]] = {}
        with (self.folder / _VALUES).open("ab") as file:
            first = 0
            # The first block completes the waiting bin, so that no later one has to be copied.
            for stop in range(-self.count % FANOUT or rows, len(values) + rows, rows):
                block = _finite(values[first:stop])
                self._summariser.add(block)
                block = np.ascontiguousarray(block)
                self._write(file, block)
                for level, extremes in self._pyramid.add(block):
                    bins.setdefault(level, []).append(extremes)
                first = stop
            start_flushing(file)
        for level, pieces in bins.items():
            for side, path in enumerate(_level_paths(self.folder, level)):
                with path.open("ab") as file:
                    for piece in pieces:
                        self._write(file, np.ascontiguousarray(piece[side]))
        self.count += len(values)

    def finish(self) -> Store:
        timing = self._measure()
        if self._irregular:  # Measuring may have rewritten them.
            self._checksums[_TIMES] = file_checksum(self.folder / _TIMES)
        manifest: StoreManifest = {
            "version": VERSION,
            "count": self.count,
            "channels": [asdict(channel) for channel in self.channels],
            "triples": self._triples,
            "regular": not self._irregular,
            "timing": asdict(timing),
            "nominal_rate_hz": self._nominal_rate_hz,
            "summary": [asdict(summary) for summary in self._summariser.summaries()],
            "checksums": dict(sorted(self._checksums.items())),
        }
        (self.folder / _MANIFEST).write_bytes(json_with_checksum(manifest))
        return open_store(self.folder)

    def _write(self, file: BinaryIO, values: Values) -> None:
        name = Path(file.name).name
        self._checksums[name] = crc32(values.data, self._checksums.get(name, 0))
        file.write(values.data)

    def _append_times(self, times_us: Times) -> None:
        if not self.count:
            self.first_us = int(times_us[0])
        times = np.asarray(times_us, dtype="<i8") - self.first_us
        if not self._irregular:
            if self.count < 2 <= self.count + len(times):
                self._even_step_us = int(times[1 - self.count])
            even = np.arange(self.count, self.count + len(times)) * self._even_step_us
            if np.array_equal(times, even) and (self._even_step_us or self.count + len(times) < 2):
                return
        with (self.folder / _TIMES).open("ab") as file:
            if not self._irregular:
                self._irregular = True
                for first in range(0, self.count, steps.PIECE):
                    earlier = np.arange(first, min(first + steps.PIECE, self.count), dtype="<i8")
                    file.write((earlier * self._even_step_us).data)
            file.write(times.data)

    def _measure(self) -> Timing:
        stated_hz = self._nominal_rate_hz or 1.0
        if not self._irregular:
            return Timing(US_PER_S / self._even_step_us if self._even_step_us else stated_hz)
        path = self.folder / _TIMES
        self.stamps_were_spread = steps.spread_shared_stamps(path)
        self.first_us += steps.start_at_zero(path)
        return steps.measure(path, stated_hz)


def _finite(values: NDArray[Any]) -> Values:
    """Infinities and numbers beyond float32 are missing values."""
    with np.errstate(over="ignore", invalid="ignore"):
        block = values.astype("<f4", copy=False)
    infinite = np.isinf(block)
    return np.where(infinite, np.float32("nan"), block) if infinite.any() else block


def _level_paths(folder: Path, level: int) -> tuple[Path, Path]:
    return folder / f"low-{level}.f32", folder / f"high-{level}.f32"


def _map(path: Path, dtype: str, shape: tuple[int, ...]) -> NDArray[Any]:
    if not shape[0]:
        return np.empty(shape, dtype)
    # np.memmap would also resolve the path, a call to the system for each folder in it.
    with path.open("rb", buffering=0) as file:
        if os.fstat(file.fileno()).st_size < math.prod(shape) * np.dtype(dtype).itemsize:
            raise DamageError(f"{path.name} is cut short.", file=str(path.parent))
        mapped = mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
    return np.frombuffer(mapped, dtype, math.prod(shape)).reshape(shape)
