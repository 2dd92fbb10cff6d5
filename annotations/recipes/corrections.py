"""Give a file the corrections that were made for others of its shape."""

import hashlib
import math
import re
import statistics
import tempfile
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

from annotations.core.ambiguity import AmbiguityError
from annotations.core.options import US_PER_TIME_UNIT, ReadOptions
from annotations.core.time import US_PER_S
from annotations.layouts.entry import Entry, Use
from annotations.layouts.paths import is_role, stem, words
from annotations.layouts.reading import read_label_entry
from annotations.recipes.recipe import Json, ShapeRule
from annotations.signals.naming import guess_placement, guess_quantity
from annotations.signals.readers import read_file, shape_key
from harweb.errors import InputError, failing_alone

_STATED_BY_SENSOR_FILES = ("rate_hz", "zone", "placement", "date_order")
_USUAL_LABEL_S = 5.0


def shape_of(location: Path, entry: Entry) -> str:
    """Return what files of one logger have in common. A layout's own files need none.

    Where the columns say little, the sensor that the name mentions counts, and no other word.
    """
    sensors = list(filter(_names_sensor, words(stem(entry.path))))
    suffix = PurePosixPath(entry.path).name.removeprefix(stem(entry.path))
    return _shape(location, entry, ("_".join(sensors) or "_") + suffix)


def _names_sensor(word: str) -> bool:
    is_place = guess_placement(word) or word.lower() in ("left", "right", "upper", "lower")
    return bool(guess_quantity(word)) or (is_role(word) and not is_place)


def _shape(location: Path, entry: Entry, name: str) -> str:
    if entry.reader or entry.use == Use.SKIP:
        return ""
    try:
        with failing_alone(entry.path):
            if entry.use == Use.SENSOR:
                return shape_key(location, name=name)
            with location.open("rb") as file:
                first_line = re.sub(rb"\d", b"", file.readline(200))
            return f"labels:{hashlib.sha256(first_line).hexdigest()[:16]}"
    except (InputError, OSError):
        return ""


def corrected(
    entry: Entry, location: Path | None, rules: Collection[ShapeRule], shape: str = ""
) -> Entry:
    """What the entry says comes first, then what the file states, then the corrections."""
    if not rules:
        return entry
    shapes = [shape or (shape_of(location, entry) if location else "")]
    if location and not any(rule.shape == shapes[0] and not rule.stream for rule in rules):
        shapes.append(_shape(location, entry, entry.path))  # As release 0.1.0 remembered it.
    options, stated = ReadOptions.from_json(entry.options), Json()
    for rule in rules:
        if rule.shape in shapes and rule.stream in ("", entry.name):
            options = options.over(ReadOptions.from_json(rule.options))
            stated = rule.stated | stated
    added = options.to_json().keys() - entry.options.keys()
    entry = replace(entry, options=options.to_json())
    return without_overruled(entry, location, added, stated) if location else entry


def without_overruled(
    entry: Entry, location: Path, inherited: Iterable[str], stated_before: Mapping[str, Any]
) -> Entry:
    """Drop the inherited options on which this file differs from the one that was corrected."""
    inherited = [key for key in inherited if key in entry.options]
    stated = stated_by(entry, location, inherited)
    if "label_length" in stated:
        unit_s = US_PER_TIME_UNIT[entry.options["time_unit"]] / US_PER_S
        usual_s = stated_before.get("label_length", _USUAL_LABEL_S / unit_s) * unit_s
        as_corrected, as_seconds = (
            abs(math.log(stated["label_length"] * unit / usual_s)) for unit in (unit_s, 1)
        )
        overruled = {"time_unit"} if as_seconds < as_corrected else set()
    else:
        overruled = {key for key, value in stated.items() if value != stated_before.get(key)}
    return replace(entry, options=_without(entry.options, overruled))


def stated_by(entry: Entry, location: Path, keys: Collection[str]) -> Json:
    """Return what a file says itself about some options, as far as it says anything."""
    try:
        with failing_alone(entry.path):
            if entry.use == Use.LABELS:
                return _label_length(entry, location) if "time_unit" in keys else {}
            return _stated_by_sensor(entry, location, {*keys} & {*_STATED_BY_SENSOR_FILES})
    except InputError:
        return {}


def _label_length(entry: Entry, location: Path) -> Json:
    """Plain numbers state no unit, but their size tells seconds from milliseconds."""
    file = read_label_entry(location, replace(entry, options=entry.options | {"time_unit": "s"}))
    lengths = [(label.end_us - label.start_us) / US_PER_S for label in file.labels]
    return {"label_length": statistics.median(lengths)} if lengths and not file.clock else {}


def _stated_by_sensor(entry: Entry, location: Path, keys: set[str]) -> Json:
    if not keys:
        return {}
    options = ReadOptions.from_json(_without(entry.options, keys))
    try:
        with tempfile.TemporaryDirectory(prefix="harweb-") as scratch:
            folder = Path(scratch, "read")
            reading = read_file(location, folder, options, name=entry.path, first_part_only=True)
    except AmbiguityError as question:
        if question.option not in keys:
            raise
        return _stated_by_sensor(entry, location, keys - {question.option})
    stream = reading.streams[0]
    named = map(guess_placement, (stem(entry.path), stream.name, *reading.columns))
    stated = {
        "rate_hz": stream.nominal_rate_hz,
        "zone": stream.zone,
        "placement": stream.placement not in named and stream.placement,
        "date_order": "by its dates",
    }
    return {key: stated[key] for key in keys if stated[key]}


def _without(options: Json, keys: Collection[str]) -> Json:
    return {key: value for key, value in options.items() if key not in keys}
