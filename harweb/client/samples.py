"""A stream's samples: fetched in pieces, kept on disk, and put on the trial's clock.

The cache has a folder SERVER/STREAM/KEY, whose files `values-FIRST-STOP` and `times-FIRST-STOP`
hold those rows, bare. Only samples are kept: names, units and alignment are asked for each time.
"""

import hashlib
import io
import shutil
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from annotations.core.time import US_PER_S, to_us
from annotations.signals import recording
from annotations.signals.channels import Channel
from harweb.client.errors import UnreachableError
from harweb.client.transport import Api, Json

CACHE_VERSION = 1
PIECE_BYTES = 16 << 20
BLOCK_ROWS = 1 << 16
"""A stretch is fetched in whole blocks, so that its neighbours need no download."""

_SMALLEST_MAPPED_BYTES = 8 << 20
"""Each map holds a file open, and a study may have thousands of short streams."""
_ROWS_AT_ONCE = 1 << 14
"""So that the work on them stays in the processor's cache."""


@dataclass(frozen=True)
class _Array:
    """A stream's values or its times, on the server."""

    api: Api
    about: Json
    name: str
    dtype: str
    row: tuple[int, ...]

    @property
    def row_bytes(self) -> int:
        return np.dtype(self.dtype).itemsize * int(np.prod(self.row))

    def pieces(self, first: int, stop: int) -> Iterator[NDArray[Any]]:
        path = f"streams/{self.about['stream']}/samples/{self.name}.npy"
        rows = max(PIECE_BYTES // self.row_bytes, 1)
        with self.api.progress(f"Fetching {self.about['name']}") as report:
            for start in range(first, stop, rows):
                end = min(start + rows, stop)
                query = {"first": start, "stop": end, "key": self.about["key"]}
                yield self._parsed(self.api.send("GET", path, query=query), end - start)
                report((end - first) / (stop - first))

    def read(self, path: Path, rows: int) -> NDArray[Any]:
        shape = (rows, *self.row)
        if rows * self.row_bytes < _SMALLEST_MAPPED_BYTES:
            return np.fromfile(path, self.dtype).reshape(shape)
        return np.asarray(np.memmap(path, self.dtype, "r", shape=shape))

    def _parsed(self, content: bytes, rows: int) -> NDArray[Any]:
        """`np.load` would copy it."""
        file, shape = io.BytesIO(content), (rows, *self.row)
        with suppress(ValueError):
            np.lib.format.read_magic(file)
            if np.lib.format.read_array_header_1_0(file) == (shape, False, np.dtype(self.dtype)):
                return np.frombuffer(content, self.dtype, offset=file.tell()).reshape(shape)
        raise UnreachableError(f"The samples of {self.about['name']} arrived damaged. Try again.")


class SampleCache:
    """Each method takes `about`, the API's description of a stream's samples."""

    def __init__(self, api: Api, root: Path | None) -> None:
        """With no `root`, nothing is kept."""
        server = hashlib.sha256(api.url.encode()).hexdigest()[:16]
        self._api = api
        self.folder = root and root / f"samples-{CACHE_VERSION}" / server

    def clear(self) -> None:
        if self.folder and self.folder.exists():
            shutil.rmtree(self.folder)

    def stream(self, about: Json, fetched: bool = True) -> recording.Stream:
        """Return the rows from `first` to `stop`, or with `fetched` false none."""
        channels = tuple(Channel(**fields) for fields in about["channels"])
        first, stop = about["first"], about["stop"] if fetched else about["first"]
        values = _Array(self._api, about, "values", "<f4", (len(channels),))
        times = _Array(self._api, about, "times", "<i8", ())
        samples = recording.Samples(
            self._rows(values, first, stop),
            about["rate_hz"],
            None if about["regular"] else self._rows(times, first, stop),
            about["gap"] and to_us(about["gap"]),
        )
        alignment = recording.Alignment(to_us(about["offset"]), about["drift_ppm"])
        return recording.Stream(
            about["name"], about["kind"], about["placement"], channels, samples, alignment
        )

    def frame(self, about: Json) -> pl.DataFrame:
        """Return `time` in seconds on the trial's clock, then the channels."""
        stream, first = self.stream(about), about["first"]
        samples = stream.samples
        seconds = np.empty(len(samples))
        columns = np.empty((len(stream.channels), len(samples)), np.float32)
        skipped = first if samples.times_us is None else 0
        for start in range(0, len(samples), _ROWS_AT_ONCE):
            stop = min(start + _ROWS_AT_ONCE, len(samples))
            times_us = stream.alignment.to_trial(samples.times(skipped + start, skipped + stop))
            seconds[start:stop] = np.floor(times_us + 0.5) / US_PER_S
            columns[:, start:stop] = samples.values[start:stop].T
        table: dict[str, NDArray[Any]] = {"time": seconds}
        for channel, column in zip(stream.channels, columns, strict=True):
            name = channel.name
            while name in table:
                name += "_"
            table[name] = column
        return pl.DataFrame(table)

    def _rows(self, array: _Array, first: int, stop: int) -> NDArray[Any]:
        if first == stop or self.folder is None:
            nothing = np.empty((0, *array.row), array.dtype)
            return np.concatenate([nothing, *array.pieces(first, stop)])
        folder = self.folder / str(int(array.about["stream"])) / _key_name(array.about["key"])
        for path, start, end in _kept(folder, array):
            if start <= first and stop <= end:
                # Another process may have replaced it by a longer one.
                with suppress(FileNotFoundError):
                    return array.read(path, end - start)[first - start : stop - start]
        start = first - first % BLOCK_ROWS
        end = min(stop + -stop % BLOCK_ROWS, array.about["count"])
        return self._fetch(folder, array, start, end)[first - start : stop - start]

    def _fetch(self, folder: Path, array: _Array, first: int, stop: int) -> NDArray[Any]:
        assert self.folder
        self.folder.mkdir(0o700, parents=True, exist_ok=True)
        folder.mkdir(parents=True, exist_ok=True)
        for replaced in set(folder.parent.iterdir()) - {folder}:
            shutil.rmtree(replaced, ignore_errors=True)
        covered = [path for path, a, b in _kept(folder, array) if first <= a and b <= stop]
        partial, target = folder / f".{uuid.uuid4().hex}", folder / f"{array.name}-{first}-{stop}"
        try:
            with partial.open("wb") as file:
                file.writelines(piece.data for piece in array.pieces(first, stop))
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
        for path in set(covered) - {target}:
            with suppress(OSError):
                path.unlink()
        return array.read(target, stop - first)


def _key_name(key: str) -> str:
    """Whatever a server sends, it names one folder inside the cache."""
    return hashlib.sha256(key.encode()).hexdigest()[:32]


def _kept(folder: Path, array: _Array) -> Iterator[tuple[Path, int, int]]:
    """Files are not flushed to disk, so one that a power cut left short is passed over."""
    for path in folder.glob(f"{array.name}-*-*"):
        with suppress(FileNotFoundError, ValueError):
            first, stop = map(int, path.name.split("-")[1:])
            if path.stat().st_size == (stop - first) * array.row_bytes:
                yield path, first, stop
