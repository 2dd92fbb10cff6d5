"""What was understood of a planned file, cheaply and with nothing stored."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from annotations.core.names import NULL_KEYS, name_key
from annotations.core.options import ReadOptions
from annotations.core.text import decode
from annotations.core.time import US_PER_S
from annotations.labels.files import FORMATS
from annotations.labels.label import LabelFile
from annotations.labels.overlap import resolve_overlaps
from annotations.layouts.entry import Entry, Use
from annotations.layouts.reading import read_label_entry
from annotations.signals import readers
from annotations.signals.sidecars import Sidecar
from harweb.errors import InputError, failing_alone

_MOST_BANDS, _MOST_NAMES = 300, 50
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
                file = read_label_entry(location, entry)
                preview.content, preview.warnings = describe_labels(file), list(file.warnings)
                apart = (row._replace(tier=f"{row.trial}/{row.tier}") for row in file.labels)
                resolve_overlaps(apart, entry.overlap)
            elif not entry.reader:
                options = ReadOptions.from_json(entry.options)
                preview.content = readers.preview(
                    location, options, name=entry.path, sidecar=Sidecar.of_facts(entry.facts)
                )
                preview.warnings = list(preview.content["warnings"])
    except InputError as error:
        preview.error = error
    return preview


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
    return {
        "format": FORMATS[file.format].title if file.format in FORMATS else "Labels",
        "labels": len(labels),
        "markers": len(file.markers),
        "clock": file.clock,
        "tiers": [tier for tier in file.tiers if tier][:_MOST_NAMES],
        "recordings": len(file.trials),
        "activities": Counter(row.name for row in labels).most_common(_MOST_NAMES),
        "bands": [
            [(row.start_us - zero_us) / US_PER_S, (row.end_us - zero_us) / US_PER_S, row.name]
            for row in shown
        ],
    }
