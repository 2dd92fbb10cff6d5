"""Apply what a user said of single channels."""

from collections.abc import Sequence
from dataclasses import replace

from annotations.core.names import name_key
from annotations.core.options import ReadOptions
from annotations.signals.channels import Channel
from annotations.signals.units import tidy_unit


def correct_channels(
    channels: Sequence[Channel], options: ReadOptions, headers: Sequence[str] = ()
) -> list[Channel]:
    """Return the channels as the user corrected them. Call it before writing a store.

    A correction names a channel by its column's header or by its own name, or all by *.

    >>> correct_channels([Channel("x")], ReadOptions(channels={"*": {"unit": "g"}}))[0].unit
    'g'
    """
    by_key = {name_key(column): parts for column, parts in options.channels.items()}
    corrected = []
    for channel, header in zip(channels, headers or [""] * len(channels), strict=True):
        parts: dict[str, str] = {}
        for key in ("*", channel.name, header):
            parts |= by_key.get(name_key(key), {})
        if "unit" in parts:
            parts["unit"] = tidy_unit(parts["unit"])
        corrected.append(replace(channel, **parts | {"name": parts.get("name") or channel.name}))
    return corrected
