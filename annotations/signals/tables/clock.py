"""Find the time column, wherever it stands and however it counts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import timedelta, timezone

import numpy as np
import polars as pl
from numpy.typing import NDArray

from annotations.signals.dates import US_PER_DAY, Moment, find_date_order, parse_moment
from annotations.signals.naming import guess_quantity, words
from annotations.signals.options import US_PER_TIME_UNIT, ReadOptions
from annotations.signals.tables.preamble import Hints
from annotations.signals.tables.stamps import parse_stamps
from annotations.signals.tables.table import Batch, ColumnTypes, Table
from annotations.signals.tables.time_units import Scale, find_scale, typical_step
from annotations.signals.units import known_unit, split_unit
from harweb.errors import InputError

_TIME_NAME = re.compile(
    r"time(?! ?zone)|stamp|elapsed|epoch?\b|\bunix|\butc\b|^ts?\b|\bts\b|clock|\bticks?\b|zeit"
    r"|^temps\b|tiempo|^tempo\b|tijd|^tid\b|czas|^date|^datum|время|时间|時間|時刻"
)
_COUNTER_NAME = re.compile(
    r"^(?:(?:packet|sample|frame|row|record|logging) ?)?"
    r"(?:counter|count|index|idx|number|num|no|nr|id|n|i|seq|sequence|n ?seq)$"
    r"|^(?:packet|sample|frame|row|record|logging ?sample|unnamed)s?(?: 0)?$|^$"
)
_CALENDAR_NAMES = ("year", "month", "day", "weekday", "timezone", "time zone", "tz", "utc offset")
_HOUR_US = 3_600_000_000
_FARTHEST_US = 2.0**61


@dataclass(frozen=True)
class Clock:
    """Time is the sum of its parts, such as a date column and a time column."""

    parts: tuple[tuple[int, float | None], ...]
    """Each column with its microseconds per unit, or None for dates and times as text."""
    names: tuple[str, ...]
    scale: Scale
    first_values_us: NDArray[np.float64]
    date_order: str = ""
    zone: str = ""
    wraps_us: tuple[float, ...] = ()
    """The spans after which this clock may begin again."""
    is_counter: bool = False
    is_time_of_day: bool = False

    @property
    def column(self) -> int:
        return self.parts[0][0]

    @property
    def types(self) -> ColumnTypes:
        return {column: pl.String if tick is None else pl.Float64 for column, tick in self.parts}

    @property
    def step_us(self) -> float:
        return typical_step(self.first_values_us[:: -1 if self.runs_backwards else 1])

    @property
    def runs_backwards(self) -> bool:
        steps = np.diff(self.first_values_us)
        return bool(np.sum(steps < 0) > max(10 * np.sum(steps > 0), 1))

    def read(self, batch: Batch) -> pl.Series:
        """Return microseconds, null where a row has no time."""
        total = pl.Series([self.scale.origin_us or 0], dtype=pl.Int64)
        for (column, tick_us), name in zip(self.parts, self.names, strict=True):
            if tick_us is None:
                total = parse_stamps(batch, column, name, self.date_order) + total
                continue
            counted = batch[column].to_numpy() * tick_us
            counted[~(np.abs(counted) < _FARTHEST_US)] = np.nan
            total = pl.Series(np.rint(counted)).cast(pl.Int64, strict=False) + total
        return total


@dataclass(frozen=True)
class TimeColumns:
    clocks: list[Clock]
    """The best first."""
    counters: list[int]
    used: set[int]
    """All that tell time or count rows, and so are no channels."""


def find_time_columns(
    table: Table, columns: Sequence[int], options: ReadOptions, hints: Hints, is_motion: bool
) -> TimeColumns:
    finder = _Finder(table, options, hints, is_motion)
    found = [clock for column in columns if (clock := finder.clock(column))]
    counters = [column for column in columns if finder.is_counter(column)]
    clocks = finder.join_parts([c for c in found if c.column not in counters], columns)
    used = {clock.column for clock in found} | set(counters)
    used |= {column for clock in clocks for column, _ in clock.parts}
    used |= {column for column in columns if finder.text(column) in _CALENDAR_NAMES}
    return TimeColumns(sorted(clocks, key=_merit, reverse=True), counters, used)


def counter_clock(table: Table, column: int, rate_hz: float) -> Clock | None:
    """A packet counter shows where samples were lost, if it mostly counts in ones."""
    values, tick_us = table.numbers(column), 1e6 / rate_hz
    if len(values) < 2 or np.mean(np.diff(values) == 1) < 0.8:
        return None
    return Clock(
        ((column, tick_us),),
        (table.names[column],),
        Scale(tick_us),
        values * tick_us,
        wraps_us=_counter_wraps(tick_us, (4, 8, 16, 24, 32)),
        is_counter=True,
    )


def _counter_wraps(tick_us: float, bits: Sequence[int] = (16, 24, 31, 32)) -> tuple[float, ...]:
    return tuple(2**count * tick_us for count in bits)


def _merit(clock: Clock) -> tuple[float, ...]:
    """Prefer the clock that ticks with every row, whose unit is sure, and that is even."""
    steps = np.diff(clock.first_values_us)
    if not steps.any():
        return (0,)
    usual = np.median(np.abs(steps[steps != 0]))
    unevenness = np.mean(np.abs(np.abs(steps) - usual) > 0.3 * usual)
    return (
        1 + round(float(np.mean(steps != 0)), 1),
        clock.scale.doubt < 2,
        -round(float(unevenness), 1),
        -clock.scale.doubt,
        clock.parts[0][1] is not None and clock.scale.tick_us != US_PER_DAY,
        clock.scale.origin_us is not None,
    )


class _Finder:
    def __init__(self, table: Table, options: ReadOptions, hints: Hints, is_motion: bool) -> None:
        self.table, self.options, self.hints, self.is_motion = table, options, hints, is_motion
        self.chosen = None
        if options.time_column and options.time_column.lower() != "none":
            self.chosen = table.find(options.time_column, "--time-column")

    def text(self, column: int) -> str:
        return " ".join(words(split_unit(self.table.names[column])[0]))

    def unit(self, column: int) -> str:
        name = self.table.names[column]
        stated = known_unit(self.table.units.get(column, "")) or split_unit(name)[1]
        parts = words(name)
        glued = re.search(
            r"(?:time|stamp|elapsed)(ms|us|ns|millis|nanos|micros|secs?)$", "".join(parts)
        )
        spelled = map(known_unit, [*reversed(parts), glued[1] if glued else ""])
        units = ("us" if stated == "µS" else stated, *spelled)
        return next((unit for unit in units if unit in US_PER_TIME_UNIT), "")

    def is_counter(self, column: int) -> bool:
        values = self.table.numbers(column)
        if column == self.chosen or not len(values) or np.any(values != np.round(values)):
            return False
        steps = np.diff(values)
        if self.table.is_named(column):
            text = self.text(column)
            rises = len(values) < 2 or np.mean(steps > 0) > 0.8
            return ("counter" in text.split()[-1:] and "step" not in text) or (
                bool(_COUNTER_NAME.match(text)) and bool(rises)
            )
        is_epoch = 1e9 < values[0] < 4e9
        return column < 2 and len(values) > 2 and np.mean(steps == 1) > 0.9 and not is_epoch

    def clock(self, column: int) -> Clock | None:
        cells, values = self.table.cells(column), self.table.numbers(column)
        if len(values):
            return self._counting_clock(column, values)
        probe = cells[:: len(cells) // 20 + 1]
        if probe and 2 * sum(parse_moment(cell) is not None for cell in probe) > len(probe):
            return self._written_clock(column, cells)
        is_plainly_time = self.text(column) in ("time", "timestamp", "datetime", "date time")
        if cells and (column == self.chosen or (is_plainly_time and not self.options.time_column)):
            raise InputError(
                f"“{cells[0][:60]}” in the column “{self.table.names[column]}” is not a date or a "
                "time that harweb knows. Write it as 2024-01-31 13:45:00.250, or ignore it with "
                "--time-column none --rate HZ."
            )
        return None

    def _counting_clock(self, column: int, values: NDArray[np.float64]) -> Clock | None:
        if self.text(column) in ("date", "datum") and 19e6 < values[0] < 21e6:  # 20240131
            return None
        unit = self.unit(column)
        steps = np.diff(values)
        rises, falls = np.sum(steps > 0), np.sum(steps < 0)
        is_ordered = min(rises, falls) <= max(0.2 * max(rises, falls), 1 if rises > 2 else 0)
        text = self.text(column)
        is_plain = text in ("time", "timestamp", "time stamp")
        is_named = bool(_TIME_NAME.search(text) or known_unit(text) in US_PER_TIME_UNIT)
        tick_us = US_PER_TIME_UNIT.get(self.options.time_unit or unit, self.hints.tick_us)
        rate_hz = self.options.rate_hz or self.hints.rate_hz
        scale = find_scale(values[:: -1 if falls > rises else 1], tick_us, rate_hz, self.is_motion)
        if not (column == self.chosen or is_plain or (is_named and is_ordered)):
            # With no name to go by, it takes a steady climb: in first place, or as a date.
            if guess_quantity(text) or text in ("x", "y", "z") or len(steps) < 4:
                return None
            usual = typical_step(values)
            is_steady = falls <= len(steps) / 50 and rises > 0 and _is_even(steps, usual)
            is_date = scale.is_utc and falls <= len(steps) / 50 and rises > 0
            is_leading = not any(
                len(self.table.numbers(c)) and not self.is_counter(c) for c in range(column)
            )
            if not (is_date or (is_steady and (is_leading or unit) and len(self.table.names) > 1)):
                return None
            if self.table.is_named(column) and split_unit(self.table.names[column])[1] and not unit:
                return None
        wraps = () if scale.origin_us is not None else (*_counter_wraps(scale.tick_us), US_PER_DAY)
        name = self.table.names[column]
        return Clock(
            ((column, scale.tick_us),), (name,), scale, values * scale.tick_us, wraps_us=wraps
        )

    def _written_clock(self, column: int, cells: list[str]) -> Clock:
        name = self.table.names[column]
        last = [row[column] for row in self.table.tail]
        order = self.options.date_order or self.hints.date_order or _order_in_name(name)
        order = order or find_date_order([*cells, *last])
        moments: list[Moment] = [m for cell in cells if (m := parse_moment(cell, order))]
        if not moments:
            raise InputError(
                f"“{cells[0]}” in “{name}” is no date if read as {order}. Check --date-order."
            )
        first = moments[0]
        zone = ""
        if first.utc_offset_s is not None:
            zone = str(timezone(timedelta(seconds=first.utc_offset_s)))
        elif stated := re.search(r"[-+]\d\d:?\d\d|\b(?:UTC|GMT)\b", name.replace("_", " "), re.I):
            zone = stated[0]
        scale = Scale(1.0, 0 if first.has_date else None, is_utc=first.utc_offset_s is not None)
        has_hours = cells[0].count(":") > 1
        wraps = (US_PER_DAY, US_PER_DAY // 2) if has_hours else (_HOUR_US,)
        values = np.array([moment.utc_us for moment in moments], dtype=np.float64)
        return Clock(
            ((column, None),), (name,), scale, values, order, zone, wraps,
            is_time_of_day=has_hours and not first.has_date,
        )  # fmt: skip

    def join_parts(self, clocks: list[Clock], columns: Sequence[int]) -> list[Clock]:
        """Join a date to its time of day, and whole seconds to their fraction."""
        dates = [
            clock
            for clock in clocks
            if clock.parts[0][1] is None
            and clock.scale.origin_us is not None
            and not np.any(clock.first_values_us % US_PER_DAY)
        ]
        joined = []
        for clock in [*self._by_hand(columns), *clocks]:
            if any(clock.column in dict(earlier.parts) for earlier in joined):
                continue
            if clock.is_time_of_day and dates:
                scale = replace(clock.scale, origin_us=0)
                clock = _add(clock, dates[0].parts[0], dates[0].names[0], dates[0].first_values_us)
                clock = replace(
                    clock, scale=scale, date_order=dates[0].date_order, is_time_of_day=False
                )
            if not np.any(clock.first_values_us % 1e6) and not any(clock is date for date in dates):
                clock = self._with_fraction(clock, columns)
            joined.append(clock)
        return joined

    def _by_hand(self, columns: Sequence[int]) -> list[Clock]:
        """Hour, minute and second in a column each."""
        by_unit = {known_unit(self.text(column)): column for column in columns}
        if not {"h", "min", "s"} <= set(by_unit):
            return []
        seconds = by_unit["s"]
        clock = Clock(
            ((seconds, 1e6),), (self.table.names[seconds],), Scale(1e6),
            self.table.numbers(seconds) * 1e6, wraps_us=(US_PER_DAY,), is_time_of_day=True,
        )  # fmt: skip
        for unit in ("min", "h"):
            clock = self._add_column(clock, by_unit[unit], US_PER_TIME_UNIT[unit])
        return [clock]

    def _with_fraction(self, clock: Clock, columns: Sequence[int]) -> Clock:
        for column in columns:
            last_word = known_unit((self.text(column).split() or [""])[-1])
            if last_word in ("ms", "us", "ns") and column not in dict(clock.parts):
                fractions = self.table.numbers(column) * US_PER_TIME_UNIT[last_word]
                is_adjacent = any(abs(column - other) == 1 for other, _ in clock.parts)
                if is_adjacent and len(fractions) and 0 <= fractions.min() <= fractions.max() < 1e6:
                    return self._add_column(clock, column, US_PER_TIME_UNIT[last_word])
        return clock

    def _add_column(self, clock: Clock, column: int, tick_us: float) -> Clock:
        values_us = self.table.numbers(column) * tick_us
        return _add(clock, (column, tick_us), self.table.names[column], values_us)


def _add(
    clock: Clock, part: tuple[int, float | None], name: str, values_us: NDArray[np.float64]
) -> Clock:
    count = min(len(values_us), len(clock.first_values_us))
    total = clock.first_values_us[:count] + values_us[:count]
    return replace(
        clock, parts=(*clock.parts, part), names=(*clock.names, name), first_values_us=total
    )


def _is_even(steps: NDArray[np.float64], usual: float) -> bool:
    if len(steps) >= 100:  # No measured signal climbs for this long without a dip.
        return bool(np.mean(steps > 0) > 0.5)
    return bool(np.mean(np.abs(steps - usual) <= 0.5 * usual) >= 0.8)


def _order_in_name(name: str) -> str:
    spelled = re.search(r"\b(dd?)[-/.]mm?[-/.]y|\bmm?[-/.]dd?[-/.]y", name, re.IGNORECASE)
    return "" if not spelled else "dmy" if spelled[1] else "mdy"
