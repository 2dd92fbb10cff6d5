"""Read any sensor or media file into sample stores.

A reader is a module with `read(source, folder) -> Reading` and `shape(source) -> str`, and a
line in `READERS`, or a `ReaderPlugin`. Readers are imported on first use, since they bring
polars and FFmpeg.
"""

import gzip
import re
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path, PurePosixPath
from types import ModuleType
from typing import Any

import numpy as np

from annotations.core.options import ReadOptions
from annotations.core.plugins import Registry, as_instance
from annotations.core.text import NotTextError
from annotations.signals.readers.unread import why_not_text, why_unread
from annotations.signals.reading import Progress, ReaderPlugin, Reading, SensorSource
from annotations.signals.sidecars import Sidecar
from annotations.signals.store import open_store
from harweb import limits
from harweb.errors import InputError
from harweb.files import atomic_folder
from harweb.reader_process import isolated

READERS = {
    "text": (".csv", ".tsv", ".txt", ".dat", ".log", ".tab", ".asc"),
    "workbook": (".xlsx", ".xlsm", ".xls", ".ods"),
    "records": (".json", ".jsonl", ".ndjson"),
    "parquet": (".parquet", ".pq"),
    "npy": (".npy",),
    "audio": (".wav", ".flac", ".ogg", ".oga", ".opus", ".mp3", ".m4a", ".aac", ".aif", ".aiff"),
    "video": (".mp4", ".mov", ".m4v", ".webm", ".mkv", ".avi", ".3gp", ".mts"),
}
DEVICE_READERS = {
    "axivity": (".cwa",),
    "actigraph": (".gt3x",),
    "geneactiv": (".bin",),
    "edf": (".edf", ".bdf", ".rec"),
    "xdf": (".xdf", ".xdfz"),
    "matlab": (".mat",),
    "hdf5": (".h5", ".hdf5", ".hdf", ".he5"),
}
"""A plug-in may take these suffixes over."""
_RESERVED_SUFFIXES = frozenset({".gz"}.union(*READERS.values()))
SENSOR_SUFFIXES = _RESERVED_SUFFIXES.union(*DEVICE_READERS.values())
_MARKS = {
    "records": rb'\s*(\[\s*(\{|$)|\{\s*("|$))',
    "workbook": rb"PK\x03\x04",
    "parquet": rb"PAR1",
    "npy": rb"\x93NUM",
    "audio": rb"RIFF",
    "axivity": rb"MD\xfc\x03",
    "geneactiv": rb"(\xef\xbb\xbf)?Device Identity",
    "edf": rb"\xffBIOSEMI|0 {7}[^\n]{160}(\d\d\.\d\d\.\d\d){2}",
    "xdf": rb"XDF:",
    "matlab": rb"MATLAB \d\.\d MAT-file",
    "hdf5": rb"\x89HDF",
}
"""How files begin, for those whose suffix says little."""
PLOT_PIXELS = 240
_GZIP_MARK = b"\x1f\x8b"
_NO_OPTIONS = ReadOptions()
_NO_SIDECAR = Sidecar()


def _as_plugin(found: Any) -> ReaderPlugin:
    plugin: ReaderPlugin = as_instance(found, ReaderPlugin)
    suffixes = plugin.suffixes
    if not (suffixes and all(re.fullmatch(r"\.[a-z0-9_-]+", suffix) for suffix in suffixes)):
        raise ValueError('its suffixes must be a tuple in lower case, such as (".acme",)')
    if taken := _RESERVED_SUFFIXES.intersection(suffixes):
        raise ValueError(f"a built-in reader has the suffix {min(taken)}")
    return plugin


READER_PLUGINS = Registry("harweb.readers", _as_plugin)


@isolated
def read_file(
    path: Path,
    folder: Path,
    options: ReadOptions = _NO_OPTIONS,
    *,
    name: str = "",
    progress: Progress | None = None,
    first_part_only: bool = False,
    sidecar: Sidecar = _NO_SIDECAR,
) -> Reading:
    """Write a store for each stream under `folder`, which appears whole or not at all.

    The reader is chosen by the suffix of `name`, which is the file's own by default.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as scratch:
    ...     path = pathlib.Path(scratch, "wrist.csv")
    ...     _ = path.write_text("time,acc_x\\n0,1\\n0.02,2\\n0.04,3\\n")
    ...     read_file(path, path.with_name("read")).streams[0].rate_hz
    50.0
    """
    source = SensorSource(
        path, name or path.name, options, progress or _ignore, first_part_only, sidecar=sidecar
    )
    with _opened(source) as (reader, source), atomic_folder(folder) as partial:
        reading: Reading = reader.read(source, partial)
    streams = tuple(
        replace(stream, folder=stream.folder and folder / stream.folder.name)
        for stream in reading.streams
    )
    problems = (
        f"{'/'.join(filter(None, (stream.subject, stream.trial, stream.name)))}: {problem}"
        if len(streams) > 1
        else problem
        for stream in streams
        for problem in stream.health.get("problems", ())
    )
    warnings = (*source.remarks.all_warnings(), *problems)
    if len(warnings) > 50:
        warnings = (*warnings[:49], f"There are {len(warnings) - 49:,} more warnings.")
    return replace(reading, streams=streams, warnings=warnings, notes=tuple(source.remarks.notes))


def preview(
    path: Path,
    options: ReadOptions = _NO_OPTIONS,
    *,
    name: str = "",
    sidecar: Sidecar = _NO_SIDECAR,
) -> dict[str, Any]:
    """Return what is understood of the start of a file as JSON, with a plot of each stream.

    A plot has `low` and `high`, each a list of points for every channel, with null in gaps.
    """
    with tempfile.TemporaryDirectory(prefix="harweb-") as scratch:
        reading = read_file(
            path, Path(scratch, "read"), options, name=name, first_part_only=True, sidecar=sidecar
        )
        return with_plots(reading)


def with_plots(reading: Reading) -> dict[str, Any]:
    understood = reading.to_json()
    for stream, described in zip(reading.streams, understood["streams"], strict=True):
        described["plot"] = stream.folder and _plot(stream.folder)
    return understood


@isolated
def shape_key(path: Path, *, name: str = "") -> str:
    """Return `Reading.shape` without reading on, or "" for a file that cannot be made out."""
    try:
        with _opened(SensorSource(path, name or path.name, _NO_OPTIONS, _ignore, True)) as (
            reader,
            source,
        ):
            return str(reader.shape(source))
    except InputError:
        return ""


def refuse_if_too_large(path: Path, name: str) -> None:
    """Say by its size alone what its reader would."""
    size = path.stat().st_size
    limits.UPLOAD_BYTES.check(size, name)
    if _reader_by_name(name) == "records" and not reader_plugin_for(name):
        limits.JSON_BYTES.check(size, name)


def is_media(name: str) -> bool:
    return _reader_by_name(name) in ("audio", "video")


def reader_plugin_for(name: str) -> ReaderPlugin | None:
    suffix = _suffix(name)
    if suffix in _RESERVED_SUFFIXES:
        return None
    return next((plugin for plugin in READER_PLUGINS.values() if suffix in plugin.suffixes), None)


def _ignore(fraction: float) -> None:
    pass


def _suffix(name: str) -> str:
    return PurePosixPath(name.lower().removesuffix(".gz")).suffix


def _reader_by_name(name: str) -> str:
    suffix = _suffix(name)
    readers = READERS | DEVICE_READERS
    return next((reader for reader, suffixes in readers.items() if suffix in suffixes), "text")


def _choose_reader(name: str, start: bytes) -> str:
    reader = _reader_by_name(name)
    if reader == "workbook" and not start.startswith((b"PK", b"\xd0\xcf", _GZIP_MARK)):
        return "text"  # Some loggers call a tab-separated file .xls.
    if reader in ("text", *DEVICE_READERS) and (problem := why_unread(_suffix(name), start)):
        raise InputError(problem)
    if reader == "text" or (reader == "geneactiv" and not start.startswith(_GZIP_MARK)):
        return next((marked for marked, mark in _MARKS.items() if re.match(mark, start)), "text")
    return reader


@contextmanager
def _opened(source: SensorSource) -> Iterator[tuple[ModuleType | ReaderPlugin, SensorSource]]:
    """Choose the reader, unpack what it cannot stream, and put the file's name on errors."""
    try:
        with source.path.open("rb") as file:
            start = file.read(256)
    except OSError as error:
        raise InputError(
            f"The file cannot be opened: {error.strerror}.", file=source.name
        ) from None
    plugin = reader_plugin_for(source.name)
    try:
        if not start:
            raise InputError("The file is empty. Export it again.")
        limits.UPLOAD_BYTES.check(source.path.stat().st_size)
        reader = "plug-in" if plugin else _choose_reader(source.name, start)
        with tempfile.TemporaryDirectory(prefix="harweb-") as scratch:
            if start.startswith(_GZIP_MARK) and reader != "text":
                source = replace(source, path=_unpack(source.path, Path(scratch, "unpacked")))
            yield plugin or import_module(f"{__name__}.{reader}"), source
    except (gzip.BadGzipFile, zlib.error, EOFError):
        problem = "The gzip file is damaged or cut short. Pack or copy it again."
        raise InputError(problem, file=source.name) from None
    except NotTextError as error:
        problem = why_not_text(_suffix(source.name)) or error.problem
        raise InputError(problem, file=source.name) from None
    except InputError as error:
        error.file = source.name
        raise


def _unpack(packed: Path, target: Path) -> Path:
    with gzip.open(packed) as reading, target.open("wb") as writing:
        while piece := reading.read(1 << 20):
            limits.UNPACKED_BYTES.check(writing.tell() + len(piece))
            writing.write(piece)
    return target


def _plot(folder: Path) -> dict[str, list[list[float | None]]]:
    store = open_store(folder)
    window = store.window(0, store.samples.duration_us, PLOT_PIXELS)
    return {
        side: [
            [None if np.isnan(value) else float(f"{value:.5g}") for value in column]
            for column in values.T[: len(store.channels)].tolist()
        ]
        for side, values in (("low", window.low), ("high", window.high))
    }
