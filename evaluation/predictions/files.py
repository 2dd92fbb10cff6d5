"""Read a file of predictions: any label file, a table of probabilities, or a NumPy array."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from annotations.core.ambiguity import AmbiguityError
from annotations.core.names import name_key
from annotations.core.options import ReadOptions
from annotations.labels.files import FORMATS, detect_format, plugin_format
from annotations.labels.formats.intervals import read_rows
from annotations.labels.label import LabelFile
from annotations.labels.source import LabelSource
from annotations.labels.times import frame_us
from annotations.layouts.archives import FoundFile
from evaluation.predictions.layout import PredictionColumns, find_prediction_columns
from evaluation.predictions.prediction import ImportedPrediction, checked_probabilities
from evaluation.predictions.tables import read_table, with_probabilities
from evaluation.scoring.classes import factorise
from harweb import limits
from harweb.errors import InputError, failing_alone
from harweb.reader_process import isolated

_NOT_PLAIN_TABLES = ("elan", "praat", "boris", "boris-project", "label-studio", "event-log")
_FRACTIONS_UNDER_A_HEADER = re.compile(r".+\n(?:[\d.]+(?:[,;\t][01]\.\d+(?:e-\d+)?){4,}\r?\n){2}")
_OTHER_SUFFIXES = {
    *(".md", ".rst", ".pdf", ".html", ".log", ".py", ".ipynb", ".sh", ".yaml", ".yml", ".toml"),
    *(".png", ".jpg", ".svg", ".wav", ".flac", ".mp4", ".pt", ".pth", ".ckpt", ".pkl", ".onnx"),
}
_OTHER_STEMS = {"readme", "license", "harweb"}


@dataclass(frozen=True)
class PredictionOptions:
    """How to read predictions, where they do not say so themselves."""

    options: ReadOptions = field(default_factory=ReadOptions)
    window_us: int | None = None
    """The length of the window that starts at each frame."""
    overlap: str | None = None
    file_tier: str = ""
    """The tier to take from a file that has several."""
    column: str = ""
    """The heading of the prediction in a table, or "probabilities" or "logits"."""


@dataclass(frozen=True)
class RecordingPrediction:
    """What was sent about one recording."""

    source: str
    """What the user knows it by: its file, and its recording if the file covers several."""
    prediction: ImportedPrediction
    path: str = ""
    recording: str = ""


@dataclass
class Delivery:
    pieces: list[RecordingPrediction] = field(default_factory=list)
    problems: list[InputError] = field(default_factory=list)
    """Each has its source as `file`."""
    others: list[str] = field(default_factory=list)
    """The files that are plainly not predictions."""
    warnings: list[tuple[str, str]] = field(default_factory=list)
    """Each a source and what was noticed in it."""


def read_files(files: Iterable[FoundFile], reading: PredictionOptions, root: str = "") -> Delivery:
    """Read them all, whatever goes wrong with one. `root` is left out of their names."""
    delivery = Delivery()
    for path, location in files:
        name, plain = path.removeprefix(root), Path(path.lower())
        if plain.suffix in _OTHER_SUFFIXES or plain.stem in _OTHER_STEMS:
            delivery.others.append(name)
            continue
        try:
            with failing_alone(name):
                found, warnings = read_file(location, reading)
        except InputError as error:
            error.file = name
            delivery.problems.append(error)
            continue
        delivery.warnings += [(name, warning) for warning in dict.fromkeys(warnings)]
        delivery.pieces += [
            RecordingPrediction(
                f"{name}: {recording}" if recording else name, prediction, path, recording
            )
            for recording, prediction in found.items()
        ]
    return delivery


@isolated
def read_file(
    location: Path, reading: PredictionOptions
) -> tuple[dict[str, ImportedPrediction], list[str]]:
    """Return the prediction of each recording that a file names, or else of "", and warnings."""
    limits.LABEL_FILE_BYTES.check(location.stat().st_size)
    content = location.read_bytes()
    if content.startswith(np.lib.format.MAGIC_PREFIX):
        return {"": of_array(_load_array(location), reading)}, []
    return read_content(content, reading)


def read_content(
    content: bytes, reading: PredictionOptions
) -> tuple[dict[str, ImportedPrediction], list[str]]:
    source = LabelSource(content, reading.options)
    name, layout = format_and_layout(source, reading.column)
    if layout is None or layout.is_plain:
        found = _of_label_file(replace(FORMATS[name].module.read(source), format=name), reading)
    elif layout.holds_labels and layout.columns.are_intervals:
        file = read_rows(source, layout.rows, layout.columns)
        found = _of_label_file(replace(file, format="csv"), reading)
    else:
        found = read_table(source, layout, reading.window_us)
    if layout and layout.holds_labels and layout.classes:
        found = with_probabilities(found, source, layout, reading.window_us)
    if layout:
        found = {key: replace(each, column=layout.choice) for key, each in found.items()}
    return found or {"": ImportedPrediction.of_labels([])}, source.warnings


def format_and_layout(source: LabelSource, column: str) -> tuple[str, PredictionColumns | None]:
    # No label format holds rows of probabilities, and asking each would take most of the time.
    is_soft = _FRACTIONS_UNDER_A_HEADER.match(source.opening) and not plugin_format(source)
    if is_soft and (layout := find_prediction_columns(source, column)):
        return "csv", layout
    name = detect_format(source)
    is_table = name not in _NOT_PLAIN_TABLES and not FORMATS[name].plugin
    return name, find_prediction_columns(source, column) if is_table else None


def _of_label_file(file: LabelFile, reading: PredictionOptions) -> dict[str, ImportedPrediction]:
    if file.markers and not file.labels:
        raise InputError("Every label ends where it starts. Give each a start and a later end.")
    file = replace(file, markers=())
    if len(file.tiers) > 1:
        if name_key(reading.file_tier) not in map(name_key, file.tiers):
            choices = {tier: tier for tier in file.tiers}
            raise AmbiguityError("Which of its tiers is the prediction?", "file_tier", choices)
        file = file.only(tier=reading.file_tier)
    recordings = defaultdict(list)
    for label in file.labels:
        recordings[label.trial].append(label)
    found = {}
    for name, labels in recordings.items():
        if file.format == "frames":
            codes, classes = factorise([label.name for label in labels])
            edges = zip(*(label[:2] for label in labels), strict=True)
            starts_us, ends_us = (np.array(each, dtype=np.int64) for each in edges)
            prediction = ImportedPrediction(starts_us, ends_us, classes, codes, is_stepwise=True)
            if reading.window_us:
                step_us = frame_us(reading.options.rate_hz)
                prediction = prediction.centred(step_us, reading.window_us)
        else:
            prediction = ImportedPrediction.of_labels(labels, reading.overlap)
        found[name] = replace(prediction, origin=replace(file, labels=()))
    return found


def _load_array(location: Path) -> np.ndarray:
    try:
        values = np.load(location, mmap_mode="r", allow_pickle=False)
    except (ValueError, SyntaxError, EOFError, OverflowError):
        raise InputError(
            "This array is damaged or holds Python objects. Save numbers or plain strings."
        ) from None
    limits.LABELS.check(len(values) if values.ndim else 0)
    return np.array(values)


def of_array(
    values: np.ndarray, reading: PredictionOptions, classes: Iterable[str] = ()
) -> ImportedPrediction:
    """Take one label a frame, or probabilities in shape (frames, classes)."""
    is_numeric = values.dtype.kind in "biuf"
    has_fractions = values.dtype.kind == "f" and bool((np.nan_to_num(values) % 1).any())
    if values.ndim == 1 and has_fractions:
        values = values[:, None]
    elif values.shape[1:] == (1,) and not has_fractions and not classes:
        values = values[:, 0]
    if values.ndim == 1 and (is_numeric or values.dtype.kind in "USO"):
        values, names = factorise(values)
    elif values.ndim == 2 and is_numeric and values.shape[1]:
        limits.COLUMNS.check(values.shape[1])
        names = tuple(classes) or tuple(map(str, range(values.shape[1])))
        values = checked_probabilities(values, names)
    else:
        raise InputError(
            f"This array has the shape {values.shape} and the type {values.dtype}. Give one label "
            "a frame, or numbers in the shape (frames, classes)."
        )
    rate_hz = reading.options.rate_hz
    return ImportedPrediction.at_rate(rate_hz, names, values).centred(
        frame_us(rate_hz), reading.window_us
    )
