"""Join the columns that tell one time together: date and time of day, seconds and fraction."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from annotations.core.dates import US_PER_DAY, parse_moment
from annotations.core.options import US_PER_TIME_UNIT
from annotations.signals.tables.clock import Clock, Part
from annotations.signals.tables.table import Table
from annotations.signals.tables.time_units import Scale
from annotations.signals.units import known_unit


def join_parts(table: Table, clocks: Sequence[Clock], columns: Sequence[int]) -> list[Clock]:
    dates = [
        clock
        for clock in clocks
        if (clock.is_written or clock.scale.tick_us == US_PER_DAY)
        and clock.scale.origin_us is not None
        and not np.any(clock.first_values_us % US_PER_DAY)
    ]
    joined: list[Clock] = []
    for clock in [*_from_fields(table, columns), *clocks]:
        if any(clock.column in earlier.types for earlier in joined):
            continue
        if clock.is_time_of_day and dates:
            clock = replace(
                clock.plus(dates[0].parts[0], dates[0].first_values_us),
                scale=replace(clock.scale, origin_us=dates[0].scale.origin_us),
                date_order=dates[0].date_order,
                is_time_of_day=False,
            )
        if not np.any(clock.first_values_us % 1e6) and not any(clock is date for date in dates):
            clock = _with_fraction(table, clock, columns)
        joined.append(clock)
    return joined


def _from_fields(table: Table, columns: Sequence[int]) -> list[Clock]:
    """Hour, minute and second in a column each, and perhaps year, month and day too."""
    filled = {table.text(c).removeprefix("utc "): c for c in columns if len(table.numbers(c))}
    by_unit = {known_unit(text): column for text, column in filled.items()}
    if not {"h", "min", "s"} <= set(by_unit):
        return []
    fields = [table.cells(filled[name])[0] for name in ("year", "month", "day") if name in filled]
    day = parse_moment("-".join(fields)) if len(fields) == 3 and len(fields[0]) == 4 else None
    seconds = by_unit["s"]
    clock = Clock(
        (Part(seconds, table.names[seconds], 1e6),),
        Scale(1e6, day.wall_us if day else None),
        table.numbers(seconds) * 1e6,
        wraps_us=(US_PER_DAY,),
        is_time_of_day=True,
    )
    for unit in ("min", "h"):
        clock = _plus_column(table, clock, by_unit[unit], unit)
    return [clock]


def _with_fraction(table: Table, clock: Clock, columns: Sequence[int]) -> Clock:
    for column in columns:
        unit = known_unit((table.text(column).split() or [""])[-1])
        if unit in ("ms", "us", "ns") and column not in clock.types:
            fractions = table.numbers(column) * US_PER_TIME_UNIT[unit]
            is_adjacent = any(abs(column - other) == 1 for other in clock.types)
            if is_adjacent and len(fractions) and 0 <= fractions.min() <= fractions.max() < 1e6:
                return _plus_column(table, clock, column, unit)
    return clock


def _plus_column(table: Table, clock: Clock, column: int, unit: str) -> Clock:
    tick_us = US_PER_TIME_UNIT[unit]
    return clock.plus(Part(column, table.names[column], tick_us), table.numbers(column) * tick_us)
