"""EDF and BDF, with or without their plus: a stream for each rate, and annotations as labels."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from annotations.core.dates import EPOCH
from annotations.core.options import is_rate
from annotations.core.time import US_PER_S, to_us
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

_DAMAGED = "The EDF or BDF header is damaged or cut short. Export or copy the file again."
_SIGNAL_FIELD_BYTES = (16, 80, 8, 8, 8, 8, 8, 80, 8, 32)
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_ANNOTATION = re.compile(
    rb"([-+]\d{1,9}(?:\.\d*)?)(?:\x15(\d{1,9}(?:\.\d*)?))?\x14([^\x00]*)\x14\x00"
)

Records = NDArray[np.uint8]


@dataclass(frozen=True)
class _Signal:
    name: str
    unit: str
    gain: float
    offset: float
    count: int
    """Of samples in a record."""
    place: slice
    """Its bytes within a record."""
    is_text: bool

    def counts(self, records: Records) -> NDArray[np.integer]:
        samples = np.ascontiguousarray(records[:, self.place]).reshape(
            len(records) * self.count, -1
        )
        if samples.shape[1] == 2:
            return samples.view("<i2").ravel()
        return np.pad(samples, ((0, 0), (1, 0))).view("<i4").ravel() >> 8


@dataclass(frozen=True)
class _Header:
    format: str
    start_us: int | None
    has_gaps: bool
    records: int
    """-1 if the recorder was not stopped in time to count them."""
    record_s: float
    signals: list[_Signal]


def read(source: SensorSource, folder: Path) -> Reading:
    with source.path.open("rb") as file:
        header = _read_header(file)
        by_rate = _by_rate(header)
        streams = {
            rate_hz: DeviceStream(
                source,
                folder / str(number),
                [guess_channel(signal.name, signal.unit) for signal in signals],
                rate_hz,
            )
            for number, (rate_hz, signals) in enumerate(by_rate.items())
        }
        events = _Events(header)
        for records in _records(file, header, source):
            onsets = events.add(records)
            for rate_hz, signals in by_rate.items():
                values = np.array([s.counts(records) * s.gain + s.offset for s in signals]).T
                within = np.rint(np.arange(signals[0].count) * US_PER_S / rate_hz).astype(np.int64)
                times = (onsets[:, None] + within).ravel() if header.has_gaps else None
                streams[rate_hz].append(values, times)
            if source.first_part_only:
                break
        partial = source.first_part_only and bool(file.read(1))
    epoch_us = None if header.start_us is None else header.start_us + events.zero_us
    finished = (
        stream.finish(
            f"{source.stem} {rate_hz:.4g} Hz" if len(streams) > 1 else source.stem,
            epoch_us=epoch_us,
        )
        for rate_hz, stream in streams.items()
    )
    found = with_events(list(filter(None, finished)), events.by_tier, source)
    return device_reading(header.format, shape(source), found, partial=partial)


def shape(source: SensorSource) -> str:
    with source.path.open("rb") as file:
        return shape_of([signal.name for signal in _read_header(file).signals], (), source.stem)


def _read_header(file: BinaryIO) -> _Header:
    fixed = file.read(256).decode("latin-1")
    if not fixed.startswith(("0 ", "\xffBIOSEMI")):
        raise InputError(
            "This is not the European Data Format. If it is an eye tracker's, export it as text."
        )
    try:
        count, records = int(fixed[252:256]), int(fixed[236:244])
        record_s = float(fixed[244:252].replace(",", "."))
    except ValueError:
        raise InputError(_DAMAGED) from None
    limits.COLUMNS.check(count)
    described = file.read(256 * max(count, 0))
    if count < 1 or len(described) < 256 * count:
        raise InputError(_DAMAGED)
    is_bdf = fixed[0] == "\xff"
    signals = list(_signals(described, count, 3 if is_bdf else 2))
    has_gaps = fixed[195:197] == "+D" and any(signal.is_text for signal in signals)
    return _Header(
        "BDF" if is_bdf else "EDF", _start_us(fixed), has_gaps, records, record_s, signals
    )


def _signals(described: bytes, count: int, sample_bytes: int) -> Iterator[_Signal]:
    fields, at = [], 0
    for width in _SIGNAL_FIELD_BYTES:
        fields.append([_text(described[at + n * width :][:width]) for n in range(count)])
        at += count * width
    names, at = unique_names(fields[0]), 0
    for name, (label, _, unit, *ranges, _, samples, _) in zip(
        names, zip(*fields, strict=True), strict=True
    ):
        try:
            low, high, least, most = (float(text.replace(",", ".") or 0) for text in ranges)
            place = slice(at, at := at + int(samples) * sample_bytes)
        except ValueError:
            raise InputError(_DAMAGED) from None
        if place.stop < place.start or at > 1 << 28:
            raise InputError(_DAMAGED)
        is_scaled = low != high and least != most
        gain = (high - low) / (most - least) if is_scaled else 1.0
        offset = low - least * gain if is_scaled else 0.0
        is_text = label in _ANNOTATIONS
        yield _Signal(name, tidy_unit(unit), gain, offset, int(samples), place, is_text)


def _text(raw: bytes) -> str:
    try:
        text = raw.decode()
    except UnicodeDecodeError:
        text = raw.decode("latin-1")
    return text.replace("\0", " ").strip()


def _start_us(fixed: str) -> int | None:
    """An anonymised file has no date. The year has two digits, from 1985."""
    with suppress(ValueError):
        day, month, year, *clock = (
            int(fixed[at : at + 2]) for at in (168, 171, 174, 176, 179, 182)
        )
        start = datetime(1985 + (year - 85) % 100, month, day, clock[0], clock[1], clock[2])
        if not fixed[88:].startswith("Startdate X") and (day, month, year) != (1, 1, 85):
            return (start - EPOCH) // timedelta(microseconds=1)
    return None


def _is_trigger(signal: _Signal, header: _Header) -> bool:
    return header.format == "BDF" and signal.name == "Status"


def _by_rate(header: _Header) -> dict[float, list[_Signal]]:
    by_rate: dict[float, list[_Signal]] = {}
    for signal in header.signals:
        if signal.count and not (signal.is_text or _is_trigger(signal, header)):
            if not (header.record_s > 0 and is_rate(signal.count / header.record_s)):
                raise InputError(_DAMAGED)
            by_rate.setdefault(signal.count / header.record_s, []).append(signal)
    if not by_rate:
        raise InputError(
            "It holds annotations and no signals. Export them as a table of start, end and label."
        )
    return dict(sorted(by_rate.items(), reverse=True))


def _records(file: BinaryIO, header: _Header, source: SensorSource) -> Iterator[Records]:
    width = header.signals[-1].place.stop
    whole, rest = divmod(source.path.stat().st_size - file.tell(), width)
    if whole < header.records or (rest and header.records <= 0):
        source.remarks.warn(CUT_SHORT)
    elif whole > header.records > 0:
        source.remarks.warn("The file holds more records than its header says. All were read.")
    step = max(2 * PIECE_VALUES // width, 1)
    for first in range(0, whole, step):
        piece = file.read(min(step, whole - first) * width)
        source.progress(min((first + step) / whole, 1.0))
        yield np.frombuffer(piece, np.uint8).reshape(-1, width)


class _Events:
    """Gathers annotations and BioSemi's triggers, in microseconds from the first sample."""

    def __init__(self, header: _Header) -> None:
        self.by_tier: dict[str, LabelRows] = {}
        self.zero_us = 0
        """How long after the header's whole second the first sample was taken."""
        self._header = header
        self._next_us: float | None = None
        self._trigger = 0

    def add(self, records: Records) -> Times:
        """Return when each record begins."""
        texts = [signal for signal in self._header.signals if signal.is_text]
        onsets = np.empty(len(records), np.int64)
        for number, record in enumerate(records):
            found = _ANNOTATION.findall(
                b"\0".join(record[s.place].tobytes() for s in texts) + b"\0"
            )
            if self._next_us is None:
                self.zero_us, self._next_us = to_us(float(found[0][0])) if found else 0, 0.0
            if found and self._header.has_gaps:
                self._next_us = to_us(float(found[0][0])) - self.zero_us
            onsets[number] = round(self._next_us)
            self._next_us += self._header.record_s * US_PER_S
            for onset, duration, listed in found:
                start_us = to_us(float(onset)) - self.zero_us
                for text in filter(None, map(_text, listed.split(b"\x14"))):
                    row = (start_us, start_us + to_us(float(duration or 0)), text)
                    self.by_tier.setdefault("annotations", []).append(row)
        for signal in self._header.signals:
            if signal.count and _is_trigger(signal, self._header):
                self._add_triggers(signal, records, onsets)
        limits.LABELS.check(sum(map(len, self.by_tier.values())))
        return onsets

    def _add_triggers(self, signal: _Signal, records: Records, onsets: Times) -> None:
        codes = signal.counts(records) & 0xFFFF  # The high byte is the amplifier's own state.
        for place in np.flatnonzero((np.diff(codes, prepend=self._trigger) != 0) & (codes > 0)):
            record, sample = divmod(int(place), signal.count)
            time_us = int(onsets[record]) + to_us(sample * self._header.record_s / signal.count)
            self.by_tier.setdefault("triggers", []).append((time_us, time_us, str(codes[place])))
        self._trigger = int(codes[-1])
