"""Arrays and data frames, whole or a piece at a time, as a recording."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.names import name_key
from annotations.core.time import US_PER_S
from annotations.signals.channels import Channel
from annotations.signals.recording import Alignment, Recording, Samples, Stream
from annotations.signals.units import split_unit
from evaluation.recognition.outputs import Log
from evaluation.saved_models.portable.card import Card, TrainedStream
from evaluation.saved_models.portable.columns import TIME_COLUMNS, match_columns, with_units
from harweb.errors import InputError

Rates = float | Mapping[str, float] | None
Times = NDArray[np.int64]

_CLOCK_TIME_US = 10**7 * US_PER_S
"""A later time is a clock's, and not one from the recording's start."""
_SLOWEST_SHARE = 0.005


class _Buffer:
    """One stream's samples so far."""

    def __init__(self, trained: TrainedStream, rate_hz: float | None) -> None:
        if rate_hz is not None and not (0 < rate_hz < math.inf):
            raise InputError(f"The rate of {trained.name} must be above 0 Hz, not {rate_hz}.")
        self.trained, self.rate_hz = trained, rate_hz
        self.channels: tuple[Channel, ...] = ()
        self.with_units: tuple[Channel, ...] = ()
        self.values: list[NDArray[np.float32]] = []
        self.times_us: list[Times] = []
        self.count = 0

    def read(self, given: Any) -> tuple[tuple[Channel, ...], NDArray[np.float32], Times | None]:
        """Raise InputError, or return what `add` takes."""
        name = self.trained.name
        try:
            channels, values, times_us = (_of_frame if _is_frame(given) else _of_array)(
                given, self.trained
            )
        except InputError:
            raise
        except (TypeError, ValueError):
            raise InputError(f"The samples of {name} must be numbers, a row for each.") from None
        if not len(values):
            return channels, values, times_us
        if self.count and (channels, times_us is None) != (self.channels, not self.times_us):
            raise InputError(f"These samples of {name} have other columns than the first had.")
        latest = self.times_us[-1][-1:] if self.times_us else np.zeros(0, np.int64)
        if times_us is not None and np.any(np.diff(np.r_[latest, times_us]) < 0):
            raise InputError(f"The times of {name} go backwards. Give its samples in order.")
        return channels, values, times_us

    def add(
        self, channels: tuple[Channel, ...], values: NDArray[np.float32], times_us: Times | None
    ) -> None:
        if len(values):
            self.channels, self.count = channels, self.count + len(values)
            self.values.append(values)
            self.times_us += [] if times_us is None else [times_us]

    def end_us(self, zero_us: int) -> int:
        if self.times_us:
            return int(self.times_us[-1][-1]) - zero_us
        return int(self.count * US_PER_S / (self.rate_hz or self.trained.rate_hz))

    def stream(self, zero_us: int, units: Mapping[str, str], log: Log) -> Stream:
        self.values, self.times_us = _as_one(self.values), _as_one(self.times_us)
        [values], trained = self.values, self.trained
        self.with_units = self.with_units or with_units(self.channels, values, trained, units, log)
        if self.times_us:
            [times_us] = self.times_us
            self.rate_hz = self.rate_hz or _rate_of(times_us, trained)
            samples = Samples(values, self.rate_hz, times_us - times_us[0])
            offset_us = int(times_us[0]) - zero_us
        else:
            samples = Samples(values, self.rate_hz or trained.rate_hz)
            offset_us = round((self.count - len(values)) * samples.period_us)
        about = trained.name, trained.kind, trained.placement, self.with_units
        return Stream(*about, samples, Alignment(offset_us))

    def drop(self, count: int) -> None:
        """Forget the first samples of those that `stream` gave, but never the last."""
        first = min(count, len(self.values[0]) - 1)
        self.values = [each[first:].copy() for each in self.values]
        self.times_us = [each[first:].copy() for each in self.times_us]


class Collector:
    """Gathers samples by the names of a model's streams."""

    def __init__(self, card: Card, rate_hz: Rates, units: Mapping[str, str] | None) -> None:
        self.units, self.log = dict(units or {}), Log()
        rates = rate_hz if isinstance(rate_hz, Mapping) else {}
        shared = None if isinstance(rate_hz, Mapping) else rate_hz
        self.buffers = {
            name_key(each.name): _Buffer(each, rates.get(each.name, shared))
            for each in card.streams
        }
        self.zero_us: int | None = None
        names = [each.name for each in card.streams]
        quantities = {c.quantity: each.name for each in card.streams for c in each.channels}
        both = {f"{each.name}/{c.quantity}" for each in card.streams for c in each.channels}
        if unknown := {*rates} - {*names} or {*self.units} - {*names, *quantities, *both}:
            raise InputError(
                f"{card} has no stream or quantity {min(unknown)!r}. Its streams are "
                f"{', '.join(names)}."
            )

    def add(self, given: Any) -> None:
        """Take all of the samples or, on an error, none."""
        read = [(buffer, buffer.read(own)) for buffer, own in self._by_stream(given)]
        for buffer, piece in read:
            buffer.add(*piece)
        firsts = [int(each.times_us[0][0]) for each in self.buffers.values() if each.times_us]
        if self.zero_us is None and firsts:
            self.zero_us = 0 if 0 <= min(firsts) < _CLOCK_TIME_US else min(firsts)

    def _by_stream(self, given: Any) -> list[tuple[_Buffer, Any]]:
        buffers = list(self.buffers.values())
        names = ", ".join(each.trained.name for each in buffers)
        if not isinstance(given, Mapping):
            if len(buffers) > 1:
                raise InputError(f"Give the samples in a dict by stream name: {names}.")
            return [(buffers[0], given)]
        by_key = {name_key(str(name)): own for name, own in given.items()}
        if by_key and by_key.keys().isdisjoint(self.buffers):
            raise InputError(
                f"The model has no stream {next(iter(given))!r}. Give the samples of {names}."
            )
        return [(self.buffers[key], own) for key, own in by_key.items() if key in self.buffers]

    def ends_us(self) -> dict[str, int]:
        """Return how far each stream has come, by its name."""
        return {each.trained.name: each.end_us(self.zero_us or 0) for each in self.buffers.values()}

    def recording(self, name: str) -> Recording:
        streams = tuple(
            each.stream(self.zero_us or 0, self.units, self.log)
            for each in self.buffers.values()
            if each.count
        )
        ends_us = (each.alignment.offset_us + each.samples.duration_us for each in streams)
        return Recording(name, "", max(ends_us, default=0), streams)

    def drop_before(self, time_us: int) -> None:
        filled = (each for each in self.buffers.values() if each.count)
        for buffer, stream in zip(filled, self.recording("").streams, strict=True):
            buffer.drop(
                max(stream.samples.count_before(time_us - stream.alignment.offset_us) - 1, 0)
            )


def _as_one(pieces: list[NDArray[Any]]) -> list[NDArray[Any]]:
    return [np.concatenate(pieces)] if len(pieces) > 1 else pieces


def _is_frame(given: Any) -> bool:
    return hasattr(given, "columns")


def _finite(values: Any) -> NDArray[np.float32]:
    """Copy them, since a live source may fill the same array again."""
    with np.errstate(over="ignore"):
        copied = np.array(values, dtype=np.float32, order="C")
    copied[np.isinf(copied)] = np.nan
    return copied


def _of_array(
    given: Any, stream: TrainedStream
) -> tuple[tuple[Channel, ...], NDArray[np.float32], None]:
    values, width = _finite(given), len(stream.channels)
    if values.ndim == 1 and (width == 1 or len(values) in (0, width)):
        values = values.reshape(-1, width)
    if values.shape[1:] != (width,):
        raise InputError(
            f"The samples of {stream.name} have shape {values.shape}, and need (samples, {width}): "
            f"{', '.join(channel.name for channel in stream.channels)}."
        )
    return tuple(replace(channel, unit="") for channel in stream.channels), values, None


def _of_frame(
    frame: Any, stream: TrainedStream
) -> tuple[tuple[Channel, ...], NDArray[np.float32], Times | None]:
    clock = next(
        (c for c in frame.columns if name_key(split_unit(str(c))[0]) in TIME_COLUMNS), None
    )
    others = [column for column in frame.columns if column != clock]
    channels = match_columns([str(column) for column in others], stream)
    values = _finite(np.column_stack([np.asarray(frame[others[at]]) for at in channels]))
    index = getattr(frame, "index", None)
    times = frame[clock] if clock is not None else None
    if times is None and getattr(getattr(index, "dtype", None), "kind", "") in ("M", "m"):
        times = index
    return tuple(channels.values()), values, None if times is None else _times_us(times, stream)


def _times_us(column: Any, stream: TrainedStream) -> Times:
    # pandas gives times with a zone as objects, except through `values`.
    times = np.asarray(getattr(column, "values", column))
    if times.dtype.kind in "Mm" and not np.isnat(times).any():
        return times.astype(f"{times.dtype.kind}8[us]").astype(np.int64)
    if times.dtype.kind not in "iuf" or not np.all(np.abs(times) < 1e12):
        raise InputError(f"The times of {stream.name} must be seconds or datetimes, none missing.")
    return np.rint(times.astype(np.float64) * US_PER_S).astype(np.int64)


def _rate_of(times_us: Times, trained: TrainedStream) -> float:
    steps_us = np.diff(times_us)
    if not steps_us.any():
        return trained.rate_hz
    usual = steps_us[steps_us <= 5 * np.median(steps_us[steps_us > 0])]
    rate_hz = float(US_PER_S / usual.mean())
    if rate_hz < _SLOWEST_SHARE * trained.rate_hz:
        raise InputError(
            f"The times of {trained.name} give {rate_hz:.3g} Hz, and training had "
            f"{trained.rate_hz:.3g} Hz. Give times in seconds."
        )
    return rate_hz
