"""Read a prediction as a label file, for scoring with no project."""

from dataclasses import replace
from pathlib import Path

from annotations.core.options import ReadOptions
from annotations.labels.files import read_labels
from annotations.labels.formats.intervals import read_rows
from annotations.labels.label import Label, LabelFile
from annotations.labels.source import LabelSource
from evaluation.predictions.files import PredictionOptions, format_and_layout, read_file
from harweb import limits
from harweb.errors import InputError

_ALL_TIME_US = 2**62


def read_predicted_labels(
    path: Path, options: ReadOptions | None = None, column: str = ""
) -> LabelFile:
    """Read the column that an import would. Probabilities give the model's own answer."""
    reading = PredictionOptions(options or ReadOptions(), column=column)
    try:
        limits.LABEL_FILE_BYTES.check(path.stat().st_size)
        source = LabelSource(path.read_bytes(), reading.options)
        if path.suffix.lower() != ".npy":
            name, layout = format_and_layout(source, column)
            if layout is None or layout.is_plain or name == "binary-table":
                return read_labels(path, options)
            if layout.holds_labels and layout.columns.are_intervals:
                file = read_rows(source, layout.rows, layout.columns)
                return replace(file, warnings=tuple(source.warnings))
        found, warnings = read_file(path, reading)
    except InputError as error:
        error.file = str(path)
        raise
    labels = []
    for recording, prediction in found.items():
        as_named = {name: name or None for name in prediction.classes}
        [track] = prediction.tracks(as_named, _ALL_TIME_US, [prediction.own_threshold])
        labels += [Label(*row, trial=recording) for row in track.rows()]
        if prediction.span_us:  # NULL at the end is time to score too.
            last_us = int(track.ends_us[-1]) if len(track) else max(prediction.span_us[0], 0)
            if last_us < prediction.span_us[1]:
                labels.append(Label(last_us, prediction.span_us[1], "", trial=recording))
    origin = next(iter(found.values())).origin
    return replace(origin, labels=tuple(labels), warnings=tuple(dict.fromkeys(warnings)))
