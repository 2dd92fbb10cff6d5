"""Part a table's channels where several sensors stand side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from annotations.core.options import NO_COLUMN, ReadOptions
from annotations.signals.naming import VECTORS, guess_placement
from annotations.signals.tables.clock import Clock
from annotations.signals.tables.preamble import Hints
from annotations.signals.tables.roles import describe_column
from annotations.signals.tables.table import Table


@dataclass(frozen=True)
class ColumnGroup:
    """Columns that make one stream, for each subject, trial and sensor in the rows."""

    columns: tuple[int, ...]
    clock: Clock | None
    name: str = ""


def find_sections(
    table: Table,
    channels: Sequence[int],
    clock: Clock | None,
    all_clocks: Sequence[Clock],
    options: ReadOptions,
) -> tuple[ColumnGroup, ...]:
    if options.sensor_column.lower() == NO_COLUMN:
        return (ColumnGroup(tuple(channels), clock),)
    timed = _by_own_clock(channels, all_clocks) if clock and not options.time_column else []
    sections = timed or [ColumnGroup(tuple(channels), clock)]
    if options.placement:
        return tuple(sections)
    return tuple(part for section in sections for part in _by_placement(table, section))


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
        ColumnGroup(tuple(columns), section.clock, f"{section.name} {place}".strip())
        for place, columns in places.items()
    ]
