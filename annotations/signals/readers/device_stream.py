"""What the readers of devices' own formats share: the user's corrections, and a sound clock."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.dates import US_PER_DAY, parse_zone, to_datetime
from annotations.core.names import name_key
from annotations.core.options import NO_COLUMN
from annotations.core.time import US_PER_S
from annotations.signals.channels import Channel, Quantity
from annotations.signals.corrections import correct_channels
from annotations.signals.naming import guess_kind, guess_placement
from annotations.signals.plausibility import complete_channels
from annotations.signals.reading import LabelRows, Reading, ReadStream, SensorSource
from annotations.signals.steps import Times
from annotations.signals.store import StoreWriter
from harweb import limits
from harweb.errors import InputError

PIECE_VALUES = 1 << 20
"""About as many values as a reader should hold at once."""
TEMPERATURE = Channel("temperature", Quantity.TEMPERATURE.value, unit="°C")
LIGHT = Channel("light", Quantity.LIGHT.value, unit="lux")
CUT_SHORT = "The file is cut short, and was read as far as it goes. Copy it again for the rest."
_LONGEST_PAUSE_US = 365 * US_PER_DAY


def vector(name: str, quantity: Quantity, unit: str) -> list[Channel]:
    return [Channel(f"{name}_{axis}", quantity.value, axis, unit) for axis in "xyz"]


ACCELEROMETER = vector("acc", Quantity.ACCELERATION, "g")


class DeviceStream:
    """Takes one stream's samples in pieces of shape (samples, channels), then describes it."""

    def __init__(
        self,
        source: SensorSource,
        folder: Path,
        channels: Sequence[Channel],
        rate_hz: float | None,
    ) -> None:
        skipped = set(map(name_key, source.options.skip_columns))
        self._kept = [n for n, c in enumerate(channels) if name_key(c.name) not in skipped]
        self._channels = [channels[place] for place in self._kept]
        self._source, self._folder, self._rate_hz = source, folder, rate_hz
        self._writer: StoreWriter | None = None
        self._latest_us: int | None = None
        self._shift_us = 0

    @property
    def first_us(self) -> int:
        return self._writer.first_us if self._writer else 0

    def append(self, values: NDArray[Any], times_us: Times | None = None) -> None:
        if not (len(values) and self._kept):
            return
        if len(self._kept) < values.shape[1]:
            values = values[:, self._kept]
        if missing := self._source.options.missing:
            values = np.where(values == np.float32(missing), np.nan, values)
        if not self._writer:
            self._writer = StoreWriter(self._folder, self._corrected(values), self._rate_hz)
        limits.UNPACKED_BYTES.check(4 * (self._writer.count + len(values)) * values.shape[1])
        self._writer.append(values, None if times_us is None else self._in_order(times_us))

    def finish(
        self, name: str, *, epoch_us: int | None = None, zone: str = "", placement: str = ""
    ) -> ReadStream | None:
        """`epoch_us` is what the device's wall clock showed, since 1970, at the times' zero."""
        if not self._writer:
            return None
        options, store = self._source.options, self._writer.finish()
        tzinfo = parse_zone(options.zone or zone)
        start = None if epoch_us is None else to_datetime(epoch_us + self.first_us)
        return ReadStream.of_store(
            self._folder,
            name=name,
            kind=options.kind or guess_kind(store.channels),
            placement=options.placement or guess_placement(name) or guess_placement(placement),
            start=start and start.replace(tzinfo=tzinfo),
            zone=str(tzinfo or ""),
            first_us=self.first_us,
            column_names=tuple(channel.name for channel in self._channels),
        )

    def _corrected(self, values: NDArray[Any]) -> list[Channel]:
        options, names = self._source.options, [channel.name for channel in self._channels]
        stated = correct_channels(self._channels, options)
        finite = np.where(np.abs(values) < 1e30, values, np.nan).astype(np.float32)
        completed = complete_channels(stated, finite, self._source.remarks)
        return correct_channels(completed, options, names)

    def _in_order(self, times: Times) -> Times:
        """Jitter is levelled. After a clock is reset, the samples run on."""
        times = times + self._shift_us if self._shift_us else times
        before = int(times[0]) if self._latest_us is None else self._latest_us
        goes_back = times[0] < before or bool(np.any(times[1:] < times[:-1]))
        if goes_back or times[-1] - before > _LONGEST_PAUSE_US:
            steps = np.diff(times, prepend=before)
            resets = (steps < -US_PER_S) | (steps > _LONGEST_PAUSE_US)
            if resets.any():
                self._source.remarks.warn(
                    "The clock leaps, as if it was reset; the samples run on from there."
                )
                shifts = np.cumsum(resets * (round(US_PER_S / (self._rate_hz or 1)) - steps))
                times = times + shifts
                self._shift_us += int(shifts[-1])
            times = np.maximum.accumulate(times.clip(before))
        self._latest_us = int(times[-1])
        return times


def device_reading(
    format: str, shape: str, streams: Iterable[ReadStream | None], *, partial: bool
) -> Reading:
    found = tuple(filter(None, streams))
    if not found:
        raise InputError(
            "The file holds no samples that can be read. Download it from the device again."
        )
    return Reading(format, shape, found, time_column="timestamps", partial=partial)


def with_events(
    streams: Sequence[ReadStream], events: dict[str, LabelRows], source: SensorSource
) -> list[ReadStream]:
    """Give the longest stream the file's events, whose times are on the clock of `first_us`."""
    if not streams or source.options.label_column.lower() == NO_COLUMN:
        return list(streams)
    limits.LABELS.check(sum(map(len, events.values())))
    longest = max(streams, key=lambda stream: stream.duration_us)
    zero_us = longest.first_us
    labels = {
        tier: [(start - zero_us, end - zero_us, text) for start, end, text in rows]
        for name, listed in events.items()
        for tier, rows in _without_overlaps(name, listed).items()
    }
    return [replace(s, labels=labels) if s is longest else s for s in streams]


def _without_overlaps(name: str, events: LabelRows) -> dict[str, LabelRows]:
    """Activities that hold at once, such as a sleep stage and an arousal, get a tier each."""
    by_text: dict[str, LabelRows] = {}
    for event in sorted(events):
        by_text.setdefault(name_key(event[2]), []).append(event)
    tiers: list[LabelRows] = []
    spans: list[Times] = []
    for rows in sorted(by_text.values(), key=lambda rows: -sum(b - a for a, b, _ in rows)):
        own = np.array([row[:2] for row in rows if row[1] > row[0]], np.int64).reshape(-1, 2)
        place = next((n for n, taken in enumerate(spans) if not _overlap(own, taken)), len(tiers))
        if place == len(tiers):
            tiers.append([])
            spans.append(own[:0])
        tiers[place] += rows
        spans[place] = np.vstack([spans[place], own])
    return {f"{name} {n + 1}" if n else name: sorted(rows) for n, rows in enumerate(tiers)}


def _overlap(ordered: Times, others: Times) -> bool:
    if not len(ordered):
        return False
    earlier = np.searchsorted(ordered[:, 0], others[:, 1])
    reach = np.maximum.accumulate(ordered[:, 1])[earlier - 1]
    return bool(np.any((earlier > 0) & (reach > others[:, 0])))
