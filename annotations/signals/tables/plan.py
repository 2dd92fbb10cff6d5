"""Give each column its role: time, channel, label, subject, trial, sensor, or none."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import polars as pl

from annotations.signals.channels import Channel, Kind
from annotations.signals.naming import (
    VECTORS,
    guess_channel,
    guess_kind,
    guess_placement,
    guess_quantity,
    words,
)
from annotations.signals.numbers import is_number, resembles_number
from annotations.signals.options import NO_COLUMN, US_PER_TIME_UNIT, ReadOptions
from annotations.signals.questions import AmbiguityError
from annotations.signals.reading import Remarks, Source
from annotations.signals.tables.clock import Clock, TimeColumns, counter_clock, find_time_columns
from annotations.signals.tables.preamble import Hints, read_preamble
from annotations.signals.tables.table import ColumnTypes, Table, unique_names
from annotations.signals.tables.vendors import VENDORS
from annotations.signals.units import split_unit, tidy_unit
from harweb.errors import InputError

_SUFFIX = r"(?: ?(?:id|name|no|nr|number|code|type|index))?$"
_SPLITS = {
    "subject": re.compile(
        r"^(?:subject|subj|participant|user|person|volunteer|proband|pid)" + _SUFFIX
    ),
    "trial": re.compile(r"^(?:trial|session|run|recording|take|experiment|exp)" + _SUFFIX),
    "sensor": re.compile(
        r"^(?:sensor|device|imu|node|tag|type|source|placement|position|location|body ?part)"
        + _SUFFIX
    ),
}
_LABEL = re.compile(
    r"^(?:(?:activity|class|true|gt) ?)?"
    r"(?:labels?|activity|activities|act|class|annotations?|gt|ground ?truth|gesture|posture"
    r"|exercise|action|behaviou?r|aktivität|activité|actividad)" + _SUFFIX
)
_REMARK = re.compile(r"^(?:notes?|comments?|remarks?|description|markers?|events?)$")


@dataclass(frozen=True)
class Section:
    """Columns that make one stream, for each subject, trial and sensor in the rows."""

    columns: tuple[int, ...]
    clock: Clock | None
    name: str = ""


@dataclass(frozen=True)
class Plan:
    table: Table
    hints: Hints
    sections: tuple[Section, ...]
    splits: dict[int, str]
    """Column to subject, trial or sensor."""
    labels: tuple[int, ...]
    calendar: Clock | None
    """The column that knows the date, where the best clock only counts."""
    rate_hz: float | None

    @property
    def types(self) -> ColumnTypes:
        types: dict[int, type[pl.DataType]] = dict.fromkeys((*self.splits, *self.labels), pl.String)
        types |= self.calendar.types if self.calendar else {}
        for section in self.sections:
            types |= dict.fromkeys(section.columns, pl.Float32)
            types |= section.clock.types if section.clock else {}
        return types


def make_plan(table: Table, source: Source) -> Plan:
    options, remarks = source.options, source.remarks
    table, hints = _with_hints(table, source)
    skipped = {table.find(name, "--skip-column") for name in options.skip_columns}
    free = [column for column in range(len(table.names)) if column not in skipped]
    splits = _find_splits(table, free, options)
    labels = _find_named(
        table, [c for c in free if c not in splits], options.label_column, _LABEL, "label"
    )
    free = [column for column in free if column not in splits and column not in labels]

    guessed = [describe_column(table, column, hints, source.stem) for column in free]
    is_motion = guess_kind(guessed) != Kind.OTHER or not table.has_header
    times = find_time_columns(_first_stream(table, list(splits)), free, options, hints, is_motion)
    channels, texts = _sort_by_content(table, [c for c in free if c not in times.used])
    if not labels and not options.label_column and not table.has_header and len(texts) == 1:
        labels, texts = texts, []
    for column in texts:
        say = remarks.warn if guess_quantity(table.names[column]) in VECTORS else remarks.note
        say(f"“{table.names[column]}” holds no measurements and is left out.")
    if not channels:
        raise InputError(
            "No column holds measurements: all are times, counters or text. "
            "If these are labels, upload the file as labels; otherwise check --separator."
        )
    rate_hz = options.rate_hz or hints.rate_hz
    clock = _choose_clock(table, times, options, rate_hz, remarks)
    dated = (other for other in times.clocks if other.scale.origin_us is not None and other.step_us)
    calendar = next(dated, None) if clock and clock.scale.origin_us is None else None
    sections = _by_own_clock(channels, times, clock) or _by_placement(
        table, channels, clock, options
    )
    return Plan(table, hints, sections, splits, tuple(labels), calendar, rate_hz)


def describe_column(table: Table, column: int, hints: Hints, stream_name: str) -> Channel:
    name, unit = split_unit(table.names[column])
    unit = tidy_unit(table.units.get(column, "")) or unit
    sensor = hints.sensor or stream_name
    if table.is_named(column):
        channel = guess_channel(name, unit, sensor)
    else:
        channel = replace(guess_channel("", unit, sensor), name=name)
    return replace(channel, unit=channel.unit or hints.units.get(channel.quantity, ""))


def _with_hints(table: Table, source: Source) -> tuple[Table, Hints]:
    general = read_preamble(table.preamble, source.options.date_order, source.remarks)
    hints = next(filter(None, (vendor(table, general, source.stem) for vendor in VENDORS)), general)
    is_complete = len(hints.names) == len(table.names)
    if is_complete and (not table.has_header or set(hints.names) & set(table.names)):
        table = replace(table, names=unique_names(hints.names))
    return replace(table, head=table.head[hints.skip_rows :]), hints


def _text(table: Table, column: int) -> str:
    return " ".join(words(split_unit(table.names[column])[0]))


def _find_named(
    table: Table, columns: Sequence[int], chosen: str, pattern: re.Pattern[str], role: str
) -> list[int]:
    if chosen:
        return [] if chosen.lower() == NO_COLUMN else [table.find(chosen, f"--{role}-column")]
    named = (column for column in columns if pattern.match(_text(table, column)))
    return [column for column in named if _holds_categories(table, column, role)]


def _holds_categories(table: Table, column: int, role: str) -> bool:
    """A column called position or activity may just as well be a measurement."""
    numbers = table.numbers(column)
    if not len(numbers):
        return role == "label" or bool(table.cells(column))
    if np.any(numbers != np.round(numbers)) or split_unit(table.names[column])[1]:
        return False
    if role == "sensor":
        is_measure = _text(table, column) in ("position", "location", "sensor")
        return len(np.unique(numbers)) <= (min(8, len(numbers) / 10) if is_measure else 32)
    return bool(np.count_nonzero(np.diff(numbers)) <= max(len(numbers) / 4, 3)) or (
        role == "subject" or "label" in _text(table, column)
    )


def _find_splits(table: Table, columns: Sequence[int], options: ReadOptions) -> dict[int, str]:
    chosen = {
        "subject": options.subject_column,
        "trial": options.trial_column,
        "sensor": options.sensor_column,
    }
    taken = {
        table.find(name, "a column option")
        for name in (*chosen.values(), options.label_column, options.time_column)
        if name and name.lower() != NO_COLUMN
    }
    open_ = [column for column in columns if column not in taken]
    splits = {
        column: role
        for role, pattern in _SPLITS.items()
        for column in _find_named(table, open_, chosen[role], pattern, role)
    }
    if not chosen["sensor"] and "sensor" not in splits.values():
        # Text that changes with nearly every row, among a few values, names interleaved sensors.
        for column in open_:
            cells = table.cells(column)
            changes = sum(one != other for one, other in pairwise(cells))
            is_free = column not in splits and not _LABEL.match(_text(table, column))
            is_text = is_free and len(cells) == len(table.head) and not len(table.numbers(column))
            if is_text and len(set(cells)) <= min(12, len(cells) / 5) and changes > len(cells) / 2:
                return splits | {column: "sensor"}
    return splits


def _first_stream(table: Table, splits: Sequence[int]) -> Table:
    """Time only runs in order within one stream: take the one with the most rows in the head."""
    streams: dict[tuple[str, ...], list[Sequence[str]]] = {}
    for row in table.head:
        streams.setdefault(tuple(row[column] for column in splits), []).append(row)
    return replace(table, head=max(streams.values(), key=len))


def _sort_by_content(table: Table, columns: Sequence[int]) -> tuple[list[int], list[int]]:
    channels, texts = [], []
    for column in columns:
        cells, text = table.cells(column), _text(table, column)
        # A column of spoilt numbers stays a channel, so that reading it names the bad cell.
        numeric = sum(
            is_number(cell) or resembles_number(cell) or cell.lower() in ("true", "false")
            for cell in cells
        )
        if text.split()[-1:] == ["id"] or 2 * numeric < len(cells):
            texts.append(column)
        elif cells or (table.is_named(column) and not _REMARK.match(text)):
            channels.append(column)
    return channels, texts


def _choose_clock(
    table: Table, times: TimeColumns, options: ReadOptions, rate_hz: float | None, remarks: Remarks
) -> Clock | None:
    clocks = times.clocks
    if options.time_column.lower() == NO_COLUMN:
        clocks = []
    elif options.time_column:
        column = table.find(options.time_column, "--time-column")
        clocks = [clock for clock in clocks if column in dict(clock.parts)]
    problem = "There is no time column."
    if clocks and (
        clocks[0].step_us or (len(table.head) > 500 and _may_tick_later(clocks[0], table))
    ):
        return _checked(clocks[0], remarks)
    if clocks:
        problem = (
            f"The time in “{clocks[0].names[0]}” never advances, perhaps rounded by a spreadsheet."
        )
        if len(table.head) == 1:
            problem = "There is only one sample."
    if not rate_hz:
        raise AmbiguityError(f"{problem} At what rate was this recorded?", "rate_hz")
    if clocks:
        remarks.warn(f"{problem} The rate of {rate_hz:g} Hz is used.")
    counters = [] if options.time_column else times.counters
    return next(filter(None, (counter_clock(table, c, rate_hz) for c in counters)), None)


def _may_tick_later(clock: Clock, table: Table) -> bool:
    """Whole seconds at a kilohertz, or whole minutes, do not change within the head."""
    is_written = clock.parts[0][1] is None and bool(np.any(clock.first_values_us % 86_400e6))
    return is_written and any(
        row[clock.column] != table.head[0][clock.column] for row in table.tail
    )


def _checked(clock: Clock, remarks: Remarks) -> Clock:
    name, scale = clock.names[0], clock.scale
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


def _by_own_clock(
    channels: Sequence[int], times: TimeColumns, clock: Clock | None
) -> tuple[Section, ...]:
    """Sensors side by side, each after a time column of its own."""
    if not clock:
        return ()
    clocks = sorted((c for c in times.clocks if c.step_us), key=lambda c: c.column)
    is_same_kind = len({(c.scale.tick_us, c.scale.origin_us) for c in clocks}) == 1
    differ = any(not np.array_equal(c.first_values_us, clock.first_values_us) for c in clocks)
    ends = [*(c.column for c in clocks[1:]), max(channels) + 1]
    sections = tuple(
        Section(tuple(c for c in channels if own.column < c < end), own, str(number))
        for number, (own, end) in enumerate(zip(clocks, ends, strict=False), 1)
    )
    covers_all = sum(len(section.columns) for section in sections) == len(channels)
    is_side_by_side = covers_all and all(section.columns for section in sections)
    return sections if is_same_kind and differ and is_side_by_side else ()


def _by_placement(
    table: Table, channels: Sequence[int], clock: Clock | None, options: ReadOptions
) -> tuple[Section, ...]:
    """Columns such as wrist_acc_x and ankle_acc_x make a stream for each place."""
    places: dict[str, list[int]] = {}
    for column in channels:
        places.setdefault(guess_placement(table.names[column]), []).append(column)
    worn = [
        place
        for place, columns in places.items()
        if place
        and any(describe_column(table, c, Hints(), "").quantity in VECTORS for c in columns)
    ]
    if len(worn) < 2 or options.placement or options.sensor_column.lower() == NO_COLUMN:
        return (Section(tuple(channels), clock),)
    return tuple(Section(tuple(columns), clock, place) for place, columns in places.items())
