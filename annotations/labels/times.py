"""Read and write the times of label files: numbers in any unit, h:mm:ss, and dates."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import tzinfo
from decimal import Decimal
from itertools import accumulate, pairwise

from annotations.core import dates, numbers
from annotations.core.ambiguity import AmbiguityError
from annotations.core.dialect import is_value
from annotations.core.options import US_PER_TIME_UNIT, ReadOptions, is_rate
from annotations.core.time import US_PER_S
from harweb.errors import InputError

Rows = Sequence[int | None]

_LATEST_US = 2**58
_DAYS_BEFORE_1970, _FIRST_DAY, _LAST_DAY = 25_569, 36_526, 73_051
"""As spreadsheets count them. The last two are the years 2000 and 2100."""
_TIMECODE = re.compile(r"(\d\d?):(\d\d):(\d\d):([0-5]\d)")
_MARKS = {"point": ".", "comma": ","}


@dataclass(frozen=True)
class Times:
    us: list[int]
    clock: bool = False
    time_of_day: bool = False
    in_days: bool = False
    """Whether plain numbers were a spreadsheet's dates or times of day."""


def is_time(cell: str) -> bool:
    return is_value(_without_unit(cell))


def read_times(cells: Sequence[str], rows: Rows, unit: str, options: ReadOptions) -> Times:
    """Read cells that are spelled alike. `unit` is what their heading says, if anything."""
    if not cells:
        return Times([])
    if all(_TIMECODE.fullmatch(cell) for cell in cells):
        return _read_timecodes(cells, options)
    if ":" in "".join(cells) or (not numbers.is_number(cells[0]) and dates.parse_moment(cells[0])):
        return _read_moments(cells, rows, options)
    return _read_numbers(cells, rows, options.time_unit or unit, options)


def past_midnight(times_us: Sequence[int]) -> list[int]:
    """A time of day that lies over twelve hours before the one above it is of the next day."""
    steps = (later - earlier for earlier, later in pairwise([*times_us[:1], *times_us]))
    days = accumulate(int(step < -dates.US_PER_DAY // 2) for step in steps)
    return [time_us + day * dates.US_PER_DAY for time_us, day in zip(times_us, days, strict=True)]


def seconds_text(time_us: int) -> str:
    """Spell microseconds as seconds: exactly, with no needless digits.

    >>> seconds_text(1_500_000)
    '1.5'
    """
    whole, fraction = divmod(abs(time_us), US_PER_S)
    return f"{'-' * (time_us < 0)}{whole}.{fraction:06d}".rstrip("0").rstrip(".")


def frame_us(rate_hz: float | None) -> float:
    if rate_hz is None:
        raise AmbiguityError("The labels count frames. How many frames make a second?", "rate_hz")
    if not is_rate(rate_hz):
        raise InputError(f"The rate must be a number of Hz above zero, not {rate_hz:g}.")
    return US_PER_S / rate_hz


def _without_unit(cell: str) -> str:
    return cell.removesuffix("s").rstrip()


def _not_a_time(cell: str, row: int | None) -> InputError:
    problem = f"{cell[:40]!r} is not a time" if cell else "A time is missing"
    return InputError(f"{problem}. Write seconds, h:mm:ss or a date with its time.", row=row)


def _read_timecodes(cells: Sequence[str], options: ReadOptions) -> Times:
    """Video editors write hours, minutes, seconds and frames."""
    step_us, times_us = frame_us(options.rate_hz), []
    for cell in cells:
        hours, minutes, seconds, frames = map(int, cell.split(":"))
        times_us.append(
            ((hours * 60 + minutes) * 60 + seconds) * US_PER_S + round(frames * step_us)
        )
    return Times(times_us, time_of_day=True)


def _read_moments(cells: Sequence[str], rows: Rows, options: ReadOptions) -> Times:
    order = options.date_order or dates.find_date_order(cells)
    zone = dates.parse_zone(options.zone)
    first = dates.parse_moment(cells[0], order)
    dated = bool(first and first.has_date)
    times_us = []
    for cell, row in zip(cells, rows, strict=True):
        moment = dates.parse_moment(cell, order)
        if moment is None and not dated:
            times_us += _read_numbers([cell], [row], "s", options).us
        elif moment is None or moment.has_date != dated or not 0 <= moment.utc_us < _LATEST_US / 2:
            raise _not_a_time(cell, row)
        elif zone and dated and moment.utc_offset_s is None:
            times_us.append(_utc_us(moment.wall_us, zone))
        else:
            times_us.append(moment.utc_us)
    return Times(times_us, clock=dated, time_of_day=not dated and cells[0].count(":") > 1)


def _values(cells: Sequence[str], rows: Rows, options: ReadOptions) -> Iterator[float]:
    bare = [_without_unit(cell) for cell in cells]
    mark = _MARKS.get(options.decimal) or numbers.decimal_mark(bare)
    for cell, row in zip(bare, rows, strict=True):
        if (value := numbers.parse_number(cell, numbers.proven_mark([cell]) or mark)) is None:
            raise _not_a_time(cell, row)
        yield value


def _read_numbers(cells: Sequence[str], rows: Rows, unit: str, options: ReadOptions) -> Times:
    values: list[float] = []
    if options.decimal != "comma":
        with suppress(ValueError):  # Most files need nothing slower.
            values = list(map(float, cells))
    values = values or list(_values(cells, rows, options))

    if unit in ("", "d") and (days := _as_spreadsheet_days(values, unit == "d", options)):
        return days
    epoch_unit = _epoch_unit(min(values), unit)
    unit = epoch_unit or unit or "s"
    factor = frame_us(options.rate_hz) if unit == "frames" else US_PER_TIME_UNIT[unit]
    for value, cell, row in zip(values, cells, rows, strict=True):
        if not abs(value) * factor < _LATEST_US:
            raise _not_a_time(cell, row)
    if epoch_unit:  # A product of floats is too coarse for the microseconds of a date.
        exact = Decimal(str(factor))
        return Times([round(Decimal(str(value)) * exact) for value in values], clock=True)
    return Times([round(value * factor) for value in values])


def _as_spreadsheet_days(
    values: list[float], is_stated: bool, options: ReadOptions
) -> Times | None:
    """A cell that lost its format shows days since 1899-12-30, or the share of a day.

    Seconds can be the same numbers, but then not many-digit ones that all make whole seconds as
    days, nor ones that all lie within two seconds, ten hours into a recording.
    """
    if not all(0 <= value < 1 or _FIRST_DAY <= value < _LAST_DAY for value in values):
        return None
    distinct, span = set(values), max(values) - min(values)
    errors_s = (abs(day * 86_400 - round(day * 86_400)) for day in distinct)
    long = sum(round(day, 4) != day for day in distinct)
    are_whole_seconds = long > 1 and all(error < 0.005 for error in errors_s)
    times_us = [round(day * dates.US_PER_DAY, -3) for day in values]
    if min(values) < _FIRST_DAY:
        is_time_of_day = max(values) < 1 and are_whole_seconds and not is_stated
        return (
            Times([*map(int, times_us)], time_of_day=True, in_days=True) if is_time_of_day else None
        )
    if not (is_stated or are_whole_seconds or (0 < span < 2 and any(day % 1 for day in distinct))):
        return None
    walls_us = (int(time_us) - _DAYS_BEFORE_1970 * dates.US_PER_DAY for time_us in times_us)
    zone = dates.parse_zone(options.zone)
    return Times([_utc_us(wall_us, zone) for wall_us in walls_us], clock=True, in_days=True)


def _utc_us(wall_us: int, zone: tzinfo | None) -> int:
    offset = zone.utcoffset(dates.to_datetime(wall_us)) if zone else None
    return wall_us - int(offset.total_seconds() if offset else 0) * US_PER_S


def _epoch_unit(earliest: float, stated: str) -> str:
    """Return the unit in which the number is a date of this century, if there is one."""
    for unit in ("s", "ms", "us", "ns"):
        if stated in ("", unit) and dates.is_plausible_date(earliest * US_PER_TIME_UNIT[unit]):
            return unit
    return ""
