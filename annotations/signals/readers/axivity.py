"""Axivity's .cwa: a header, then blocks of 512 bytes, each with a time and a checksum."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO
from urllib.parse import parse_qs

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from annotations.signals.channels import Quantity
from annotations.signals.pyramid import Values
from annotations.signals.readers.device_stream import (
    ACCELEROMETER,
    CUT_SHORT,
    LIGHT,
    TEMPERATURE,
    DeviceStream,
    device_reading,
    vector,
)
from annotations.signals.reading import Reading, SensorSource
from annotations.signals.steps import Times
from harweb.errors import InputError

BLOCK = np.dtype(
    [
        ("mark", "S2"), ("length", "<u2"), ("fraction", "<u2"), ("session", "<u4"),
        ("sequence", "<u4"), ("stamp", "<u4"), ("light", "<u2"), ("temperature", "<u2"),
        ("events", "u1"), ("battery", "u1"), ("rate", "u1"), ("layout", "u1"),
        ("stamped_sample", "<i2"), ("count", "<u2"), ("samples", "<i2", 240), ("checksum", "<u2"),
    ]
)  # fmt: skip
_PIECE_BLOCKS = 2048
_PACKED = 0x30
_SAMPLES_IN = {_PACKED: 120, 0x32: 80, 0x62: 40, 0x92: 26}
"""By layout, whose high half counts the axes."""
_CHANNELS = (
    *ACCELEROMETER,
    *vector("gyro", Quantity.ANGULAR_VELOCITY, "deg/s"),
    *vector("mag", Quantity.MAGNETIC_FIELD, "µT"),
)

Blocks = NDArray[Any]


def read(source: SensorSource, folder: Path) -> Reading:
    motion = None
    surroundings = DeviceStream(source, folder / "1", (TEMPERATURE, LIGHT), None)
    clock = _BlockClock()
    with source.path.open("rb") as file:
        placement = _read_header(file)
        for blocks in _sound_blocks(file, source):
            channels = _CHANNELS[: blocks["layout"][0] >> 4]
            motion = motion or DeviceStream(source, folder / "0", channels, _rates(blocks)[0])
            values, times = _values(blocks), clock.times(blocks)
            surroundings.append(_temperature_and_light(blocks), times[:, 0])
            if np.all(blocks["count"] == times.shape[1]):
                motion.append(values, times.ravel())
            else:
                filled = np.arange(times.shape[1]) < blocks["count"][:, None]
                motion.append(values[filled.ravel()], times[filled])
            if source.first_part_only:
                break
        partial = bool(file.read(1))
    streams = (
        motion.finish(source.stem, epoch_us=0, placement=placement) if motion else None,
        surroundings.finish(f"{source.stem} temperature", epoch_us=0, placement=placement),
    )
    return device_reading("Axivity", shape(source), streams, partial=partial)


def shape(source: SensorSource) -> str:
    return "axivity"


def _read_header(file: BinaryIO) -> str:
    """Return where the device was worn, as it was typed when the device was set up."""
    header = file.read(1024)
    if not header.startswith(b"MD"):
        raise InputError("This is not an Axivity recording. Download it from the device again.")
    file.seek(-(-(int.from_bytes(header[2:4], "little") + 4) // 512) * 512)
    settings = parse_qs(header[64:512].rstrip(b" \0\xff").decode(errors="replace"))
    return settings.get("_p", [""])[0]


def _sound_blocks(file: BinaryIO, source: SensorSource) -> Iterator[Blocks]:
    size, damaged, layout = source.path.stat().st_size, 0, None
    while piece := file.read(_PIECE_BLOCKS * BLOCK.itemsize):
        if len(piece) % BLOCK.itemsize:
            source.remarks.warn(CUT_SHORT)
        blocks = np.frombuffer(piece, BLOCK, len(piece) // BLOCK.itemsize)
        words = blocks.view("<u2").reshape(-1, 256)
        is_sound = (blocks["mark"] == b"AX") & (words.sum(1, np.uint16) == 0)
        is_sound &= np.isin(blocks["layout"], list(_SAMPLES_IN) if layout is None else layout)
        is_sound &= (blocks["stamp"] > 0) & (blocks["rate"] > 0) & (blocks["count"] > 0)
        if is_sound.any():
            layout = int(blocks["layout"][is_sound.argmax()])
            is_sound &= (blocks["layout"] == layout) & (blocks["count"] <= _SAMPLES_IN[layout])
        odd = words[~is_sound]
        damaged += int(np.sum(odd.min(1) != odd.max(1)))  # Unused memory is all one value.
        source.progress(file.tell() / size)
        if is_sound.any():
            yield blocks if is_sound.all() else blocks[is_sound]
    if damaged:
        source.remarks.warn(f"Damaged blocks were left out, and their time is a gap: {damaged:,}.")


def _rates(blocks: Blocks) -> NDArray[np.float64]:
    return 3200 / 2.0 ** (15 - (blocks["rate"] & 15))


def _values(blocks: Blocks) -> Values:
    layout = int(blocks["layout"][0])
    axes, count = layout >> 4, _SAMPLES_IN[layout]
    values = np.empty((axes, len(blocks), count), np.float32)
    if layout == _PACKED:  # Three signed numbers of ten bits share an exponent of two.
        words = np.ascontiguousarray(blocks["samples"]).view("<i4")
        exponents = (words >> 30) & 3
        for axis in range(3):
            values[axis] = (words << (22 - 10 * axis)) >> 22 << exponents
        values /= 256
        return values.reshape(3, -1).T
    counts = blocks["samples"][:, : axes * count].reshape(-1, count, axes).transpose(2, 0, 1)
    ranges = blocks["light"][:, None] >> 10
    values[:3] = (counts[3:6] if axes > 3 else counts) * np.float32(0.5) ** (8 + (ranges >> 3))
    if axes > 3:
        full_scale = np.where(ranges & 7, 8000 >> (ranges & 7), 2000).astype(np.float32)
        values[3:6] = counts[:3] * (full_scale / 32768)
        values[6:] = counts[6:] / 16
    return values.reshape(axes, -1).T


def _temperature_and_light(blocks: Blocks) -> NDArray[np.float64]:
    celsius = (blocks["temperature"] & 1023) * (75 / 256) - 50
    return np.column_stack([celsius, 10 ** ((blocks["light"] & 1023) / 341)])


def _wall_us(stamps: NDArray[np.uint32]) -> Times:
    """Unpack the year, month, day, hour, minute and second."""
    bits = stamps.astype(np.int64)
    months = (30 + (bits >> 26)) * 12 + (bits >> 22 & 15) - 1
    days = months.astype("M8[M]").astype("M8[D]").astype(np.int64) + (bits >> 17 & 31) - 1
    return (((days * 24 + (bits >> 12 & 31)) * 60 + (bits >> 6 & 63)) * 60 + (bits & 63)) * US_PER_S


class _BlockClock:
    """The sensor runs a few per cent off its rate, so each block starts where the last ended."""

    def __init__(self) -> None:
        self._end_us, self._sequence = 0, -2

    def times(self, blocks: Blocks) -> Times:
        """Return the shape (blocks, samples that a block has room for)."""
        period_us, counts = US_PER_S / _rates(blocks), blocks["count"]
        starts = _wall_us(blocks["stamp"]) - (blocks["stamped_sample"] * period_us).astype(np.int64)
        ends = starts + (counts * period_us).astype(np.int64)
        earlier_ends = np.r_[self._end_us, ends[:-1]]
        follows = np.diff(blocks["sequence"].astype(np.int64), prepend=self._sequence) == 1
        follows &= (np.abs(starts - earlier_ends) < US_PER_S) & (earlier_ends < ends)
        starts = np.where(follows, earlier_ends, starts)
        self._end_us, self._sequence = int(ends[-1]), int(blocks["sequence"][-1])
        places = np.arange(_SAMPLES_IN[int(blocks["layout"][0])], dtype=np.float64)
        times = (((ends - starts) / counts)[:, None] * places).astype(np.int64)
        times += starts[:, None]
        return times
