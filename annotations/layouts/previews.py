"""What was understood of a planned file, cheaply and with nothing stored."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import datetime
from itertools import accumulate
from pathlib import Path
from typing import Any

from annotations.core.names import NULL_KEYS, name_key
from annotations.core.options import CHANNEL_FIELDS, ReadOptions
from annotations.core.text import decode
from annotations.core.time import US_PER_S, to_us
from annotations.labels.files import FORMATS
from annotations.labels.label import Label, LabelFile
from annotations.labels.overlap import resolve_overlaps
from annotations.layouts.code_columns import code_columns
from annotations.layouts.drafts import TrialPart
from annotations.layouts.entry import Entry, Use
from annotations.layouts.reading import read_label_entry, split_by_trial
from annotations.signals import readers
from annotations.signals.channels import Channel
from annotations.signals.reading import LabelRows, Reading, ReadStream
from annotations.signals.sidecars import Sidecar
from harweb.errors import InputError, failing_alone

_MOST_BANDS, _MOST_NAMES, _MOST_CODES = 300, 50, 200
_OPENING_BYTES, _OPENING_LINES = 16_384, 25


@dataclass
class Preview:
    content: dict[str, Any] | None = None
    warnings: list[str] = field(default_factory=list)
    error: InputError | None = None


def preview_entry(location: Path, entry: Entry) -> Preview:
    """A sensor file that its layout describes in full has nothing to correct, and no preview."""
    preview = Preview()
    try:
        with failing_alone(entry.path):
            if entry.use == Use.LABELS:
                file = read_label_entry(location, replace(entry, facts=entry.facts | {"codes": {}}))
                preview.content, preview.warnings = describe_labels(file), list(file.warnings)
                apart = (row._replace(tier=f"{row.trial}/{row.tier}") for row in file.labels)
                resolve_overlaps(apart, entry.overlap)
            elif not entry.reader:
                preview.content = _describe_sensor(location, entry)
                preview.warnings = list(preview.content["warnings"])
    except InputError as error:
        preview.error = error
    return preview


def _describe_sensor(location: Path, entry: Entry) -> dict[str, Any]:
    options, sidecar = ReadOptions.from_json(entry.options), Sidecar.of_facts(entry.facts)
    with tempfile.TemporaryDirectory(prefix="harweb-") as scratch:
        folder = Path(scratch, "read")
        reading = readers.read_file(
            location, folder, options, name=entry.path, first_part_only=True, sidecar=sidecar
        )
        content = readers.with_plots(reading)
        for stream, described in zip(reading.streams, content["streams"], strict=True):
            described["first_us"], described["codes"] = stream.first_us, code_columns(stream)
            described["label_seconds"] = {
                column: _seconds_by_name(rows) for column, rows in stream.labels.items()
            }
    return content


def _seconds_by_name(rows: Iterable[tuple[int, int, str]]) -> dict[str, float]:
    microseconds = Counter[str]()
    for start_us, end_us, name in rows:
        microseconds[name] += end_us - start_us
    return {name: us / US_PER_S for name, us in microseconds.most_common(_MOST_CODES) if us}


def _end_to_end(seconds: Mapping[str, float]) -> LabelRows:
    edges = list(accumulate(map(to_us, seconds.values()), initial=0))
    return list(zip(edges, edges[1:], seconds, strict=False))


def parts_of_preview(entry: Entry, content: Mapping[str, Any] | None) -> list[TrialPart]:
    """Return what reading a sensor file would, with no samples. Its labels lie end to end."""
    if not content:
        return [TrialPart(entry.subject, entry.trial)]
    streams = tuple(map(_stream_of_preview, content["streams"]))
    columns, time_column = tuple(content["columns"]), content["time_column"]
    parts = split_by_trial(
        Reading("", "", streams, columns=columns, time_column=time_column), entry
    )
    codes = {c: own for stream in content["streams"] for c, own in stream.get("codes", {}).items()}
    for draft in (draft for part in parts for draft in part.streams):
        draft.codes.update({column: codes[column] for column in draft.columns if column in codes})
    return parts


def _stream_of_preview(seen: Mapping[str, Any]) -> ReadStream:
    return ReadStream(
        **{key: seen[key] for key in ("name", "kind", "placement", "subject", "trial", "rate_hz")},
        channels=tuple(Channel(*(c[key] for key in CHANNEL_FIELDS)) for c in seen["channels"]),
        folder=None,
        count=seen["samples"],
        duration_us=to_us(seen["duration_s"]),
        start=datetime.fromisoformat(seen["start"]) if seen["start"] else None,
        zone=seen["zone"],
        first_us=seen.get("first_us", 0),
        labels={column: _end_to_end(own) for column, own in seen.get("label_seconds", {}).items()},
        column_names=tuple(channel["column"] for channel in seen["channels"]),
    )


def labels_of_preview(content: Mapping[str, Any]) -> LabelFile:
    """Return each recording's labels with their right lengths, end to end."""
    return LabelFile.of(
        Label(*row, trial=trial)
        for trial, seconds in content.get("seconds", {}).items()
        for row in _end_to_end(seconds)
    )


def first_lines(location: Path) -> list[str]:
    """Return how a text file begins, for users to hold against what was understood."""
    try:
        with location.open("rb") as file:
            text = decode(file.read(_OPENING_BYTES), whole=False).text
    except (OSError, InputError):
        return []
    return [line[:300] for line in text.split("\n") if line.strip()][:_OPENING_LINES]


def describe_labels(file: LabelFile) -> dict[str, Any]:
    labels = [row for row in file.labels if name_key(row.name) not in NULL_KEYS]
    zero_us = min((row.start_us for row in labels), default=0) if file.clock else 0
    first = (labels[0].trial, labels[0].tier) if labels else None
    shown = [row for row in labels if (row.trial, row.tier) == first][:_MOST_BANDS]
    spellings: dict[str, str] = {}
    names = [spellings.setdefault(name_key(row.name), row.name) for row in labels]
    by_trial: dict[str, LabelRows] = defaultdict(list)
    for row, name in zip(labels, names, strict=True):
        by_trial[row.trial].append((row.start_us, row.end_us, name))
    return {
        "seconds": {trial: _seconds_by_name(rows) for trial, rows in by_trial.items()},
        "format": FORMATS[file.format].title if file.format in FORMATS else "Labels",
        "labels": len(labels),
        "markers": len(file.markers),
        "clock": file.clock,
        "tiers": [tier for tier in file.tiers if tier][:_MOST_NAMES],
        "recordings": len(file.trials),
        "activities": Counter(names).most_common(_MOST_NAMES),
        "bands": [
            [
                (row.start_us - zero_us) / US_PER_S,
                (row.end_us - zero_us) / US_PER_S,
                spellings[name_key(row.name)],
            ]
            for row in shown
        ],
    }
