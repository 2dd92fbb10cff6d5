"""A table's columns, each with its plot, and the streams that they make now."""

import tempfile
from contextlib import suppress
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from typing import Any

from annotations.core.names import name_key
from annotations.core.options import NO_COLUMN
from annotations.layouts.entry import Entry
from annotations.recipes.proposing import read_start
from annotations.recipes.recipe import Json
from annotations.signals.readers import with_plots
from annotations.signals.reading import Reading
from harweb.errors import InputError

_MOST_COLUMNS = 300
_CHOOSING_OPTIONS = ("streams", "skip_columns", "label_column", "channels")


def describe_columns(location: Path, entry: Entry) -> Json:
    """Return `columns`, each with its `key` in a recipe, and `streams` as a recipe lists them."""
    options = {key: value for key, value in entry.options.items() if key not in _CHOOSING_OPTIONS}
    with tempfile.TemporaryDirectory(prefix="harweb-") as scratch:
        plain_entry = replace(entry, options=options | {"label_column": NO_COLUMN})
        plain, needs_rate = read_start(location, plain_entry, Path(scratch, "plain"))
        plots, chosen = _plots(plain), plain
        with suppress(InputError):  # The file's own preview says what is wrong with the options.
            chosen, needs_rate = read_start(location, entry, Path(scratch, "chosen"))
    names = plain.columns if len(plain.columns) <= _MOST_COLUMNS else ()
    keys = {name: n if name == f"column {n}" else name for n, name in enumerate(names, 1)}
    roles = {column: "labels" for stream in chosen.streams for column in stream.labels}
    roles[chosen.time_column] = "time"
    return {
        "needs_rate": needs_rate,
        "columns": [
            {"key": key, "name": name, "role": roles.get(name, ""), "plot": plots.get(name)}
            for name, key in keys.items()
        ],
        "streams": _listed(entry, keys) or _found(chosen, keys) if keys else [],
    }


def _plots(reading: Reading) -> dict[str, Json]:
    plots: dict[str, Json] = {}
    for stream in with_plots(replace(reading, streams=reading.streams[:30]))["streams"]:
        for place, channel in enumerate(stream["channels"] if stream["plot"] else ()):
            own = {side: [columns[place]] for side, columns in stream["plot"].items()}
            plots.setdefault(channel["column"], own)
    return plots


def _listed(entry: Entry, keys: dict[str, Any]) -> list[Json]:
    spellings = {str(number): key for number, key in enumerate(keys.values(), 1)}
    spellings |= {name_key(name): key for name, key in keys.items()}
    return [
        stream | {"columns": [spellings.get(name_key(str(c)), c) for c in stream["columns"]]}
        for stream in entry.options.get("streams", ())
    ]


def _found(reading: Reading, keys: dict[str, Any]) -> list[Json]:
    streams = {stream.column_names: stream for stream in reversed(reading.streams)}
    found = []
    for stream in reversed(streams.values()):
        named = {"name": stream.placement or stream.name, "placement": stream.placement}
        channels = zip(stream.channels, stream.column_names, strict=False)
        for (quantity, unit), run in groupby(channels, lambda c: (c[0].quantity, c[0].unit)):
            measure = {
                "columns": [keys[name] for _, name in run],
                "quantity": quantity,
                "unit": unit,
            }
            found.append((named if len(streams) > 1 else {}) | measure)
    return found
