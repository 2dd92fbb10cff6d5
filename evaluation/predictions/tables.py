"""Read a table of probabilities, or of frames that cover several recordings."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from annotations.core.ambiguity import AmbiguityError
from annotations.core.dialect import Row
from annotations.core.headings import is_numbering
from annotations.core.names import NULL_KEYS, name_key
from annotations.core.numbers import decimal_mark, is_missing, parse_number
from annotations.core.options import ReadOptions
from annotations.labels.formats.frames import with_empty_lines
from annotations.labels.formats.intervals import read_rows
from annotations.labels.label import LabelFile
from annotations.labels.source import LabelSource
from annotations.labels.times import frame_us, is_time, read_times
from evaluation.predictions.column_choice import LOGITS
from evaluation.predictions.layout import PredictionColumns
from evaluation.predictions.prediction import ImportedPrediction, checked_probabilities
from evaluation.scoring.classes import factorise
from harweb.errors import InputError
from harweb.spreadsheet_text import unguard


def read_table(
    source: LabelSource, layout: PredictionColumns, window_us: int | None
) -> dict[str, ImportedPrediction]:
    """Return each recording's prediction, by what the subject and trial columns call it."""
    columns, rows = layout.columns, _without_footer(source, layout)
    naming = columns.recording
    if rows and not (naming or columns.has("time") or columns.are_intervals):
        rows = with_empty_lines(source, rows, layout.first_line)
    recordings = defaultdict(list)
    for row in rows:
        recordings["/".join(unguard(row.cell(place)) for place in naming)].append(row)
    return {name: _read(source, layout, rows, window_us) for name, rows in recordings.items()}


def _without_footer(source: LabelSource, layout: PredictionColumns) -> list[Row]:
    rows, places = layout.rows, layout.columns.places
    if len(rows) < 2:
        return rows
    last = rows[-1]
    numeric = [places[role] for role in ("time", "start") if role in places]
    numeric = numeric or list(layout.classes.values())[:1]
    is_cut = source.may_be_cut_at(last) and len(last.cells) < len(rows[-2].cells)
    lacks_numbers = any(not is_time(last.cell(place).rstrip("% ")) for place in numeric)
    if is_cut or lacks_numbers or last.cells[0].lower() in ("total", "sum", "mean", "average"):
        source.warnings.append(f"Row {last.number}, the last, is no frame and was left out.")
        return rows[:-1]
    return rows


def _read(
    source: LabelSource, layout: PredictionColumns, rows: list[Row], window_us: int | None
) -> ImportedPrediction:
    if layout.holds_labels:
        place = layout.columns.places["label"]
        codes, classes = factorise([unguard(row.cell(place)) for row in rows])
        return _in_time(source, layout, rows, window_us, classes, codes)
    values = _probabilities(source, rows, layout)
    return _in_time(source, layout, rows, window_us, tuple(layout.classes), values)


def with_probabilities(
    found: dict[str, ImportedPrediction],
    source: LabelSource,
    layout: PredictionColumns,
    window_us: int | None,
) -> dict[str, ImportedPrediction]:
    """Keep the probabilities that stand beside the labels, if they are sound and name them all."""
    kind = list(layout.choice.options)[-1]
    soft = replace(layout, holds_labels=False, choice=replace(layout.choice, chosen=kind))
    answers = {name_key(name) for each in found.values() for name in each.classes}
    if answers - NULL_KEYS <= set(map(name_key, layout.classes)):
        with suppress(InputError):
            beside = read_table(source, soft, window_us)
            return {name: replace(each, beside=beside.get(name)) for name, each in found.items()}
    return found


def _in_time(
    source: LabelSource,
    layout: PredictionColumns,
    rows: list[Row],
    window_us: int | None,
    classes: Sequence[str],
    values: np.ndarray,
) -> ImportedPrediction:
    columns, options = layout.columns, source.options
    if columns.are_intervals:
        file = read_rows(source, rows, columns)
        edges = np.array([label[:2] for label in file.labels], dtype=np.int64).reshape(-1, 2)
        timed = np.isin([row.number for row in rows], [label.row or 0 for label in file.labels])
        windows = ImportedPrediction.of_windows(edges[:, 0], edges[:, 1], classes, values[timed])
        return replace(windows, origin=replace(file, labels=(), markers=(), format="csv"))
    cells = [row.cell(columns.places.get("time")) for row in rows]
    unit = columns.units.get("time", "")
    if not columns.has("time") or _only_count(cells, unit, options):
        steps = ImportedPrediction.at_rate(options.rate_hz, classes, values)
        return steps.centred(frame_us(options.rate_hz), window_us)
    times = read_times(cells, [row.number for row in rows], unit, options)
    order = np.argsort(times.us, kind="stable")
    starts_us = np.array(times.us, dtype=np.int64)[order]
    step_us = _usual_step_us(starts_us, [rows[at] for at in order], options)
    steps = ImportedPrediction.of_steps(starts_us, step_us, classes, values[order])
    origin = LabelFile(clock=times.clock, time_of_day=times.time_of_day, format="frames")
    return replace(steps.centred(step_us, window_us), origin=origin)


def _only_count(cells: Sequence[str], unit: str, options: ReadOptions) -> bool:
    """Whether a column numbers the frames, from 0 or from 1."""
    is_counter = unit == "frames" or (not unit and options.rate_hz is not None)
    return is_counter and is_numbering(cells)


def _usual_step_us(starts_us: np.ndarray, rows: Sequence[Row], options: ReadOptions) -> float:
    steps = np.diff(starts_us)
    if not len(steps):
        return frame_us(options.rate_hz)
    if 2 * np.count_nonzero(steps) <= len(steps) + 1 and not steps.all():
        repeat = int(np.argmin(steps))
        raise InputError(
            f"Its time is also that of row {rows[repeat].number}. If the file covers several "
            "trials, give it the columns subject and trial.",
            row=rows[repeat + 1].number,
        )
    return float(np.median(steps[steps > 0]))


def _probabilities(
    source: LabelSource, rows: Sequence[Row], layout: PredictionColumns
) -> np.ndarray:
    places, classes = list(layout.classes.values()), list(layout.classes)
    values = None
    with suppress(ValueError, IndexError):  # Most files need nothing slower.
        cells = (row.cells[place] for row in rows for place in places)
        values = np.fromiter(map(float, cells), float).reshape(-1, len(places))
    if values is None:
        texts = [row.cell(place).rstrip("% ") for row in rows for place in places]
        # No probability groups thousands, so a comma that leaves doubt is a decimal mark.
        mark = decimal_mark(["0,5", *texts]) if any("," in text for text in texts) else "."
        values = np.array([[_probability(row, place, mark) for place in places] for row in rows])
    if gaps := int(np.isnan(values).sum()):
        source.warnings.append(f"Missing probabilities were read as 0: {gaps:,} of them.")
    if layout.choice.chosen == LOGITS:
        return _softmax(values)
    try:
        return checked_probabilities(values, classes, [row.number for row in rows])
    except InputError as error:
        if LOGITS not in layout.choice.options:
            raise
        question = f"{error.problem} Or are they logits?"
        raise AmbiguityError(question, "column", layout.choice.options, row=error.row) from None


def _softmax(logits: np.ndarray) -> np.ndarray:
    """A row with no numbers stays without an answer."""
    finite = np.nan_to_num(logits, nan=-1e30, posinf=1e30, neginf=-1e30)
    odds = np.exp(finite - finite.max(axis=1, keepdims=True)) * ~np.isnan(logits)
    return odds / np.maximum(odds.sum(axis=1, keepdims=True), 1)


def _probability(row: Row, place: int, mark: str) -> float:
    cell = row.cell(place)
    if is_missing(cell):
        return np.nan
    value = parse_number(cell.removesuffix("%"), mark)
    if value is None:
        problem = f"{cell[:40]!r} is no probability. Write a number from 0 to 1."
        raise InputError(problem, row=row.number)
    return value / 100 if cell.endswith("%") else value
