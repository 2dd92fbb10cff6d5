"""Find the time column, wherever it stands and however it counts."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta, timezone
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from annotations.core.dates import (
    US_PER_DAY,
    find_date_order,
    is_plausible_date,
    parse_moment,
    stated_date_order,
)
from annotations.core.options import NO_COLUMN, US_PER_TIME_UNIT, ReadOptions
from annotations.core.time import US_PER_S
from annotations.signals.naming import guess_quantity, words
from annotations.signals.tables import stamps
from annotations.signals.tables.clock import Clock, Part, counter_wraps
from annotations.signals.tables.clock_parts import join_parts
from annotations.signals.tables.preamble import Hints
from annotations.signals.tables.table import Table
from annotations.signals.tables.time_units import Scale, find_scale, typical_step
from annotations.signals.units import known_unit, split_unit
from harweb.errors import InputError

_TIME_NAME = re.compile(
    r"time(?! ?(?:zone|out))|stamp|elapsed|epoch?\b|\bunix|\butc\b|^ts?\b|\bts\b|clock|\bticks?\b"
    r"|zeit|^temps\b|tiempo|^tempo\b|tijd|^tid\b|czas|^date|^datum|время|时间|時間|時刻"
)
_STEP_NAME = re.compile(
    r"^(?:d ?t|delta ?(?:t|time)|time ?(?:diff\w*|delta)|time (?:from|since) (?:previous|last))\b"
)
_COUNTER_NAME = re.compile(
    r"^(?:(?:packet|sample|frame|row|record|logging) ?)?"
    r"(?:counter|count|index|idx|number|num|no|nr|id|n|i|seq|sequence|n ?seq)$"
    r"|^(?:packet|sample|(?:sub ?)?frame|row|record|logging ?sample|unnamed)s?(?: 0)?$|^$"
    r"|\b(?:seq|sequence|idx)(?: (?:number|num|no|id))?$"
)
_CALENDAR_NAME = re.compile(r"(?:utc )?(?:year|month|day|weekday)|utc offset|time ?zone|tz")
_DATE_NAMES = ("date", "datum", "day")
_PLAINLY_TIME = ("time", "timestamp", "time stamp")
_HOUR_US = 3_600_000_000

Numbers = NDArray[np.float64]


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
    counters = [column for column in columns if finder.is_counter(column)]
    found = [clock for c in columns if c not in counters and (clock := finder.clock(c))]
    # Beside a clock that says so, a column that merely climbs is a measurement, such as distance.
    if any(finder.says_it_is_time(clock) and clock.step_us for clock in found):
        found = [c for c in found if finder.says_it_is_time(c) or not table.is_named(c.column)]
    clocks = join_parts(table, found, columns)
    used = {column for clock in (*found, *clocks) for column in clock.types} | set(counters)
    used |= {c for c in columns if _CALENDAR_NAME.fullmatch(table.text(c))}
    # Vicon's sub frame counts within a frame, and so shows no lost samples.
    within = {column for column in columns if table.text(column) == "sub frame"}
    counters, used = [column for column in counters if column not in within], used | within
    return TimeColumns(sorted(clocks, key=_merit, reverse=True), counters, used)


def _merit(clock: Clock) -> tuple[float, ...]:
    """Prefer the clock that ticks with every row, whose unit is sure, and that is even."""
    steps = np.diff(clock.first_values_us)
    if not steps.any():
        return (0,)
    usual = np.median(np.abs(steps[steps != 0]))
    unevenness = np.mean(np.abs(np.abs(steps) - usual) > 0.3 * usual)
    return (
        1 + round(float(np.mean(steps != 0)), 1),
        not clock.holds_steps,
        clock.scale.doubt < 2,
        -round(float(unevenness), 1),
        -clock.scale.doubt,
        not clock.is_written and clock.scale.tick_us != US_PER_DAY,
        clock.scale.origin_us is not None,
    )


class _Finder:
    def __init__(self, table: Table, options: ReadOptions, hints: Hints, is_motion: bool) -> None:
        self.table, self.options, self.hints, self.is_motion = table, options, hints, is_motion
        self.chosen = None
        if options.time_column and options.time_column.lower() != NO_COLUMN:
            self.chosen = table.find(options.time_column, "--time-column")

    def stated_unit(self, column: int) -> str:
        name = self.table.names[column]
        return known_unit(self.table.units.get(column, "")) or split_unit(name)[1]

    def unit(self, column: int) -> str:
        stated, parts = self.stated_unit(column), words(self.table.names[column])
        glued = re.search(
            r"(?:time|stamp|elapsed)(ms|us|ns|millis|nanos|micros|secs?)$", "".join(parts)
        )
        spelled = map(known_unit, [*reversed(parts), glued[1] if glued else ""])
        units = ("us" if stated == "µS" else stated, *spelled)
        return next((unit for unit in units if unit in US_PER_TIME_UNIT), "")

    def is_named_time(self, column: int) -> bool:
        text, unit = self.table.text(column), known_unit(self.stated_unit(column))
        if unit and unit not in (*US_PER_TIME_UNIT, "µS"):  # T (°C)
            return False
        return bool(_TIME_NAME.search(text) or known_unit(text) in US_PER_TIME_UNIT)

    def says_it_is_time(self, clock: Clock) -> bool:
        column = clock.column
        is_dated = clock.scale.origin_us is not None
        is_marked = column == self.chosen or self.is_named_time(column) or bool(self.unit(column))
        return is_marked or is_dated or clock.is_written or clock.holds_steps

    def is_counter(self, column: int) -> bool:
        values = self.table.numbers(column)
        if column == self.chosen or not len(values) or np.any(values != np.round(values)):
            return False
        steps = np.diff(values)
        if self.table.is_named(column):
            text = self.table.text(column)
            counts = (
                len(values) < 2 or np.mean(steps > 0) > 0.7 or (text == "frame" and min(steps) >= 0)
            )
            return ("counter" in text.split()[-1:] and "step" not in text) or (
                bool(_COUNTER_NAME.search(text)) and bool(counts)
            )
        is_epoch = is_plausible_date(values[0] * US_PER_S)
        return column < 2 and len(values) > 2 and np.mean(steps == 1) > 0.9 and not is_epoch

    def clock(self, column: int) -> Clock | None:
        cells, values = self.table.cells(column), self.table.numbers(column)
        if len(values):
            if respelling := self._digits_only(column):
                return self._written_clock(column, respelling)
            if _STEP_NAME.match(self.table.text(column)) and values.min() >= 0:
                return self._stepping_clock(column, values)
            return self._counting_clock(column, values)
        probe = cells[:: len(cells) // 20 + 1]
        if probe and 2 * sum(parse_moment(cell) is not None for cell in probe) > len(probe):
            if self._tells_hours(column):
                return self._written_clock(column, stamps.HOUR_AND_MINUTE)
            return self._written_clock(column, stamps.unpadded_milliseconds(cells))
        is_plainly_time = self.table.text(column) in ("time", "timestamp", "datetime", "date time")
        if cells and (column == self.chosen or (is_plainly_time and not self.options.time_column)):
            raise InputError(
                f"“{cells[0][:60]}” in the column “{self.table.names[column]}” is not a date or a "
                "time that harweb knows. Write it as 2024-01-31 13:45:00.250, or ignore it with "
                "--time-column none --rate HZ."
            )
        return None

    def _tells_hours(self, column: int) -> bool:
        """09:15 is a time of day beside a date, or at midnight. Else it is minutes and seconds."""
        table, cells = self.table, self.table.cells(column)
        last = [row[column] for row in table.tail]
        if not stamps.HOUR_AND_MINUTE.fits([*cells, *filter(None, last)]):
            return False
        if self.options.time_unit:
            return self.options.time_unit in ("min", "h")
        spelled = re.search(r"(?i)\b(hh?|mm):", f"{table.names[column]} {table.units.get(column)}")
        if spelled:
            return spelled[1].lower() != "mm"
        hours = [int(cell.partition(":")[0]) for cell in (*cells, *last) if cell]
        passes_midnight = (23, 0) in pairwise(hours)
        rate_hz = self.options.rate_hz or self.hints.rate_hz
        if passes_midnight or rate_hz:
            return passes_midnight or (rate_hz or 1) * 60 < 2 * len(cells) / len(set(cells))
        moments = (parse_moment(cell) for cell in table.head[0])
        has_date = any(moment and not moment.has_time for moment in moments)
        has_date |= any(table.text(other) in _DATE_NAMES for other in range(len(table.names)))
        return has_date and not re.search("elapsed|duration", table.text(column))

    def _digits_only(self, column: int) -> stamps.Respelling | None:
        """20240131134500 is a moment; 20240131 and 134500 need their names to be one."""
        table = self.table

        def is_date(other: int) -> bool:
            is_named = table.text(other) in _DATE_NAMES
            return is_named and stamps.DATE_DIGITS.fits(table.cells(other))

        def is_written_date(other: int) -> bool:
            moment = parse_moment(table.head[0][other])
            return bool(moment and not moment.has_time and not len(table.numbers(other)))

        if self.options.time_unit or self.unit(column):
            return None
        if stamps.MOMENT_DIGITS.fits(table.cells(column)):
            return stamps.MOMENT_DIGITS
        if is_date(column):
            return stamps.DATE_DIGITS
        if not (column and self.is_named_time(column)):
            return None
        spellings = [stamps.TIME_DIGITS] if is_date(column - 1) else []
        if (spellings or is_written_date(column - 1)) and not self.is_motion:
            spellings.append(stamps.MINUTE_DIGITS)
        return next((each for each in spellings if each.fits(table.cells(column))), None)

    def _scale(self, column: int, values: Numbers) -> Scale:
        unit = self.options.time_unit or self.unit(column)
        tick_us = US_PER_TIME_UNIT.get(unit, self.hints.tick_us)
        rate_hz = self.options.rate_hz or self.hints.rate_hz
        return find_scale(values, tick_us, rate_hz, self.is_motion)

    def _stepping_clock(self, column: int, steps: Numbers) -> Clock:
        scale = self._scale(column, np.cumsum(steps))
        part = Part(column, self.table.names[column], scale.tick_us)
        scale = Scale(scale.tick_us, doubt=scale.doubt)
        return Clock((part,), scale, np.cumsum(steps) * scale.tick_us, holds_steps=True)

    def _counting_clock(self, column: int, values: Numbers) -> Clock | None:
        steps = np.diff(values)
        rises, falls = np.sum(steps > 0), np.sum(steps < 0)
        if (
            falls > len(steps) / 50
            and column != self.chosen
            and not self.is_named_time(column)
            and self.table.text(column) not in _PLAINLY_TIME
        ):
            return None  # As most columns are, which is quick to see.
        is_ordered = min(rises, falls) <= max(0.2 * max(rises, falls), 1 if rises > 2 else 0)
        scale = self._scale(column, values[:: -1 if falls > rises else 1])
        if not (
            column == self.chosen
            or self.table.text(column) in _PLAINLY_TIME
            or (self.is_named_time(column) and is_ordered)
            or self._climbs_like_time(column, values, scale)
        ):
            return None
        wraps = () if scale.origin_us is not None else (*counter_wraps(scale.tick_us), US_PER_DAY)
        part = Part(column, self.table.names[column], scale.tick_us)
        return Clock((part,), scale, values * scale.tick_us, wraps_us=wraps)

    def _climbs_like_time(self, column: int, values: Numbers, scale: Scale) -> bool:
        """With no name to go by, it takes a steady climb that is dated, has a unit or leads."""
        table, steps, unit = self.table, np.diff(values), self.unit(column)
        text, has_other_unit = table.text(column), bool(self.stated_unit(column)) and not unit
        if guess_quantity(text) or (text in ("x", "y", "z") and not unit) or has_other_unit:
            return False
        if len(steps) < 4 or np.sum(steps < 0) > len(steps) / 50 or not np.any(steps > 0):
            return False
        usual, rate_hz = typical_step(values), self.options.rate_hz
        if rate_hz and not (
            scale.is_utc or unit or 0.5 < usual * scale.tick_us * rate_hz / 1e6 < 2
        ):
            return False
        is_even = np.mean(np.abs(steps - usual) <= 0.5 * usual) >= 0.8
        # No measured signal climbs for a hundred samples without a dip.
        is_steady = is_even or (len(steps) >= 100 and np.mean(steps > 0) > 0.2)
        is_leading = all(not len(table.numbers(c)) or self.is_counter(c) for c in range(column))
        stands_out = is_leading or unit or (is_even and len(steps) >= 20 and not table.has_header)
        return scale.is_utc or bool(is_steady and stands_out and len(table.names) > 1)

    def _written_clock(self, column: int, respelling: stamps.Respelling | None) -> Clock:
        name, cells = self.table.names[column], self.table.cells(column)
        cells = respelling.of_texts(cells) if respelling else cells
        last = [row[column] for row in self.table.tail]
        order = (
            self.options.date_order
            or self.hints.date_order
            or stated_date_order(f"{name} {self.table.units.get(column)}")
        )
        order = order or find_date_order([*cells, *last])
        moments = [moment for cell in cells if (moment := parse_moment(cell, order))]
        if not moments:
            raise InputError(f"“{cells[0]}” in “{name}” is no date. Check --date-order.")
        first = moments[0]
        zone = ""
        if first.utc_offset_s is not None:
            zone = str(timezone(timedelta(seconds=first.utc_offset_s)))
        elif stated := re.search(r"[-+]\d\d:?\d\d|\b(?:UTC|GMT)\b", name.replace("_", " "), re.I):
            zone = stated[0]
        has_hours = cells[0].count(":") > 1
        return Clock(
            (Part(column, name, None, respelling),),
            Scale(1.0, 0 if first.has_date else None, is_utc=first.utc_offset_s is not None),
            np.array([moment.utc_us for moment in moments], dtype=np.float64),
            order,
            zone,
            wraps_us=(US_PER_DAY, US_PER_DAY // 2) if has_hours else (_HOUR_US,),
            is_time_of_day=has_hours and not first.has_date,
        )
