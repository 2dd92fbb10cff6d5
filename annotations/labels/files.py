"""Read any label file, whose format is told from its content, and write any format."""

from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Protocol, cast

from annotations.core.names import name_key
from annotations.core.options import ReadOptions
from annotations.labels.label import LabelFile
from annotations.labels.source import LabelSource
from harweb import limits
from harweb.errors import InputError


class FormatModule(Protocol):
    def matches(self, source: LabelSource) -> bool: ...
    def read(self, source: LabelSource) -> LabelFile: ...
    def write(self, file: LabelFile) -> bytes: ...


@dataclass(frozen=True)
class LabelFormat:
    title: str
    suffix: str
    module_name: str
    holds_tiers: bool = True

    @property
    def module(self) -> FormatModule:
        return cast(FormatModule, import_module(f"annotations.labels.formats.{self.module_name}"))


# A file is offered to each format in this order, so the most general one stands last.
FORMATS = {
    "elan": LabelFormat("ELAN", ".eaf", "elan"),
    "praat": LabelFormat("Praat TextGrid", ".TextGrid", "praat"),
    "boris": LabelFormat("BORIS aggregated events", ".boris.csv", "boris"),
    "json": LabelFormat("JSON list", ".json", "plain_json"),
    "label-studio": LabelFormat("Label Studio time series", ".json", "label_studio"),
    "audacity": LabelFormat("Audacity", ".txt", "audacity", holds_tiers=False),
    "dcase": LabelFormat("DCASE", ".tsv", "dcase", holds_tiers=False),
    "frames": LabelFormat("One label per frame", ".frames.csv", "frames", holds_tiers=False),
    "csv-clock": LabelFormat("CSV, clock times", ".csv", "clock_times"),
    "csv-duration": LabelFormat("CSV, start and duration", ".csv", "durations"),
    "csv": LabelFormat("CSV, start and end", ".csv", "intervals"),
}


def get_format(name: str) -> LabelFormat:
    if name not in FORMATS:
        raise InputError(f"There is no label format {name!r}. Choose from: {', '.join(FORMATS)}.")
    return FORMATS[name]


def read_labels(
    path: Path, options: ReadOptions | None = None, name: str = "", format: str = ""
) -> LabelFile:
    """Read a file from disk. `name` is what errors call it, by default its path."""
    name = name or str(path)
    try:
        limits.LABEL_FILE_BYTES.check(path.stat().st_size, name)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f"It cannot be read ({error.strerror}).", file=name) from None
    return parse_labels(content, options, name, format)


def parse_labels(
    content: bytes, options: ReadOptions | None = None, name: str = "", format: str = ""
) -> LabelFile:
    try:
        source = LabelSource(content, options or ReadOptions())
        chosen = format or next(
            key for key, known in FORMATS.items() if known.module.matches(source)
        )
        file = get_format(chosen).module.read(source)
        limits.LABELS.check(len(file.labels) + len(file.markers))
    except InputError as error:
        error.file = name
        raise
    if file.markers:
        source.warnings.append(
            f"Zero-length labels are markers, and are not scored: {len(file.markers):,} of them."
        )
    warnings = tuple(dict.fromkeys(source.warnings))
    return replace(_with_tiers_spelled_alike(file), format=chosen, warnings=warnings)


def _with_tiers_spelled_alike(file: LabelFile) -> LabelFile:
    spellings = {name_key(tier): tier for tier in reversed(file.tiers)}
    if len(spellings) == len(file.tiers):
        return file
    labels, markers = (
        tuple(row._replace(tier=spellings[name_key(row.tier)]) for row in rows)
        for rows in (file.labels, file.markers)
    )
    return replace(file, labels=labels, markers=markers)


def write_labels(file: LabelFile, format_name: str) -> bytes:
    label_format = get_format(format_name)
    if len(file.tiers) > 1 and not label_format.holds_tiers:
        raise InputError(f"{label_format.title} holds one tier. Export each tier by itself.")
    return label_format.module.write(file)
