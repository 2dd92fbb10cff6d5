"""The folder layout with its harweb.json, which says what the files beside it cannot."""

import json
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
from annotations.layouts.manifest_schema import (
    Manifest,
    ManifestStream,
    ManifestTrial,
    check_manifest,
)
from harweb import limits
from harweb.errors import InputError, errors_under

NAME = "harweb.json"
VERSION = 1
_WAY_OUT = "Correct the file, or take it away to have the layout worked out from the names."

Json = dict[str, Any]


class _BrokenError(InputError):
    """A file that is no JSON says nothing, so the others can be read without it."""


def plan(files: Sequence[FoundFile]) -> Plan | None:
    found = [file for file in files if PurePosixPath(file.path).name == NAME]
    if not found:
        return None
    described: dict[str, Entry] = {}
    tiers, placements = list[Json](), dict[str, str]()
    problems = []
    for file in found:
        try:
            manifest = _load(file)
            described |= {entry.path: entry for entry in _entries(manifest, file.path)}
        except _BrokenError as error:
            error.file = file.path
            problems.append(str(error))
            described[file.path] = Entry(file.path, Use.SKIP, reason="It is broken.")
            continue
        except InputError as error:
            raise InputError(f"{error.problem} {_WAY_OUT}", file=file.path, row=error.row) from None
        described[file.path] = Entry(file.path, Use.SKIP, reason="It describes the other files.")
        tiers += map(dict, manifest.get("tiers", []))
        placements |= manifest.get("placements", {})

    present = {file.path for file in files}
    missing = [
        f"{path}: {NAME} names it, but it is not there." for path in described.keys() - present
    ]
    guessed = folder.plan(files).entries
    entries = [described.get(entry.path, entry) for entry in guessed]
    order = {path: place for place, path in enumerate(described)}
    entries.sort(key=lambda entry: order.get(entry.path, len(order)))
    placed = [_placed(entry, placements) for entry in entries]
    return Plan(NAME, placed, tiers, problems + sorted(missing))


def _placed(entry: Entry, placements: dict[str, str]) -> Entry:
    if entry.use != Use.SENSOR or entry.name not in placements:
        return entry
    return replace(entry, options={"placement": placements[entry.name]} | entry.options)


def _load(file: FoundFile) -> Manifest:
    try:
        manifest = json.loads(load_source(file.location).text)
    except json.JSONDecodeError as error:
        problem = f"The JSON is broken ({error.msg}), so the other files are read without it."
        raise _BrokenError(problem, row=error.lineno) from None
    except RecursionError:
        raise _BrokenError("The JSON is nested too deeply. Take the file away.") from None
    version = manifest.get("version") if isinstance(manifest, dict) else None
    if isinstance(version, int | float) and version > VERSION:
        raise InputError(
            f"It has version {version}, and this harweb reads up to {VERSION}. Upgrade harweb."
        )
    return check_manifest(manifest)


def _entries(manifest: Manifest, manifest_path: str) -> Iterator[Entry]:
    root = PurePosixPath(manifest_path).parent
    for number, trial in enumerate(manifest.get("trials", [])):
        with errors_under(f"trials[{number}]"):
            about = _trial_facts(trial, manifest.get("subjects", {}).get(trial["subject"], {}))
        place = (trial["subject"], trial["name"])
        for at, stream in enumerate(trial.get("streams", [])):
            with errors_under(f"trials[{number}].streams[{at}]"):
                entry = _stream_entry(str(root / stream["file"]), place, stream, about)
            yield entry
        for track in trial.get("labels", []):
            path, tier = root / track["file"], track.get("tier", "")
            yield Entry(str(path), Use.LABELS, *place, path.stem, tier=tier, facts=dict(track))


def _trial_facts(trial: ManifestTrial, attributes: dict[str, str]) -> Json:
    if "start" in trial:
        try:
            datetime.fromisoformat(trial["start"]).timestamp()
        except (ValueError, OverflowError):
            raise InputError(f"{trial['start']!r} is not a start in ISO 8601.") from None
    if trial.get("zone") and not parse_zone(trial["zone"]):
        raise InputError(f"{trial['zone']!r} is not a time zone. Try Europe/Zurich or +01:00.")
    known = {key: value for key, value in trial.items() if key in ("start", "zone", "notes")}
    return known | {"duration_us": to_us(trial.get("duration_s", 0)), "attributes": attributes}


def _stream_entry(path: str, place: tuple[str, str], stream: ManifestStream, about: Json) -> Entry:
    stated = {key: value for key, value in stream.items() if key in ("kind", "placement") and value}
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
