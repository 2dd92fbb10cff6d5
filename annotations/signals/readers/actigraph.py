"""ActiGraph's .gt3x: a zip of settings and a log, which has a record for each second awake."""

import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from itertools import groupby, islice
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from annotations.core.dates import US_PER_DAY, is_plausible_date
from annotations.core.numbers import parse_number
from annotations.core.time import US_PER_S
from annotations.signals.readers.device_stream import (
    ACCELEROMETER,
    CUT_SHORT,
    DeviceStream,
    device_reading,
)
from annotations.signals.reading import Reading, SensorSource
from annotations.signals.steps import Times
from harweb import limits
from harweb.errors import InputError, is_disk_full

_DAMAGED = "The ActiGraph file is damaged or cut short. Copy it again, or export it from ActiLife."
_RECORD = struct.Struct("<BBIH")
"""A separator, the type, the second, and the length of the payload, after which is a checksum."""
_SEPARATOR = 0x1E
_LONGEST_RECORD = _RECORD.size + (1 << 16)
_TWELVE_BITS, _SIXTEEN_BITS = 0x00, 0x1A
_PIECE_SECONDS = 2000
_COUNTS_PER_G = {"NEO": 341.0, "CLE": 341.0, "MRA": 341.0, "MOS": 256.0, "TAS": 256.0}
_TICKS_ZERO_US = -719_162 * US_PER_DAY

Counts = NDArray[np.int16]


class _Second(NamedTuple):
    packing: int
    wall_s: int
    payload: bytes


def read(source: SensorSource, folder: Path) -> Reading:
    try:
        with zipfile.ZipFile(source.path) as archive:
            return _read(archive, source, folder)
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, OSError, ValueError) as error:
        if isinstance(error, InputError) or is_disk_full(error):
            raise
        raise InputError(_DAMAGED) from None


def shape(source: SensorSource) -> str:
    return "actigraph"


def _read(archive: zipfile.ZipFile, source: SensorSource, folder: Path) -> Reading:
    names = archive.namelist()
    log = next((name for name in ("log.bin", "activity.bin") if name in names), "")
    if not log or "info.txt" not in names:
        raise InputError("It holds no ActiGraph log. Export the raw data from ActiLife as CSV.")
    size = archive.getinfo(log).file_size
    limits.UNPACKED_BYTES.check(size)
    with archive.open("info.txt") as file:
        text = file.read(1 << 16).decode("utf-8-sig", "replace")
    info = {key: value.strip() for key, value in re.findall(r"(?m)^([^:\n]+):(.*)", text)}
    rate_hz = _number(info, "Sample Rate")
    counts_per_g = _number(info, "Acceleration Scale")
    counts_per_g = counts_per_g or _COUNTS_PER_G.get(info.get("Serial Number", "")[:3], 0)
    if not (1 <= rate_hz <= 10_000 and counts_per_g > 0):
        raise InputError("It states no rate or no scale. Export it from ActiLife as CSV.")
    stream, partial = DeviceStream(source, folder / "0", ACCELEROMETER, rate_hz), False
    with archive.open(log) as file:
        is_old = log == "activity.bin"
        pieces = _unbroken(file, info, rate_hz) if is_old else _logged(file, source, rate_hz)
        for counts, times in pieces:
            is_awake = counts.any(axis=1)
            stream.append(counts[is_awake] / np.float32(counts_per_g), times[is_awake])
            source.progress(file.tell() / size)
            if partial := source.first_part_only and file.tell() > 1 << 20 and file.tell() < size:
                break
    offset = re.match(r"(-?)(\d\d?:\d\d)", info.get("TimeZone", ""))
    found = stream.finish(
        source.stem,
        epoch_us=0,
        zone=f"{offset[1] or '+'}{offset[2]}" if offset else "",
        placement=f"{info.get('Side', '')} {info.get('Limb', '')}",
    )
    if found and found.health["gaps"]:
        source.remarks.note("Time in which the device slept, or was plugged in, is a gap.")
    return device_reading("ActiGraph", shape(source), [found], partial=partial)


def _number(info: dict[str, str], key: str) -> float:
    return parse_number(info.get(key, "").replace(",", ".")) or 0.0


def _logged(
    file: IO[bytes], source: SensorSource, rate_hz: float
) -> Iterator[tuple[Counts, Times]]:
    for (packing, _), run in groupby(_seconds(file, source), lambda s: (s.packing, len(s.payload))):
        while seconds := list(islice(run, _PIECE_SECONDS)):
            payloads = np.frombuffer(b"".join(second.payload for second in seconds), np.uint8)
            payloads = payloads.reshape(len(seconds), -1)
            if packing == _TWELVE_BITS:
                counts = _unpack(payloads)
            else:
                counts = payloads[:, : payloads.shape[1] // 6 * 6].copy().view("<i2").reshape(-1, 3)
            within = np.rint(np.arange(len(counts) // len(seconds)) * US_PER_S / rate_hz)
            starts = np.array([second.wall_s for second in seconds], np.int64) * US_PER_S
            yield counts, (starts[:, None] + within.astype(np.int64)).ravel()


def _seconds(file: IO[bytes], source: SensorSource) -> Iterator[_Second]:
    held, at, is_damaged = b"", 0, False
    while True:
        if len(held) - at < _LONGEST_RECORD and (more := file.read(1 << 20)):
            held, at = held[at:] + more, 0
        if len(held) - at <= _RECORD.size:
            break
        separator, packing, wall_s, length = _RECORD.unpack_from(held, at)
        end = at + _RECORD.size + length + 1
        if separator == _SEPARATOR and end <= len(held) and _checks(held[at:end]):
            if is_damaged:
                source.remarks.warn("Damaged records were left out, and their time is a gap.")
            if packing in (_TWELVE_BITS, _SIXTEEN_BITS) and length >= 6:
                yield _Second(packing, wall_s, held[at + _RECORD.size : end - 1])
            at, is_damaged = end, False
        else:
            following = held.find(_SEPARATOR, at + 1) % (len(held) + 1)
            is_damaged |= any(held[at:following])  # Zeros are padding.
            at = following
    if is_damaged or any(held[at:]):
        source.remarks.warn(CUT_SHORT)


def _checks(record: bytes) -> bool:
    return bool(np.bitwise_xor.reduce(np.frombuffer(record, np.uint8)) == 0xFF)


def _unbroken(
    file: IO[bytes], info: dict[str, str], rate_hz: float
) -> Iterator[tuple[Counts, Times]]:
    """Firmware before 3.0 writes samples alone, from the start that the settings give."""
    start_us, first = round(_number(info, "Start Date") / 10) + _TICKS_ZERO_US, 0
    if not is_plausible_date(start_us):
        raise InputError(_DAMAGED)
    while piece := file.read(9 * 100_000):
        counts = _unpack(np.frombuffer(piece, np.uint8)[None])
        elapsed = np.rint(np.arange(first, first + len(counts)) * (US_PER_S / rate_hz))
        first += len(counts)
        yield counts, start_us + elapsed.astype(np.int64)


def _unpack(payloads: NDArray[np.uint8]) -> Counts:
    """Each row holds numbers of twelve bits, in the order y, x, z."""
    rows, width = payloads.shape
    threes = np.pad(payloads, ((0, 0), (0, -width % 3))).reshape(rows, -1, 3).astype(np.uint16)
    first, middle, last = threes.transpose(2, 0, 1)
    pairs = np.stack([first << 8 | middle, middle << 12 | last << 4], axis=-1).view(np.int16) >> 4
    return pairs.reshape(rows, -1)[:, : width * 2 // 9 * 3].reshape(-1, 3)[:, [1, 0, 2]]
