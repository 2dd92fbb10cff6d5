"""Write one stream of a table, batch after batch."""

import shutil
from dataclasses import replace
from datetime import UTC, datetime, tzinfo
from pathlib import Path

import numpy as np
import polars as pl

from annotations.core.dates import parse_zone, to_datetime
from annotations.core.options import ReadOptions
from annotations.signals.channels import Channel, Quantity
from annotations.signals.corrections import correct_channels
from annotations.signals.naming import guess_kind, guess_placement, guess_quantity
from annotations.signals.plausibility import complete_channels
from annotations.signals.pyramid import Values
from annotations.signals.reading import ReadStream, SensorSource
from annotations.signals.steps import Times
from annotations.signals.store import Store, StoreWriter
from annotations.signals.tables.clock import Clock
from annotations.signals.tables.column_roles import ColumnRoles
from annotations.signals.tables.idle_rows import IdleRows
from annotations.signals.tables.label_runs import LabelRuns
from annotations.signals.tables.own_rates import OwnRows
from annotations.signals.tables.repair import TimeRepair
from annotations.signals.tables.roles import describe_column
from annotations.signals.tables.sections import ColumnGroup
from annotations.signals.tables.table import Batch, unique_names
from harweb.errors import InputError

Key = tuple[str, ...]


class StreamBuilder:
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
        self._zone_name, self._zone = zone_of(roles, self._dating, source)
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
            start = moment_at(first_us, self._zone, self._dating.scale.is_utc)
        elif clock and self._source.sidecar.starts:
            start = moment_at(first_us, self._zone, is_utc=True)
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


def zone_of(
    roles: ColumnRoles, clock: Clock | None, source: SensorSource
) -> tuple[str, tzinfo | None]:
    name = source.options.zone or (clock and clock.zone) or roles.hints.zone or source.sidecar.zone
    zone = parse_zone(name) if name else None
    return (str(zone) if zone else ""), zone


def moment_at(time_us: int, zone: tzinfo | None, is_utc: bool) -> datetime | None:
    try:
        return (
            to_datetime(time_us, zone or UTC)
            if is_utc
            else to_datetime(time_us).replace(tzinfo=zone)
        )
    except (OverflowError, ValueError):
        return None


def _filled_in(stamps: pl.Series, step_us: float) -> pl.Series:
    known = stamps.is_not_null().arg_true().to_numpy().astype(np.int64)
    places, values = np.arange(len(stamps)), stamps.drop_nulls().to_numpy()
    if len(known) > 1:
        step_us = float(np.median(np.diff(values) / np.diff(known)))
    beyond = places - places.clip(known[0], known[-1])
    filled = np.interp(places, known, values) + beyond * step_us
    return pl.Series(np.rint(filled).astype(np.int64))
