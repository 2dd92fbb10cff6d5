"""Part a table's channels where several sensors stand side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from annotations.core.options import NO_COLUMN, ReadOptions
from annotations.core.quantities import Quantity
from annotations.signals.naming import VECTORS, guess_placement
from annotations.signals.tables.clock import Clock
from annotations.signals.tables.preamble import Hints
from annotations.signals.tables.roles import describe_column
from annotations.signals.tables.table import Table

_SHORT_NAMES: dict[str, str] = {
    Quantity.ACCELERATION: "acc",
    Quantity.ANGULAR_VELOCITY: "gyro",
    Quantity.MAGNETIC_FIELD: "mag",
}


@dataclass(frozen=True)
class ColumnGroup:
    """Columns that make one stream, for each subject, trial and sensor in the rows."""

    columns: tuple[int, ...]
    clock: Clock | None
    name: str = ""
    rate_hz: float | None = None
    """Where the header gives these columns a rate of their own."""
    placement: str = ""
    kind: str = ""
    stated: Mapping[int, Mapping[str, str]] = field(default_factory=dict)
    """The quantity, axis and unit that the user gave each column."""


def chosen_columns(table: Table, options: ReadOptions) -> list[list[int]]:
    """Return the columns of each of the user's `streams`."""
    return [
        [table.find(str(column), "streams") for column in stream["columns"]]
        for stream in options.streams
    ]


def find_sections(
    table: Table,
    channels: Sequence[int],
    clock: Clock | None,
    all_clocks: Sequence[Clock],
    options: ReadOptions,
) -> tuple[ColumnGroup, ...]:
    timed = _by_own_clock(channels, all_clocks) if clock and not options.time_column else []
    rated = _by_own_rate(table, channels) if not clock or clock.is_counter else []
    whole = [ColumnGroup(tuple(channels), clock)]
    if options.streams:
        return _as_chosen(table, rated or timed or whole, options)
    if options.sensor_column.lower() == NO_COLUMN:
        return tuple(rated or whole)
    sections = rated or timed or whole
    if options.placement:
        return tuple(sections)
    return tuple(part for section in sections for part in _by_placement(table, section))


def _as_chosen(
    table: Table, found: Sequence[ColumnGroup], options: ReadOptions
) -> tuple[ColumnGroup, ...]:
    groups: dict[str, ColumnGroup] = {}
    for stream, columns in zip(options.streams, chosen_columns(table, options), strict=True):
        name = stream.get("name", "")
        timed = next(group for group in found if columns[0] in group.columns)
        group = groups.get(name) or replace(timed, columns=(), name=name)
        measure = {part: stream[part] for part in ("quantity", "unit") if stream.get(part)}
        axes = _axes(table, columns, stream.get("quantity", ""))
        groups[name] = replace(
            group,
            columns=tuple(dict.fromkeys((*group.columns, *columns))),
            placement=group.placement or stream.get("placement", ""),
            kind=group.kind or stream.get("kind", ""),
            stated={**group.stated, **{c: measure | axes.get(c, {}) for c in columns}},
        )
    return tuple(groups.values())


def _axes(table: Table, columns: Sequence[int], quantity: str) -> dict[int, dict[str, str]]:
    """Columns whose headings name no axes are taken in the order in which they were listed."""
    if quantity == Quantity.OTHER:
        return {column: {"axis": ""} for column in columns}
    by_quantity: dict[str, Sequence[str]] = dict.fromkeys(VECTORS, "xyz")
    by_quantity |= {Quantity.QUATERNION: "wxyz", Quantity.EULER_ANGLE: ("roll", "pitch", "yaw")}
    axes = by_quantity.get(quantity, ())
    are_named = all(describe_column(table, column, Hints(), "").axis for column in columns)
    if are_named or len(axes) != len(columns):
        return {}
    short = _SHORT_NAMES.get(quantity, quantity)
    return {
        column: {"axis": axis} | ({} if table.is_named(column) else {"name": f"{short}_{axis}"})
        for column, axis in zip(columns, axes, strict=True)
    }


def _by_own_rate(table: Table, channels: Sequence[int]) -> list[ColumnGroup]:
    """The fastest come first. They fill every row, as does a column that states no rate."""
    by_rate: dict[float, list[int]] = {}
    fastest_hz = max(table.rates.values(), default=0.0)
    for column in channels:
        by_rate.setdefault(table.rates.get(column, fastest_hz), []).append(column)
    if len(by_rate) < 2:
        return []
    return [
        ColumnGroup(tuple(columns), None, f"{rate_hz:.4g} Hz", rate_hz)
        for rate_hz, columns in sorted(by_rate.items(), reverse=True)
    ]


def _by_own_clock(channels: Sequence[int], all_clocks: Sequence[Clock]) -> list[ColumnGroup]:
    """Each sensor follows a time column of its own. Neighbours whose times agree stay together."""
    clocks = sorted((clock for clock in all_clocks if clock.step_us), key=lambda c: c.column)
    if len({(clock.scale.tick_us, clock.scale.origin_us) for clock in clocks}) != 1:
        return []
    groups: list[tuple[Clock, list[int]]] = []
    for clock, end in zip(clocks, [*(c.column for c in clocks[1:]), np.inf], strict=True):
        own = [column for column in channels if clock.column < column < end]
        if not own:
            return []
        if groups and np.array_equal(groups[-1][0].first_values_us, clock.first_values_us):
            groups[-1][1].extend(own)
        else:
            groups.append((clock, own))
    if len(groups) < 2 or min(channels) < clocks[0].column:
        return []
    return [ColumnGroup(tuple(own), clock, str(n)) for n, (clock, own) in enumerate(groups, 1)]


def _by_placement(table: Table, section: ColumnGroup) -> list[ColumnGroup]:
    """Columns such as wrist_acc_x and ankle_acc_x make a stream for each place."""
    places: dict[str, list[int]] = {}
    for column in section.columns:
        places.setdefault(guess_placement(table.names[column]), []).append(column)

    def senses_motion(column: int) -> bool:
        channel = describe_column(table, column, Hints(), "")
        return channel.quantity in VECTORS or channel.axis in ("x", "y", "z")

    worn = [
        place for place, columns in places.items() if place and any(map(senses_motion, columns))
    ]
    if len(worn) < 2:
        return [section]
    return [
        replace(section, columns=tuple(columns), name=f"{section.name} {place}".strip())
        for place, columns in places.items()
    ]
