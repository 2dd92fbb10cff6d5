"""Read any label file, whose format is told from its content, and write any format."""

import logging
import re
from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from importlib import import_module
from pathlib import Path
from typing import Any, Protocol, cast

from annotations.core.names import name_key
from annotations.core.options import ReadOptions
from annotations.core.plugins import Registry, as_instance
from annotations.labels.label import LabelFile
from annotations.labels.source import LabelSource
from harweb import limits
from harweb.errors import InputError

logger = logging.getLogger(__name__)


class FormatModule(Protocol):
    def matches(self, source: LabelSource) -> bool: ...
    def read(self, source: LabelSource) -> LabelFile: ...
    def write(self, file: LabelFile) -> bytes: ...


class LabelFormatPlugin(ABC):
    """Reads and writes one label format. Name a subclass in the group `harweb.label_formats`.

    The entry point's name is the format's. Times are whole microseconds.

    >>> class Taps(LabelFormatPlugin):
    ...     title, suffix = "Taps", ".taps"
    ...
    ...     def matches(self, source):
    ...         return source.opening.startswith("taps")
    ...
    ...     def read(self, source):
    ...         return LabelFile.of(Label(int(t), int(t), "tap") for t in source.text.split()[1:])
    ...
    ...     def write(self, file):
    ...         return " ".join(["taps", *(str(row.start_us) for row in file.rows)]).encode()
    >>> Taps().write(Taps().read(LabelSource(b"taps 5 70", ReadOptions())))
    b'taps 5 70'
    """

    title: str
    """What the export menu shows."""
    suffix: str
    """Of the files that it writes, with the dot."""
    holds_tiers: bool = False
    """Whether one file can hold several tiers."""

    @abstractmethod
    def matches(self, source: LabelSource) -> bool:
        """Whether the file is of this format. `source` may hold only its first 8 KiB."""

    @abstractmethod
    def read(self, source: LabelSource) -> LabelFile:
        """Return the file's labels, or raise `InputError` with the row."""

    @abstractmethod
    def write(self, file: LabelFile) -> bytes:
        """Return the content of a file that `read` would give these labels for."""


@dataclass(frozen=True)
class LabelFormat:
    title: str
    suffix: str
    module_name: str
    holds_tiers: bool = True
    plugin: LabelFormatPlugin | None = None

    @property
    def module(self) -> FormatModule:
        if self.plugin:
            return self.plugin
        return cast(FormatModule, import_module(f"annotations.labels.formats.{self.module_name}"))


def _as_format(found: Any) -> LabelFormat:
    plugin: LabelFormatPlugin = as_instance(found, LabelFormatPlugin)
    if not re.fullmatch(r"(\.[\w-]+)+", plugin.suffix):
        raise ValueError('its suffix must be one such as ".txt"')
    return LabelFormat(plugin.title, plugin.suffix, "", plugin.holds_tiers, plugin)


# A file is offered to each format in this order, so the most general one stands last.
FORMATS = Registry(
    "harweb.label_formats",
    _as_format,
    {
        "elan": LabelFormat("ELAN", ".eaf", "elan"),
        "praat": LabelFormat("Praat TextGrid", ".TextGrid", "praat"),
        "boris": LabelFormat("BORIS aggregated events, for analysis", ".boris.csv", "boris"),
        "boris-project": LabelFormat("BORIS project, which BORIS opens", ".boris", "boris_project"),
        "json": LabelFormat("JSON list", ".json", "plain_json"),
        "label-studio": LabelFormat("Label Studio time series", ".json", "label_studio"),
        "audacity": LabelFormat("Audacity", ".txt", "audacity", holds_tiers=False),
        "dcase": LabelFormat("DCASE", ".tsv", "dcase", holds_tiers=False),
        "event-log": LabelFormat("Event log, starts and stops", ".events.csv", "event_log"),
        "binary-table": LabelFormat(
            "A column of 0 and 1 for each activity",
            ".binary.csv",
            "binary_table",
            holds_tiers=False,
        ),
        "frames": LabelFormat("One label per frame", ".frames.csv", "frames", holds_tiers=False),
        "csv-clock": LabelFormat("CSV, clock times", ".csv", "clock_times"),
        "csv-duration": LabelFormat("CSV, start and duration", ".csv", "durations"),
        "csv": LabelFormat("CSV, start and end", ".csv", "intervals"),
    },
)
SELF_DESCRIBING = ("elan", "praat", "boris")


def get_format(name: str) -> LabelFormat:
    if name not in FORMATS:
        raise InputError(f"There is no label format {name!r}. Choose from: {', '.join(FORMATS)}.")
    return FORMATS[name]


def detect_format(source: LabelSource) -> str:
    built_in = (name for name, known in FORMATS.items() if not known.plugin)
    return plugin_format(source) or next(n for n in built_in if FORMATS[n].module.matches(source))


def plugin_format(source: LabelSource) -> str:
    """Return the plug-in that knows the file, or "".

    Plug-ins go before the general tables, but take no file of ELAN, Praat or BORIS.
    """
    plugins = (name for name, known in FORMATS.items() if known.plugin)
    found = next((name for name in plugins if _matches(name, source)), "")
    return "" if found and any(_matches(name, source) for name in SELF_DESCRIBING) else found


def _matches(name: str, source: LabelSource) -> bool:
    try:
        return FORMATS[name].module.matches(source)
    except InputError:
        return False  # A format of text was shown a binary file, which may be another's.
    except Exception:
        logger.exception("The label format %s failed, and was passed over.", name)
        return False


def read_labels(
    path: Path, options: ReadOptions | None = None, name: str = "", format: str = ""
) -> LabelFile:
    """Read a file from disk. `name` is what errors call it, by default its path.

    The format is told from the content, unless `format` names one.

    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as scratch:
    ...     path = pathlib.Path(scratch, "labels.csv")
    ...     _ = path.write_text("start,end,label\\n0.5,2,walk\\n")
    ...     read_labels(path).labels[0][:3]
    (500000, 2000000, 'walk')
    """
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
        chosen = format or detect_format(source)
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
