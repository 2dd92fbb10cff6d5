"""Which column of an array or a data frame is which of a trained stream's channels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.names import name_key
from annotations.signals.channels import Channel, Quantity
from annotations.signals.naming import guess_channel
from annotations.signals.plausibility import complete_channels
from annotations.signals.reading import Remarks
from annotations.signals.units import known_unit, split_unit
from evaluation.recognition.outputs import Log
from evaluation.saved_models.portable.card import TrainedStream
from harweb.errors import InputError

TIME_COLUMNS = ("time", "time_s", "t", "timestamp", "seconds")
_JUDGED_SAMPLES = 100_000


def match_columns(headings: Sequence[str], stream: TrainedStream) -> dict[int, Channel]:
    """Go by names, then by what they say is measured, then by order. Units are only as stated."""
    guesses = [guess_channel(*split_unit(heading), stream.name) for heading in headings]
    found: dict[int, Channel] = {}
    for identity in (lambda each: name_key(each.name), _measure):
        for channel in stream.channels:
            alike = [
                at
                for at, guess in enumerate(guesses)
                if at not in found and identity(guess) and identity(guess) == identity(channel)
            ]
            if alike and channel not in found.values():
                found[alike[0]] = channel
    is_unnamed = not any(_measure(guess) for guess in guesses)
    if not found and is_unnamed and len(headings) == len(stream.channels):
        found = dict(enumerate(stream.channels))
    whole = {channel.quantity for channel in found.values()} - {Quantity.OTHER}
    lost = [each for each in stream.channels if each not in found.values()]
    if lacking := [each.name for each in lost if each.quantity in whole or not found]:
        raise InputError(
            f"The stream {stream.name} lacks {', '.join(lacking)}. Its columns are "
            f"{', '.join(headings)}; name them as in training."
        )
    return {at: replace(channel, unit=guesses[at].unit) for at, channel in found.items()}


def _measure(channel: Channel) -> tuple[str, str] | None:
    return None if channel.quantity == Quantity.OTHER else (channel.quantity, channel.axis)


def with_units(
    channels: Sequence[Channel],
    values: NDArray[np.float32],
    stream: TrainedStream,
    units: Mapping[str, str],
    log: Log,
) -> tuple[Channel, ...]:
    """Take the unit that is stated; else training's, unless the samples' size rules that out."""
    trained = {channel.name: channel for channel in stream.channels}
    by_size = complete_channels(channels, values[:_JUDGED_SAMPLES], Remarks())
    found = []
    for channel, sized in zip(channels, by_size, strict=True):
        then = trained[channel.name]
        stated = units.get(f"{stream.name}/{channel.quantity}") or units.get(channel.quantity)
        for_all = _with_unit(then, units.get(stream.name, ""))
        if stated or channel.unit:
            now = _with_unit(then, stated or channel.unit)
        elif for_all.unit and (
            _converts(for_all, then) or len({c.quantity for c in channels}) == 1
        ):
            now = for_all
        elif sized.unit not in ("", "rad/s", then.unit) and _converts(sized, then):
            now = replace(then, unit=sized.unit)
            log.warn(
                f"The {then.quantity} of {stream.name} is taken as {now.unit}, going by its size. "
                "If that is wrong, give `units`."
            )
        else:
            now = then
        if then.unit and not _converts(now, then):
            raise InputError(
                f"{channel.name} of {stream.name} is given in {now.unit}, which cannot be turned "
                f"into {then.unit}, as training had it."
            )
        found.append(now)
    return tuple(found)


def _with_unit(channel: Channel, unit: Any) -> Channel:
    return replace(channel, unit=known_unit(str(unit)) or str(unit))


def _converts(given: Channel, trained: Channel) -> bool:
    return given.standard_unit == trained.standard_unit
