"""Corrections to what a reader works out, as JSON for pages and as flags for commands."""

import argparse
import re
from collections.abc import Collection, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, fields
from typing import Any, Self

from annotations.core.ambiguity import flag_for
from annotations.core.dates import parse_zone
from annotations.core.dialect import SEPARATORS
from annotations.core.quantities import Kind, Quantity
from annotations.core.text import check_encoding
from harweb.errors import InputError

NO_COLUMN = "none"
US_PER_TIME_UNIT = {
    "s": 1e6,
    "ms": 1e3,
    "us": 1.0,
    "ns": 1e-3,
    "min": 6e7,
    "h": 3.6e9,
    "d": 8.64e10,
}
LOWEST_RATE_HZ, HIGHEST_RATE_HZ = 1e-5, 1e6
CHANNEL_FIELDS = ("name", "quantity", "axis", "unit")
STREAM_FIELDS = ("name", "columns", "quantity", "unit", "placement", "kind")
LABEL_OPTIONS = (
    "rate_hz", "time_unit", "date_order", "zone", "encoding", "separator", "decimal", "sheet"
)  # fmt: skip
"""Those that apply to label files."""


def _text(help: str, *choices: str) -> Any:
    return field(default="", metadata={"help": help, "choices": choices})


@dataclass(frozen=True)
class ReadOptions:
    """What the user said of a file, by flag or on the upload page. The rest is worked out.

    >>> ReadOptions(rate_hz=50, zone="Europe/Zurich").to_json()
    {'rate_hz': 50, 'zone': 'Europe/Zurich'}
    """

    rate_hz: float | None = None
    """Used where a file has no time column. Timestamps, where present, are measured."""
    time_column: str = _text(f"the time column's name or number, or {NO_COLUMN}")
    time_unit: str = _text("the unit of a time column of plain numbers", *US_PER_TIME_UNIT)
    date_order: str = _text("day first, month first or year first", "dmy", "mdy", "ymd")
    zone: str = _text("the zone of clock times that name none, such as Europe/Zurich or +01:00")
    encoding: str = _text("the text encoding, such as utf-8 or cp1252")
    separator: str = _text("what parts the cells", *SEPARATORS)
    decimal: str = _text("the decimal mark", "point", "comma")
    missing: str = _text("a number that stands for no value, such as -9999")
    sheet: str = _text("the sheet of a workbook")
    label_column: str = _text(f"the column that names the activity, or {NO_COLUMN}")
    subject_column: str = _text(f"the column that splits the file into subjects, or {NO_COLUMN}")
    trial_column: str = _text(f"the column that splits the file into trials, or {NO_COLUMN}")
    sensor_column: str = _text(f"the column that splits the file into streams, or {NO_COLUMN}")
    kind: str = _text("the kind of stream", *(kind.value for kind in Kind if kind != Kind.VIDEO))
    placement: str = _text("where the sensor was worn")
    skip_columns: tuple[str, ...] = ()
    channels: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """A column's name, or * for all, to any of its name, quantity, axis and unit."""
    sound_track: bool = True
    """Whether a video's sound becomes a stream."""
    arrays: str = _text("what to read of a MATLAB or HDF5 file: names with commas between, or *")
    streams: tuple[Mapping[str, Any], ...] = ()
    """Each has `columns`, and any of name, quantity, unit, placement and kind.

    Those of one name make one stream, and other columns are left out.
    """

    def __post_init__(self) -> None:
        for option in fields(self):
            value, choices = getattr(self, option.name), option.metadata.get("choices")
            if option.metadata and value != "" and not _all_text([value]):
                raise InputError(f"{option.name} must be text, not {value!r}.")
            if choices and value and value not in choices:
                raise InputError(
                    f"{option.name} must be one of {', '.join(choices)}, not {value!r}."
                )
        if self.rate_hz is not None and not is_rate(self.rate_hz):
            raise InputError(f"The rate must be a number of Hz above zero, not {self.rate_hz!r}.")
        if self.zone and not parse_zone(self.zone):
            raise InputError(f"“{self.zone}” is not a time zone. Try Europe/Zurich or +01:00.")
        if self.missing and not re.fullmatch(r"-?[0-9]{1,30}(\.[0-9]+)?", self.missing):
            raise InputError(f"missing must be a number such as -9999, not {self.missing!r}.")
        if self.encoding:
            check_encoding(self.encoding)
        if not isinstance(self.sound_track, bool):
            raise InputError(f"sound_track must be true or false, not {self.sound_track!r}.")
        if not (isinstance(self.skip_columns, tuple) and _all_text(self.skip_columns)):
            raise InputError("skip_columns must be a list of column names.")
        _check_channels(self.channels)
        _check_streams(self.streams)

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        known = [option.name for option in fields(cls)]
        if not isinstance(data, Mapping) or not set(data) <= set(known):
            raise InputError(f"The reading options are {', '.join(known)}.")
        given = {name: value for name, value in data.items() if value not in (None, "")}
        for name, value in given.items():
            if name.endswith("_column") or name == "missing":
                given[name] = _as_text(value)
            elif name in ("skip_columns", "streams") and isinstance(value, list):
                given[name] = tuple(map(_as_text, value))
            elif name == "arrays" and isinstance(value, list) and _all_text(value):
                given[name] = ", ".join(value)
        return cls(**given)

    def to_json(self) -> dict[str, Any]:
        """Return only what is set."""
        unset = vars(_UNSET)
        return {
            name: deepcopy(list(value) if isinstance(value, tuple) else value)
            for name, value in vars(self).items()
            if value != unset[name]
        }

    def over(self, weaker: "ReadOptions") -> Self:
        """Return these options, with `weaker` filling in what they leave open."""
        channels = {
            column: {**weaker.channels.get(column, {}), **self.channels.get(column, {})}
            for column in (*weaker.channels, *self.channels)
        }
        return self.from_json(weaker.to_json() | self.to_json() | {"channels": channels})


def is_rate(value: object) -> bool:
    if isinstance(value, bool) or not isinstance(value, int | float):
        return False
    return LOWEST_RATE_HZ <= value <= HIGHEST_RATE_HZ


def add_flags(parser: argparse.ArgumentParser, only: Collection[str] = ()) -> None:
    group = parser.add_argument_group("reading files", "Each is worked out if left out.")
    group.add_argument(
        "--rate", dest="rate_hz", type=float, metavar="HZ", help="for a file with no time column"
    )
    for option in fields(ReadOptions):
        if option.metadata and (not only or option.name in only):
            choices = option.metadata["choices"] or None
            group.add_argument(flag_for(option.name), choices=choices, help=option.metadata["help"])
    if only:
        return
    group.add_argument(
        "--skip-column",
        dest="skip_columns",
        action="append",
        metavar="COLUMN",
        help="leave a column out; may be repeated",
    )
    for part in ("unit", "quantity"):
        group.add_argument(
            f"--{part}",
            action="append",
            metavar=f"[COLUMN=]{part.upper()}",
            help=f"the {part} of one channel, or of all; may be repeated",
        )
    group.add_argument(
        "--no-sound-track", dest="sound_track", action="store_false", help="skip a video's sound"
    )


def options_from_flags(flags: Mapping[str, Any]) -> ReadOptions:
    channels: dict[str, dict[str, str]] = {}
    for part in ("unit", "quantity"):
        for setting in flags.get(part) or ():
            column, _, value = setting.rpartition("=")
            channels.setdefault(column or "*", {})[part] = value
    given = {option.name: flags.get(option.name) for option in fields(ReadOptions)}
    return ReadOptions.from_json(given | {"channels": channels})


def _all_text(values: Any) -> bool:
    """Options are stored as JSON, in which PostgreSQL takes no NUL and no half of a pair."""
    return all(isinstance(v, str) and not re.search("[\0\ud800-\udfff]", v) for v in values)


def _as_text(value: Any) -> Any:
    """JSON and TOML may give a column by its number."""
    return str(value) if type(value) in (int, float) else value


def _check_streams(streams: object) -> None:
    if not isinstance(streams, tuple) or not all(map(_is_stream, streams)):
        raise InputError(
            "streams must be a list. Each has columns, a list of names or numbers, and as text "
            "any of name, quantity, unit, placement and kind."
        )
    for stream in streams:
        ReadOptions(
            kind=stream.get("kind", ""),
            channels={"*": {"quantity": stream.get("quantity") or Quantity.OTHER}},
        )


def _is_stream(stream: object) -> bool:
    if not isinstance(stream, Mapping) or not set(stream) <= set(STREAM_FIELDS):
        return False
    columns = stream.get("columns")
    texts = [value for name, value in stream.items() if name != "columns"]
    if not (columns and isinstance(columns, list | tuple)):
        return False
    return _all_text([*texts, *map(_as_text, columns)])


def _check_channels(channels: object) -> None:
    if not isinstance(channels, Mapping) or not all(
        isinstance(parts, Mapping)
        and set(parts) <= set(CHANNEL_FIELDS)
        and _all_text([column, *parts.values()])
        for column, parts in channels.items()
    ):
        raise InputError(f"channels must give, by column, any of {', '.join(CHANNEL_FIELDS)}.")
    for parts in channels.values():
        if parts.get("quantity", Quantity.OTHER) not in set(Quantity):
            allowed = ", ".join(Quantity)
            raise InputError(f"A quantity is one of {allowed}, not {parts['quantity']!r}.")


_UNSET = ReadOptions()
