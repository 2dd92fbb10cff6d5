"""Give each column its role: time, channel, label, subject, trial, sensor, or none."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from annotations.core.ambiguity import AmbiguityError
from annotations.core.dates import US_PER_DAY
from annotations.core.options import NO_COLUMN, US_PER_TIME_UNIT, ReadOptions
from annotations.signals.channels import Kind
from annotations.signals.naming import VECTORS, guess_kind, guess_quantity
from annotations.signals.reading import Remarks, SensorSource
from annotations.signals.tables.clock import Clock, counter_clock
from annotations.signals.tables.preamble import Hints, read_preamble
from annotations.signals.tables.roles import (
    describe_column,
    find_labels,
    find_splits,
    sort_by_content,
)
from annotations.signals.tables.sections import ColumnGroup, chosen_columns, find_sections
from annotations.signals.tables.stamps import HOUR_AND_MINUTE
from annotations.signals.tables.table import ColumnTypes, Table, unique_names
from annotations.signals.tables.time_columns import TimeColumns, find_time_columns
from annotations.signals.tables.vendors import vendor_hints
from harweb.errors import InputError

_SHORTEST_UPTIME_US = 10_000_000


@dataclass(frozen=True)
class ColumnRoles:
    table: Table
    hints: Hints
    sections: tuple[ColumnGroup, ...]
    splits: dict[int, str]
    """Column to subject, trial or sensor."""
    labels: tuple[int, ...]
    calendar: Clock | None
    """The column that knows the date, where the best clock only counts."""
    rate_hz: float | None
    sensor_clock: Clock | None = None
    """A clock that counts from a moment of the sensor's own, beside one that knows the date."""

    @property
    def types(self) -> ColumnTypes:
        types: dict[int, type[pl.DataType]] = dict.fromkeys((*self.splits, *self.labels), pl.String)
        for clock in filter(None, (self.calendar, self.sensor_clock)):
            types |= clock.types
        for section in self.sections:
            types |= dict.fromkeys(section.columns, pl.Float32)
            types |= section.clock.types if section.clock else {}
        return types


def find_column_roles(table: Table, source: SensorSource) -> ColumnRoles:
    options, remarks = source.options, source.remarks
    table, hints = _with_hints(table, source)
    skipped = {table.find(name, "--skip-column") for name in options.skip_columns}
    chosen = sorted({column for columns in chosen_columns(table, options) for column in columns})
    free = [column for column in range(len(table.names)) if column not in {*skipped, *chosen}]
    splits = find_splits(table, free, options)
    if chosen and not options.sensor_column:  # A device's number is no part of a chosen name.
        splits = {c: r for c, r in splits.items() if r != "sensor" or len({*table.cells(c)}) > 1}
    labels = find_labels(table, [c for c in free if c not in splits], options.label_column)
    free = [column for column in free if column not in splits and column not in labels]

    guessed = [describe_column(table, column, hints, source.stem) for column in (*free, *chosen)]
    is_motion = guess_kind(guessed) != Kind.OTHER or not table.has_header
    times = find_time_columns(_first_stream(table, list(splits)), free, options, hints, is_motion)
    channels, texts = sort_by_content(table, [c for c in free if c not in times.used])
    if chosen:
        channels, texts = chosen, []
    for column in texts:
        say = remarks.warn if guess_quantity(table.names[column]) in VECTORS else remarks.note
        say(f"“{table.names[column]}” holds no measurements and is left out.")
    if not channels:
        raise InputError(
            "No column holds measurements: all are times, counters or text. "
            "If these are labels, upload the file as labels; otherwise check --separator."
        )
    if len(channels) > max(4 * len(table.head), 50):
        remarks.warn("The table is far wider than long. Each row is read as one sample.")
    rate_hz = options.rate_hz or max(table.rates.values(), default=hints.rate_hz)
    clock = _choose_clock(table, times, options, rate_hz, remarks)
    dated = (other for other in times.clocks if other.scale.origin_us is not None and other.step_us)
    calendar = next(dated, None) if clock and clock.scale.origin_us is None else None
    sections = find_sections(table, channels, clock, times.clocks, options)
    own = next(filter(_is_sensor_clock, times.clocks), None) if len(sections) == 1 else None
    return ColumnRoles(table, hints, sections, splits, tuple(labels), calendar, rate_hz, own)


def _is_sensor_clock(clock: Clock) -> bool:
    """One that starts near zero began with its file, and is shared with no other."""
    counts = clock.scale.origin_us is None and not (clock.is_written or clock.holds_steps)
    return counts and bool(clock.step_us) and clock.first_values_us[0] > _SHORTEST_UPTIME_US


def _with_hints(table: Table, source: SensorSource) -> tuple[Table, Hints]:
    general = read_preamble(table, source.options.date_order, source.remarks)
    hints = vendor_hints(table, general, source.stem)
    is_complete = len(hints.names) == len(table.names)
    if is_complete and (not table.has_header or set(hints.names) & set(table.names)):
        table = replace(table, names=unique_names(hints.names))
    hints = replace(hints, units={**hints.units, **source.sidecar.units})
    return (replace(table, head=table.head[hints.skip_rows :]) if hints.skip_rows else table), hints


def _first_stream(table: Table, splits: Sequence[int]) -> Table:
    """Time only runs in order within one stream: take the one with the most rows in the head."""
    if not splits:
        return table
    streams: dict[tuple[str, ...], list[Sequence[str]]] = {}
    for row in table.head:
        streams.setdefault(tuple(row[column] for column in splits), []).append(row)
    return replace(table, head=max(streams.values(), key=len))


def _choose_clock(
    table: Table, times: TimeColumns, options: ReadOptions, rate_hz: float | None, remarks: Remarks
) -> Clock | None:
    clocks = times.clocks
    if options.time_column.lower() == NO_COLUMN:
        clocks = []
    elif options.time_column:
        column = table.find(options.time_column, "--time-column")
        clocks = [clock for clock in clocks if column in clock.types]
    problem = "There is no time column."
    if clocks and (
        clocks[0].step_us or (len(table.head) > 500 and _may_tick_later(clocks[0], table))
    ):
        if not (options.time_unit or rate_hz):
            _doubt_minutes(clocks[0], table, remarks)
        return _checked(clocks[0], remarks)
    if clocks:
        problem = (
            f"The time in “{clocks[0].name}” never advances, perhaps rounded by a spreadsheet."
        )
        if len(table.head) == 1:
            problem = "There is only one sample."
    if not rate_hz:
        raise AmbiguityError(f"{problem} At what rate was this recorded?", "rate_hz")
    if clocks:
        remarks.warn(f"{problem} The rate of {rate_hz:g} Hz is used.")
    elif not options.rate_hz and len(set(table.rates.values())) < 2:
        remarks.note(f"The rate of {rate_hz:g} Hz is the one that the file states.")
    counters = [] if options.time_column else times.counters
    return next(filter(None, (counter_clock(table, c, rate_hz) for c in counters)), None)


def _may_tick_later(clock: Clock, table: Table) -> bool:
    """Whole seconds at a kilohertz, or whole minutes, do not change within the head."""
    is_written = clock.is_written and bool(np.any(clock.first_values_us % US_PER_DAY))
    return is_written and any(
        row[clock.column] != table.head[0][clock.column] for row in table.tail
    )


def _doubt_minutes(clock: Clock, table: Table, remarks: Remarks) -> None:
    cells = table.cells(clock.column)
    is_open = clock.is_written and not clock.parts[0].respelling and clock.first_values_us[0] >= 6e7
    if is_open and HOUR_AND_MINUTE.fits(cells) and "mm:ss" not in clock.name.lower():
        remarks.warn(
            f"“{cells[0]}” in “{clock.name}” is taken as minutes and seconds. If it is a time of "
            "day, set --time-unit to min."
        )


def _checked(clock: Clock, remarks: Remarks) -> Clock:
    name, scale = clock.name, clock.scale
    if not scale.doubt:
        return clock
    step = clock.step_us / scale.tick_us
    if scale.doubt == 2 and round(step, 1) == 1:
        raise AmbiguityError(
            f"“{name}” counts in ones and names no unit. If it numbers the samples, give --rate "
            "with --time-column none. If not, what does it count?",
            "time_unit",
            {unit: f"{1e6 / US_PER_TIME_UNIT[unit]:g} Hz" for unit in ("s", "ms")},
        )
    say = remarks.warn if scale.doubt == 2 else remarks.note
    say(
        f"“{name}” names no unit and is taken as {scale.unit}, which gives about "
        f"{1e6 / clock.step_us:.3g} Hz. If that is wrong, set --time-unit."
    )
    return clock
