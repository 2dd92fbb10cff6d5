"""Pour a table's rows into a store for each subject, trial and sensor."""

import shutil
from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from pathlib import Path

import numpy as np
import polars as pl

from annotations.core.dates import US_PER_DAY, parse_zone, to_datetime
from annotations.core.options import ReadOptions
from annotations.signals.channels import Channel, Quantity
from annotations.signals.corrections import correct_channels
from annotations.signals.naming import guess_kind, guess_placement, guess_quantity
from annotations.signals.plausibility import complete_channels
from annotations.signals.pyramid import Values
from annotations.signals.reading import Reading, ReadStream, SensorSource
from annotations.signals.steps import Times
from annotations.signals.store import Store, StoreWriter
from annotations.signals.tables.clock import Clock
from annotations.signals.tables.column_roles import ColumnRoles, find_column_roles
from annotations.signals.tables.idle_rows import IdleRows
from annotations.signals.tables.label_runs import LabelRuns, tidy_categories
from annotations.signals.tables.own_rates import OwnRows
from annotations.signals.tables.repair import TimeRepair
from annotations.signals.tables.roles import describe_column
from annotations.signals.tables.sections import ColumnGroup
from annotations.signals.tables.table import Batch, Table, shape_of, unique_names
from harweb.errors import InputError

MOST_STREAMS = 5000
_MOST_REVERSED_VALUES = 100_000_000

Key = tuple[str, ...]


def read_table(table: Table, source: SensorSource, folder: Path) -> Reading:
    """Work out a table's time, units and labels, and write its streams under `folder`.

    A reader can return the result as it is. See `typed_table` for an example.
    """
    roles = find_column_roles(table, source)
    builders: dict[tuple[Key, int], _StreamBuilder] = {}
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
                    builders[key, number] = _StreamBuilder(roles, section, key, source, target)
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


def _filled_in(stamps: pl.Series, step_us: float) -> pl.Series:
    known = stamps.is_not_null().arg_true().to_numpy().astype(np.int64)
    places, values = np.arange(len(stamps)), stamps.drop_nulls().to_numpy()
    if len(known) > 1:
        step_us = float(np.median(np.diff(values) / np.diff(known)))
    beyond = places - places.clip(known[0], known[-1])
    filled = np.interp(places, known, values) + beyond * step_us
    return pl.Series(np.rint(filled).astype(np.int64))


def _zone(
    roles: ColumnRoles, clock: Clock | None, source: SensorSource
) -> tuple[str, tzinfo | None]:
    name = source.options.zone or (clock and clock.zone) or roles.hints.zone or source.sidecar.zone
    zone = parse_zone(name) if name else None
    return (str(zone) if zone else ""), zone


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
        name, zone = _zone(roles, None, source)
        if stated.utc_offset_s is not None:
            zone = zone or timezone(timedelta(seconds=stated.utc_offset_s))
            start = _moment(wall_us - stated.utc_offset_s * 1_000_000, zone, is_utc=True)
        else:
            start = _moment(wall_us, zone, is_utc=False)
        yield replace(stream, start=start, zone=name or str(zone or ""))


def _moment(time_us: int, zone: tzinfo | None, is_utc: bool) -> datetime | None:
    try:
        return (
            to_datetime(time_us, zone or UTC)
            if is_utc
            else to_datetime(time_us).replace(tzinfo=zone)
        )
    except (OverflowError, ValueError):
        return None


class _StreamBuilder:
    def __init__(
        self, roles: ColumnRoles, section: ColumnGroup, key: Key, source: SensorSource, folder: Path
    ) -> None:
        self._roles, self._section, self._source, self._folder = roles, section, source, folder
        self._belongs_to = {
            role: " ".join(
                part for part, its in zip(key, roles.splits.values(), strict=True) if its == role
            )
            for role in ("subject", "trial", "sensor")
        }
        self._dating = roles.calendar or section.clock
        self._zone_name, self._zone = _zone(roles, self._dating, source)
        self._repair = section.clock and TimeRepair(section.clock, self._zone, source.remarks)
        is_first = section is roles.sections[0]
        self._labels = {column: LabelRuns() for column in roles.labels if is_first}
        self._writer: StoreWriter | None = None
        self._to_calendar_us = 0
        self._sensor_clock_us: int | None = None
        self._rate_hz = section.rate_hz or roles.rate_hz
        self._own_rows = OwnRows(roles.table, section.columns) if section.rate_hz else None
        self._idle_rows: IdleRows | None = None

    def add(self, batch: Batch) -> None:
        times = None
        if self._section.clock:
            batch, times = self._timed(batch, self._section.clock)
        if not len(batch):
            return
        columns = [pl.col(str(column)).cast(pl.Float32) for column in self._section.columns]
        values = batch.frame.select(columns).to_numpy()
        if missing := self._source.options.missing:
            values = np.where(values == np.float32(missing), np.float32("nan"), values)
        if self._roles.hints.scale != 1:
            values = values * np.float32(self._roles.hints.scale)
        if self._own_rows and not len(values := self._own_rows.of(batch, values)):
            return
        if times is not None and self._source.sidecar.starts and not self._is_dated:
            times = self._source.sidecar.dated(times)
        writer = self._writer or self._begin(batch, values, times)
        if self._idle_rows:
            values = self._idle_rows.blank(values, batch.rows)
        negated = [channel.quantity in self._source.sidecar.negated for channel in writer.channels]
        if any(negated):
            values = np.where(negated, -values, values)
            self._source.remarks.note(
                "The app reverses the sign of acceleration, which was undone."
            )
        writer.append(values, times)
        for column, runs in self._labels.items():
            runs.add(batch[column])

    @property
    def _is_dated(self) -> bool:
        return bool(self._dating and self._dating.scale.origin_us is not None)

    def _begin(self, batch: Batch, values: Values, times: Times | None) -> StoreWriter:
        channels, clock = self._channels(values), self._section.clock
        self._writer = StoreWriter(self._folder, channels, self._rate_hz)
        self._tie_to_calendar(batch, times)
        if own := self._roles.sensor_clock:
            self._sensor_clock_us = own.read(batch.take(np.arange(1)))[0]
        if not self._own_rows:
            rate_hz = 1e6 / clock.step_us if clock and clock.step_us else self._rate_hz or 1.0
            sleeps = self._roles.hints.sleeps
            self._idle_rows = IdleRows(channels, rate_hz, sleeps, self._source.remarks)
        return self._writer

    def finish(self) -> ReadStream | None:
        if not self._writer:
            return None
        clock, options, names = self._section.clock, self._source.options, self._roles.table.names
        store = self._writer.finish()
        if self._writer.stamps_were_spread:
            self._source.remarks.warn(
                "Many samples share each timestamp, so they were spaced evenly."
            )
        kept = [place for place, seen in enumerate(store.summary) if seen.mean is not None]
        if len(kept) < len(store.channels):
            if not self._belongs_to["sensor"]:
                empty = [c.name for place, c in enumerate(store.channels) if place not in kept]
                self._source.remarks.warn(f"Empty columns were left out: {', '.join(empty[:20])}.")
            if not kept:
                shutil.rmtree(self._folder)
                return None
            store = self._narrowed(store, kept)
        first_us = self._writer.first_us + self._to_calendar_us
        start = None
        if self._dating and self._dating.scale.origin_us is not None:
            start = _moment(first_us, self._zone, self._dating.scale.is_utc)
        elif clock and self._source.sidecar.starts:
            start = _moment(first_us, self._zone, is_utc=True)
        own_name = " ".join(filter(None, (self._belongs_to["sensor"], self._section.name)))
        is_one_of_many = len(self._roles.sections) > 1 and not self._belongs_to["sensor"]
        return ReadStream.of_store(
            self._folder,
            name=f"{self._source.stem} {own_name}".strip()
            if is_one_of_many and not options.streams
            else own_name or self._source.stem,
            kind=self._section.kind or options.kind or guess_kind(store.channels),
            placement=self._section.placement
            or options.placement
            or self._placement(own_name, store),
            subject=self._belongs_to["subject"],
            trial=self._belongs_to["trial"],
            start=start,
            zone=self._zone_name,
            first_us=0 if clock and clock.is_counter and not self._roles.splits else first_us,
            is_time_of_day=bool(clock and clock.is_time_of_day),
            labels={
                names[column]: rows
                for column, runs in self._labels.items()
                if (rows := runs.rows(store))
            },
            sensor_clock_us=self._sensor_clock_us if start else None,
            column_names=tuple(names[self._section.columns[place]] for place in kept),
        )

    def _timed(self, batch: Batch, clock: Clock) -> tuple[Batch, Times | None]:
        stamps = clock.read(batch)
        if stamps.null_count():
            cells = [
                pl.col(str(column)).fill_nan(None).is_not_null() for column in self._section.columns
            ]
            has_values = batch.frame.select(pl.any_horizontal(cells)).to_series()
            places = (stamps.is_not_null() | has_values).arg_true().to_numpy()
            batch, stamps = batch.take(places), stamps.gather(places)
        if stamps.null_count():
            row = int(batch.rows[stamps.is_null().arg_true()[0]])
            if stamps.null_count() == len(stamps):
                raise InputError(
                    f"“{clock.name}” is empty from here on. Mend or delete these rows.",
                    row=row,
                )
            message = "there is no timestamp, so the sample was placed by its neighbours."
            self._source.remarks.count(message, row, stamps.null_count())
            stamps = _filled_in(stamps, clock.step_us)
        if not len(batch) or not self._repair:
            return batch, None
        times, order = self._repair.mend(stamps.to_numpy(), batch.rows)
        return (batch if order is None else batch.take(order)), times

    def _channels(self, values: Values) -> list[Channel]:
        table, sensor = self._roles.table, self._belongs_to["sensor"]
        hint = sensor if guess_quantity(sensor) else self._source.stem
        guessed = [
            describe_column(table, c, self._roles.hints, hint) for c in self._section.columns
        ]
        headers = [table.names[column] for column in self._section.columns]
        if len({channel.name for channel in guessed}) < len(guessed):
            guessed = [replace(c, name=header) for c, header in zip(guessed, headers, strict=True)]
        chosen = {table.names[column]: parts for column, parts in self._section.stated.items()}
        options = self._source.options.over(ReadOptions(channels=chosen))
        channels = correct_channels(guessed, options, headers)
        open_ = [
            n for n, h in enumerate(headers) if chosen.get(h, {}).get("quantity") != Quantity.OTHER
        ]
        finite = np.where(np.isinf(values), np.nan, values)[:, open_]
        completed = complete_channels([channels[n] for n in open_], finite, self._source.remarks)
        for place, channel in zip(open_, completed, strict=True):
            channels[place] = channel
        channels = correct_channels(channels, options, headers)
        names = unique_names([channel.name for channel in channels]) if chosen else None
        return (
            [replace(c, name=n) for c, n in zip(channels, names, strict=True)]
            if names
            else channels
        )

    def _tie_to_calendar(self, batch: Batch, times: Times | None) -> None:
        if self._roles.calendar and times is not None:
            dates = self._roles.calendar.read(batch.take(np.arange(min(len(batch), 1000))))
            known = dates.is_not_null().arg_true()
            if len(known):
                self._to_calendar_us = int(dates[known[0]]) - int(times[known[0]])
            else:
                self._dating = None

    def _narrowed(self, store: Store, kept: list[int]) -> Store:
        channels = [store.channels[place] for place in kept]
        writer = StoreWriter(self._folder.with_suffix(".narrow"), channels, self._rate_hz)
        first = 0
        for values, times in store.pieces():
            if times is None and self._section.clock:
                times = np.rint(store.samples.times(first, first + len(values))).astype(np.int64)
            writer.append(values[:, kept], times)
            first += len(values)
        narrow = writer.finish()
        shutil.rmtree(self._folder)
        writer.folder.rename(self._folder)
        return narrow

    def _placement(self, own_name: str, store: Store) -> str:
        in_columns = {guess_placement(channel.name) for channel in store.channels} - {""}
        return (
            guess_placement(own_name)
            or (in_columns.pop() if len(in_columns) == 1 else "")
            or guess_placement(self._source.stem)
            or self._roles.hints.placement
        )
