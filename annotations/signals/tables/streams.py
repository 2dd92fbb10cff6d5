"""Pour a table's rows into a store for each subject, trial and sensor."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from datetime import timedelta, timezone
from pathlib import Path

import numpy as np
import polars as pl

from annotations.core.dates import US_PER_DAY
from annotations.signals.reading import Reading, ReadStream, SensorSource
from annotations.signals.tables.column_roles import ColumnRoles, find_column_roles
from annotations.signals.tables.label_runs import tidy_categories
from annotations.signals.tables.stream_builder import Key, StreamBuilder, moment_at, zone_of
from annotations.signals.tables.table import Batch, Table, shape_of
from harweb.errors import InputError

MOST_STREAMS = 5000
_MOST_REVERSED_VALUES = 100_000_000


def read_table(table: Table, source: SensorSource, folder: Path) -> Reading:
    """Work out a table's time, units and labels, and write its streams under `folder`.

    A reader can return the result as it is. See `typed_table` for an example.
    """
    roles = find_column_roles(table, source)
    builders: dict[tuple[Key, int], StreamBuilder] = {}
    is_whole = False
    for batch in _batches(roles, source):
        is_whole = batch.is_last
        for key, rows in _split(batch, roles):
            for number, section in enumerate(roles.sections):
                if (key, number) not in builders:
                    if len(builders) == MOST_STREAMS:
                        raise InputError(
                            f"The file splits into over {MOST_STREAMS:,} streams. Split it, or "
                            "set --subject-column, --trial-column or --sensor-column to none."
                        )
                    target = folder / str(len(builders))
                    builders[key, number] = StreamBuilder(roles, section, key, source, target)
                builders[key, number].add(rows)
    streams = [stream for builder in builders.values() if (stream := builder.finish())]
    if not streams:
        raise InputError("There are no samples: every row is empty. Export the file again.")
    for place, (column, role) in enumerate(roles.splits.items()):
        if len({key[place] for key, _ in builders}) > 1:
            source.remarks.note(
                f"“{roles.table.names[column]}” splits the file by {role}. "
                f"If it should not, set --{role}-column to none."
            )
    clock = roles.sections[0].clock
    return Reading(
        format=roles.hints.format or table.format,
        shape=shape_of(table.names, table.preamble, source.stem),
        streams=tuple(_with_stated_start(streams, roles, source)),
        columns=tuple(roles.table.names),
        time_column=clock.name if clock and not clock.is_counter else "",
        time_unit=clock.scale.unit if clock and not (clock.is_written or clock.is_counter) else "",
        partial=source.first_part_only and not is_whole,
    )


def _batches(roles: ColumnRoles, source: SensorSource) -> Iterator[Batch]:
    clock = roles.sections[0].clock
    next_row, held, skip = None, [], roles.hints.skip_rows
    with closing(roles.table.batches(roles.types)) as batches:
        for batch in batches:
            if skip:
                batch, skip = batch.take(np.arange(skip, len(batch))), 0
            if not len(batch):
                continue
            if not clock:
                _warn_of_empty_rows(batch, next_row, source)
                next_row = int(batch.rows[-1]) + 1
            if clock and clock.runs_backwards:
                held.append(batch.take(np.arange(len(batch))[::-1]))
                if sum(map(len, held)) * len(roles.types) > _MOST_REVERSED_VALUES:
                    raise InputError("The newest row comes first. Sort so large a file by time.")
            else:
                yield batch
            if source.first_part_only:
                break
    if held:
        source.remarks.note("The newest row comes first, so the rows were reversed.")
        yield from (replace(batch, is_last=held[-1].is_last) for batch in reversed(held))


def _warn_of_empty_rows(batch: Batch, next_row: int | None, source: SensorSource) -> None:
    expected = batch.rows[0] if next_row is None else next_row
    holes = np.flatnonzero(np.diff(batch.rows, prepend=expected - 1) > 1)
    if len(holes):
        message = "a row without values was left out. To keep its time, write NaN in its cells."
        source.remarks.count(message, batch.rows[holes[0]] - 1, len(holes))


def _split(batch: Batch, roles: ColumnRoles) -> Iterator[tuple[Key, Batch]]:
    if not roles.splits:
        yield (), batch
        return
    keys = pl.DataFrame([tidy_categories(batch[column]) for column in roles.splits])
    groups = keys.with_row_index("place").group_by(keys.columns, maintain_order=True).agg("place")
    for key, places in zip(groups.drop("place").iter_rows(), groups["place"], strict=True):
        yield key, batch.take(places.to_numpy())


def _with_stated_start(
    streams: list[ReadStream], roles: ColumnRoles, source: SensorSource
) -> Iterator[ReadStream]:
    """Date the streams whose rows could not, from the preamble."""
    stated, clock = roles.hints.start, roles.sections[0].clock
    earliest_us = min(stream.first_us for stream in streams)
    for stream in streams:
        if stream.start or not stated:
            yield stream
            continue
        if clock and clock.is_time_of_day:
            wall_us = stated.wall_us // US_PER_DAY * US_PER_DAY + stream.first_us
        elif stated.has_time:
            wall_us = stated.wall_us + stream.first_us - earliest_us
        else:
            yield stream
            continue
        name, zone = zone_of(roles, None, source)
        if stated.utc_offset_s is not None:
            zone = zone or timezone(timedelta(seconds=stated.utc_offset_s))
            start = moment_at(wall_us - stated.utc_offset_s * 1_000_000, zone, is_utc=True)
        else:
            start = moment_at(wall_us, zone, is_utc=False)
        yield replace(stream, start=start, zone=name or str(zone or ""))
