"""XDF, from Lab Streaming Layer: streams of numbers, and streams of text that become markers."""

import io
import struct
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from defusedxml import ElementTree
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from annotations.core.options import is_rate
from annotations.core.time import US_PER_S
from annotations.signals.channels import Channel
from annotations.signals.naming import guess_channel
from annotations.signals.readers.device_stream import (
    CUT_SHORT,
    PIECE_VALUES,
    DeviceStream,
    device_reading,
    with_events,
)
from annotations.signals.reading import LabelRows, Reading, SensorSource
from annotations.signals.steps import Times
from annotations.signals.tables.table import shape_of, unique_names
from annotations.signals.units import tidy_unit
from harweb import limits
from harweb.errors import InputError

_STREAM_HEADER, _SAMPLES, _CLOCK_OFFSET = 2, 3, 4
_BOUNDARY = bytes.fromhex("43a546dccbf5410fb30ed5467383cbe4")
"""Written every few seconds, so that a reader finds its way again after damage."""
_TYPES = {
    "int8": "i1", "int16": "<i2", "int32": "<i4", "int64": "<i8", "float32": "<f4",
    "double64": "<f8", "string": "O",
}  # fmt: skip
_MOST_STREAMS = 200
_PREVIEW_BYTES = 8 << 20
_DAMAGED = "Damaged parts of the file were left out."

Seconds = NDArray[np.float64]


class _Chunk(NamedTuple):
    tag: int
    stream: int
    size: int


@dataclass
class _Stream:
    name: str
    channels: list[Channel]
    dtype: np.dtype[Any]
    rate_hz: float | None
    offsets: list[tuple[float, float]] = field(default_factory=list)
    """Moments of the sender's clock, each with what takes it to the recorder's."""
    last_s: float = 0.0
    waiting: list[tuple[Seconds, NDArray[Any]]] = field(default_factory=list)

    def take(self) -> tuple[NDArray[Any], Times]:
        """Return the waiting samples, and their times on the recorder's clock."""
        seconds, values = (np.concatenate(parts) for parts in zip(*self.waiting, strict=True))
        self.waiting.clear()
        if values.dtype.kind == "f":  # A signalling NaN would trip all later arithmetic.
            values[np.isnan(values)] = np.nan
        if self.offsets:
            moments, offsets = np.array(sorted(self.offsets)).T
            # A single measurement may be late by the network's delay.
            seconds = seconds + np.interp(
                seconds, moments, median_filter(offsets, 5, mode="nearest")
            )
        return values, np.rint(seconds * US_PER_S).astype(np.int64)


def read(source: SensorSource, folder: Path) -> Reading:
    streams = _describe_streams(source)
    writers = {
        key: DeviceStream(source, folder / str(key), stream.channels, stream.rate_hz)
        for key, stream in streams.items()
        if stream.dtype != object
    }
    markers: dict[str, LabelRows] = {}

    def flush() -> None:
        for key, stream in streams.items():
            if stream.waiting and key in writers:
                writers[key].append(*stream.take())
            elif stream.waiting:
                for cells, time_us in zip(*map(np.ndarray.tolist, stream.take()), strict=True):
                    if text := " ".join(" ".join(cells).split()):
                        markers.setdefault(stream.name, []).append((time_us, time_us, text))

    size, flushed = source.path.stat().st_size, 0
    with source.path.open("rb") as file:
        for chunk in _chunks(file, source):
            if chunk.tag == _SAMPLES and chunk.stream in streams:
                try:
                    _add_samples(file.read(chunk.size), streams[chunk.stream])
                except (ValueError, IndexError, struct.error):
                    source.remarks.warn(_DAMAGED)
            if file.tell() - flushed > 2 * PIECE_VALUES:
                flush()
                source.progress((flushed := file.tell()) / size)
    flush()
    names = dict(zip(streams, unique_names([s.name for s in streams.values()]), strict=True))
    finished = (
        writer.finish(f"{source.stem} {names[key]}" if len(writers) > 1 else source.stem)
        for key, writer in writers.items()
    )
    found = with_events(list(filter(None, finished)), markers, source)
    partial = source.first_part_only and size > _PREVIEW_BYTES
    return device_reading("XDF", _shape(streams), found, partial=partial)


def shape(source: SensorSource) -> str:
    return _shape(_describe_streams(source))


def _shape(streams: dict[int, _Stream]) -> str:
    # A preview sees the same streams as a whole reading, unless one joins late.
    return shape_of(["xdf", *sorted(stream.name for stream in streams.values())], (), "")


def _describe_streams(source: SensorSource) -> dict[int, _Stream]:
    streams: dict[int, _Stream] = {}
    with source.path.open("rb") as file:
        for tag, key, size in _chunks(file, source):
            if tag == _STREAM_HEADER and len(streams) < _MOST_STREAMS:
                try:
                    streams[key] = _describe(file.read(size))
                except (ValueError, KeyError, SyntaxError):
                    source.remarks.warn("A stream whose description is damaged was left out.")
            elif tag == _CLOCK_OFFSET and key in streams and size == 16:
                moment, offset = struct.unpack("<dd", file.read(size))
                if abs(moment) < 1e10 and abs(offset) < 1e10:
                    streams[key].offsets.append((moment, offset))
    return streams


def _describe(xml: bytes) -> _Stream:
    info = ElementTree.fromstring(xml.decode(errors="replace"))
    count, rate_hz = int(info.findtext("channel_count", "")), info.findtext("nominal_srate") or 0
    if not 0 < count <= limits.COLUMNS.value:
        raise ValueError(count)
    name, listed = info.findtext("name") or "stream", info.findall("desc/channels/channel")
    labels, units = (
        [channel.findtext(tag, "") for channel in listed] if len(listed) == count else [""] * count
        for tag in ("label", "unit")
    )
    sensor = f"{info.findtext('type', '')} {name}"
    channels = [
        guess_channel(label, tidy_unit(unit), sensor)
        for label, unit in zip(unique_names(labels), units, strict=True)
    ]
    dtype = np.dtype(_TYPES[info.findtext("channel_format", "")])
    return _Stream(name, channels, dtype, float(rate_hz) if is_rate(float(rate_hz)) else None)


def _chunks(file: BinaryIO, source: SensorSource) -> Iterator[_Chunk]:
    """Yield each chunk with the file at its content, which the caller may read or leave."""
    if file.read(4) != b"XDF:":
        raise InputError("This is not an XDF recording. Copy it from the recorder again.")
    size, at = source.path.stat().st_size, 4
    while at < (min(size, _PREVIEW_BYTES) if source.first_part_only else size):
        file.seek(at)
        length = 0
        with suppress(ValueError):
            length = _length(file)
        end = file.tell() + length
        if length < 2 or end > size or length > 1 << 28:
            at = _after_boundary(file, at + 1)
            source.remarks.warn(_DAMAGED if at < size else CUT_SHORT)
            continue
        if length >= 6:
            tag, stream = struct.unpack("<HI", file.read(6))
            yield _Chunk(tag, stream, length - 6)
        at = end


def _after_boundary(file: BinaryIO, at: int) -> int:
    while True:
        file.seek(at)
        piece = file.read(1 << 20)
        if (place := piece.find(_BOUNDARY)) >= 0:
            return at + place + len(_BOUNDARY)
        if len(piece) < 1 << 20:
            return at + len(piece)
        at += len(piece) - len(_BOUNDARY)


def _length(file: BinaryIO) -> int:
    """Read a number that is led by its own width."""
    width = file.read(1)
    if width not in (b"\1", b"\4", b"\10"):
        raise ValueError(width)
    return int.from_bytes(file.read(width[0]), "little")


def _add_samples(content: bytes, stream: _Stream) -> None:
    file = io.BytesIO(content)
    count, width = _length(file), len(stream.channels)
    if not 0 <= count * width <= len(content):
        raise ValueError(count)
    stamped = np.dtype([("flag", "u1"), ("time", "<f8"), ("values", stream.dtype, (width,))])
    if stream.dtype != object and len(content) - file.tell() == count * stamped.itemsize:
        rows = np.frombuffer(content, stamped, offset=file.tell())
        seconds, values = rows["time"], rows["values"]
    else:
        seconds, values = _one_by_one(file, count, stream)
    if not np.all(np.abs(seconds) < 1e10):
        raise ValueError(seconds)
    if count:
        stream.last_s = float(seconds[-1])
        stream.waiting.append((seconds, values))


def _one_by_one(file: BinaryIO, count: int, stream: _Stream) -> tuple[Seconds, NDArray[Any]]:
    """A sample with no stamp follows the one before at the stream's rate."""
    width, step_s = len(stream.channels), 1 / stream.rate_hz if stream.rate_hz else 0.0
    time_s, seconds, cells = stream.last_s, [], []
    is_text = stream.dtype == object
    for _ in range(count):
        time_s = struct.unpack("<d", file.read(8))[0] if file.read(1)[0] else time_s + step_s
        seconds.append(time_s)
        if is_text:
            cells += [file.read(min(_length(file), 1 << 28)) for _ in range(width)]
        else:
            cells.append(file.read(width * stream.dtype.itemsize))
    if is_text:
        values = np.array([cell.decode(errors="replace").replace("\0", "") for cell in cells], "O")
    else:
        values = np.frombuffer(b"".join(cells), stream.dtype)
    return np.array(seconds), values.reshape(count, width)
