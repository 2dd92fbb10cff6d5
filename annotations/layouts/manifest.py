"""The folder layout with its harweb.json, which says what the files beside it cannot."""

import json
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime
from pathlib import PurePosixPath
from typing import Any

from annotations.core.dates import parse_zone
from annotations.core.options import ReadOptions, is_rate
from annotations.core.time import to_us
from annotations.labels.source import load_source
from annotations.layouts import folder
from annotations.layouts.archives import FoundFile
from annotations.layouts.entry import Entry, Plan, Use
from harweb import limits
from harweb.errors import InputError

NAME = "harweb.json"
VERSION = 1

Json = dict[str, Any]

# The shape of the file. A key that ends in ! is required, and "*" stands for any key.
_TEXTS = {"*": str}
_SPAN = {"start_s!": float, "end_s!": float, "text": str}
_ACTIVITY = {"name!": str, "colour": str, "hotkey": str, "groups": _TEXTS}
_ACTIVITY |= {"start_criterion": str, "stop_criterion": str}
_CHANNEL = {"name!": str, "quantity": str, "axis": str, "unit": str}
_STREAM: Json = {"file!": str, "name": str, "kind": str, "placement": str, "options": dict}
_STREAM |= {"offset_s": float, "drift_ppm": float}
_STREAM |= {"samples": {"rate_hz!": float, "regular!": bool, "channels!": [_CHANNEL]}}
_TRACK: Json = {"file!": str, "tier": str, "done_until_s": float}
_TRACK |= {"ignored": [_SPAN], "markers": [_SPAN], "model_labelled": [_SPAN]}
_TRIAL: Json = {"subject!": str, "name!": str, "start": str, "zone": str, "duration_s": float}
_TRIAL |= {"notes": str, "streams": [_STREAM], "labels": [_TRACK]}
_SHAPE = {"version!": float, "project": str, "placements": _TEXTS, "subjects": {"*": _TEXTS}}
_SHAPE |= {"tiers": [{"name!": str, "activities": [_ACTIVITY]}], "trials": [_TRIAL]}
_KINDS = {str: "text", float: "a number", bool: "true or false", dict: "an object", list: "a list"}


def plan(files: Sequence[FoundFile]) -> Plan | None:
    found = [file for file in files if PurePosixPath(file.path).name == NAME]
    if not found:
        return None
    described: dict[str, Entry] = {}
    tiers, placements = list[Json](), dict[str, str]()
    for file in found:
        try:
            manifest = _load(file)
            described |= {entry.path: entry for entry in _entries(manifest, file.path)}
        except InputError as error:
            error.file = file.path
            raise
        described[file.path] = Entry(file.path, Use.SKIP, reason="It describes the other files.")
        tiers += manifest.get("tiers", [])
        placements |= manifest.get("placements", {})

    present = {file.path for file in files}
    missing = [
        f"{path}: {NAME} names it, but it is not there." for path in described.keys() - present
    ]
    guessed = folder.plan(files).entries
    entries = [described.get(entry.path, entry) for entry in guessed]
    order = {path: place for place, path in enumerate(described)}
    entries.sort(key=lambda entry: order.get(entry.path, len(order)))
    return Plan(NAME, [_placed(entry, placements) for entry in entries], tiers, sorted(missing))


def _placed(entry: Entry, placements: dict[str, str]) -> Entry:
    if entry.use != Use.SENSOR or entry.name not in placements:
        return entry
    return replace(entry, options={"placement": placements[entry.name]} | entry.options)


def _load(file: FoundFile) -> Json:
    try:
        manifest = json.loads(load_source(file.location).text)
    except json.JSONDecodeError as error:
        problem = f"The JSON is broken ({error.msg}). Mend it, or take the file away."
        raise InputError(problem, row=error.lineno) from None
    except RecursionError:
        raise InputError("The JSON is nested too deeply. Take the file away.") from None
    version = manifest.get("version") if isinstance(manifest, dict) else None
    if isinstance(version, int | float) and version > VERSION:
        raise InputError(
            f"It has version {version}, and this harweb reads up to {VERSION}. Upgrade harweb."
        )
    checked: Json = _checked(manifest, _SHAPE, "the file")
    return checked


def _checked(value: Any, shape: Any, place: str) -> Any:
    """Return the value without its nulls, or say where it departs from the shape."""
    kind = shape if isinstance(shape, type) else type(shape)
    if kind is float:
        fits = type(value) in (int, float) and abs(value) < 1e9 and math.isfinite(value)
    else:
        fits = isinstance(value, kind) and (not isinstance(value, str) or _is_plain(value))
    if not fits:
        raise InputError(f"{place} must be {_KINDS[kind]}.")
    if isinstance(shape, list):
        return [_checked(item, shape[0], f"{place}[{n}]") for n, item in enumerate(value)]
    if not isinstance(shape, dict):
        return value
    given = {key: inner for key, inner in value.items() if inner is not None}
    shapes = {key.rstrip("!"): inner for key, inner in shape.items()}
    for key in shape:
        if key.endswith("!") and key[:-1] not in given:
            raise InputError(f"{place} lacks {key[:-1]!r}.")
    for key in given:
        if not _is_plain(key) or (key not in shapes and "*" not in shapes):
            raise InputError(f"{place} has no key {key!r}. Choose from: {', '.join(shapes)}.")
    prefix = "" if shape is _SHAPE else f"{place}."
    return {k: _checked(v, shapes.get(k, shapes.get("*")), prefix + k) for k, v in given.items()}


def _is_plain(text: str) -> bool:
    return "\0" not in text and text == text.encode(errors="replace").decode()


def _entries(manifest: Json, manifest_path: str) -> Iterator[Entry]:
    root = PurePosixPath(manifest_path).parent
    for trial in manifest.get("trials", []):
        about = _trial_facts(trial, manifest.get("subjects", {}).get(trial["subject"], {}))
        place = (trial["subject"], trial["name"])
        for stream in trial.get("streams", []):
            yield _stream_entry(str(root / stream["file"]), place, stream, about)
        for track in trial.get("labels", []):
            path, tier = root / track["file"], track.get("tier", "")
            yield Entry(str(path), Use.LABELS, *place, path.stem, tier=tier, facts=track)


def _trial_facts(trial: Json, attributes: Json) -> Json:
    if "start" in trial:
        try:
            datetime.fromisoformat(trial["start"]).timestamp()
        except (ValueError, OverflowError):
            raise InputError(f"{trial['start']!r} is not a start in ISO 8601.") from None
    if trial.get("zone") and not parse_zone(trial["zone"]):
        raise InputError(f"{trial['zone']!r} is not a time zone. Try Europe/Zurich or +01:00.")
    known = {key: trial[key] for key in ("start", "zone", "notes") if key in trial}
    return known | {"duration_us": to_us(trial.get("duration_s", 0)), "attributes": attributes}


def _stream_entry(path: str, place: tuple[str, str], stream: Json, about: Json) -> Entry:
    stated = {key: stream[key] for key in ("kind", "placement") if stream.get(key)}
    if stated.get("kind") == "video":
        stated = {key: value for key, value in stated.items() if key != "kind"}
    options = ReadOptions.from_json(stream.get("options", {}) | stated).to_json()
    facts: Json = {"trial": about}
    if "offset_s" in stream or "drift_ppm" in stream:
        drift_ppm = stream.get("drift_ppm", 0.0)
        if abs(drift_ppm) > 500_000:
            raise InputError(f"The drift of {stream['file']} must lie within ±500,000 ppm.")
        facts["alignment"] = {"offset_us": to_us(stream.get("offset_s", 0)), "drift_ppm": drift_ppm}
    if samples := stream.get("samples"):
        if not is_rate(samples["rate_hz"]) or not samples["channels"]:
            raise InputError(f"The samples of {stream['file']} need channels and a rate above 0.")
        limits.COLUMNS.check(len(samples["channels"]))
        facts |= samples
    name = stream.get("name") or PurePosixPath(path).stem
    return Entry(
        path, Use.SENSOR, *place, name, "exported" if samples else "", options, facts=facts
    )
