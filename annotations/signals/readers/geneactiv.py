"""GENEActiv's .bin: lines of settings, then pages that each end in a line of hexadecimal."""

import re
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from annotations.core.dates import parse_moment
from annotations.core.numbers import parse_number
from annotations.core.time import US_PER_S
from annotations.signals.channels import Channel
from annotations.signals.pyramid import Values
from annotations.signals.readers.device_stream import (
    ACCELEROMETER,
    CUT_SHORT,
    LIGHT,
    TEMPERATURE,
    DeviceStream,
    device_reading,
)
from annotations.signals.reading import Reading, SensorSource
from annotations.signals.steps import Times
from harweb.errors import InputError

_CHANNELS = (*ACCELEROMETER, LIGHT, Channel("button"), TEMPERATURE)
_PIECE_PAGES = 500
_SAMPLE_BYTES = 6

Settings = dict[str, str]


class _Page(NamedTuple):
    wall_us: int
    rate_hz: float
    celsius: float
    samples: bytes


def read(source: SensorSource, folder: Path) -> Reading:
    with source.path.open("rb") as file:
        sections = _sections(file)
        settings = next(sections)[0]
        calibration = _calibration(settings)
        rate_hz = _number(settings, "Measurement Frequency") or None
        stream = DeviceStream(source, folder / "0", _CHANNELS, rate_hz)
        pages = _pages(sections, source, _number(settings, "Number of Pages"))
        while piece := list(islice(pages, _PIECE_PAGES)):
            stream.append(_values(piece, calibration), _times(piece))
            source.progress(file.tell() / source.path.stat().st_size)
            if source.first_part_only:
                break
        partial = bool(file.read(1))
    found = stream.finish(
        source.stem,
        epoch_us=0,
        zone=settings.get("Time Zone", ""),
        placement=settings.get("Device Location Code", ""),
    )
    return device_reading("GENEActiv", shape(source), [found], partial=partial)


def shape(source: SensorSource) -> str:
    return "geneactiv"


def _sections(file: BinaryIO) -> Iterator[tuple[Settings, str]]:
    """Yield the header and then each page: its settings, and its last line that is none."""
    settings, samples = Settings(), ""
    for raw in chain(iter(lambda: file.readline(1 << 16), b""), [b"Recorded Data"]):
        line = raw.decode("latin-1").strip("\0 \t\r\n")
        key, colon, value = line.partition(":")
        if line == "Recorded Data":
            yield settings, samples
            settings, samples = {}, ""
        elif colon and len(settings) < 200:
            settings[key] = value.strip()
        elif line:
            samples = line


def _number(settings: Settings, key: str) -> float:
    number = re.match(r"-?\d{1,9}([.,]\d+)?", settings.get(key, ""))
    return (number and parse_number(number[0].replace(",", "."))) or 0.0


def _calibration(settings: Settings) -> Values:
    """Return the gains and the offsets of x, y, z and light."""
    gains = np.array([_number(settings, f"{axis} gain") for axis in "xyz"])
    if not gains.all():
        raise InputError("The header has no calibration. Extract it from the device again.")
    offsets = np.array([_number(settings, f"{axis} offset") for axis in "xyz"])
    lux = _number(settings, "Lux") / (_number(settings, "Volts") or np.nan)
    return np.array([[*(100 / gains), lux], [*(-offsets / gains), 0]], np.float32)


def _pages(
    sections: Iterator[tuple[Settings, str]], source: SensorSource, stated: float
) -> Iterator[_Page]:
    seen = damaged = 0
    is_cut = False
    for settings, digits in sections:
        seen += 1
        moment = parse_moment(settings.get("Page Time", ""))
        rate_hz = _number(settings, "Measurement Frequency")
        is_cut = len(digits) < 300 * 2 * _SAMPLE_BYTES
        try:
            samples = bytes.fromhex(digits[: len(digits) - len(digits) % (2 * _SAMPLE_BYTES)])
        except ValueError:
            samples = b""
        if moment and moment.has_date and rate_hz >= 1 and samples and " " not in digits:
            yield _Page(moment.wall_us, rate_hz, _number(settings, "Temperature"), samples)
        else:
            damaged += 1
    if damaged:
        source.remarks.warn(f"Damaged pages were left out, and their time is a gap: {damaged:,}.")
    if is_cut or seen < stated:
        source.remarks.warn(CUT_SHORT)


def _values(pages: list[_Page], calibration: Values) -> Values:
    """A sample has twelve bits for each axis, ten for light, and one for the button."""
    packed = np.frombuffer(b"".join(page.samples for page in pages), ">u2").reshape(-1, 3)
    first, middle, last = packed.T.astype(np.uint16)
    axes = np.array([first, first << 12 | middle >> 4, middle << 8 | last >> 8]).view(np.int16)
    values = np.empty((len(packed), len(_CHANNELS)), np.float32)
    values[:, :3], values[:, 3], values[:, 4] = axes.T >> 4, last >> 2 & 1023, last >> 1 & 1
    values[:, :4] = values[:, :4] * calibration[0] + calibration[1]
    counts = [len(page.samples) // _SAMPLE_BYTES for page in pages]
    values[:, 5] = np.repeat([page.celsius for page in pages], counts)
    return values


def _times(pages: list[_Page]) -> Times:
    def of(page: _Page) -> Times:
        places = np.arange(len(page.samples) // _SAMPLE_BYTES)
        return page.wall_us + np.rint(places * (US_PER_S / page.rate_hz)).astype(np.int64)

    return np.concatenate([of(page) for page in pages])
