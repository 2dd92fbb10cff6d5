"""Which columns of a table hold the prediction, where that is more than a label file shows."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from annotations.core.dialect import Row
from annotations.core.headings import filled_width, heading_words, is_numbering
from annotations.core.numbers import is_missing, is_number, parse_number
from annotations.labels.columns import Columns, columns_of
from annotations.labels.source import LabelSource
from annotations.labels.table import HEAD_ROWS
from annotations.labels.times import is_time
from evaluation.predictions.prediction import adds_up
from harweb.spreadsheet_text import unguard

_PREDICTED = {"pred", "preds", "predicted", "prediction", "predictions", "hat", "yhat", "ypred"}
_CERTAINTY = {"p", "prob", "proba", "probs", "probability", "score", "confidence", "conf"}
_BOOKKEEPING = {"fold", "split", "index", "idx", "id", "unnamed", "row", "true", "truth", "target"}
_MARK = "(?:probability|proba|probs|prob|score|pred|p)"
_MARKED_NAME = (
    re.compile(rf"{_MARK}\s*[(\[](.+)[)\]]", re.IGNORECASE),
    re.compile(rf"{_MARK}[_ .:-]+(.+)", re.IGNORECASE),
    re.compile(rf"(.+?)[_ .:-]+{_MARK}", re.IGNORECASE),
)


@dataclass(frozen=True)
class PredictionColumns:
    rows: list[Row]
    columns: Columns
    classes: dict[str, int]
    """The column of each class's probability. Empty if the table holds labels."""


def find_prediction_columns(source: LabelSource) -> PredictionColumns | None:
    """Return None for a table that the label formats read as it is."""
    rows = [row for row in source.rows if not row.is_comment]
    place = _header_place(rows[:HEAD_ROWS])
    if place is None:
        return _bare_probabilities(rows)
    header = rows[place]
    body = [row for row in rows[place + 1 :] if row.cells != header.cells]
    columns = _roles(header)
    usual_label = columns.places.get("label")
    body = _without_units(source, body, columns)
    head = body[:HEAD_ROWS]
    counts_frames = columns.units.get("time") == "frames"
    for role in ("label", "date", "tier", *["time"] * counts_frames):
        if columns.has(role) and _holds_fractions(head, columns.places[role]):
            del columns.places[role]  # It is a class with such a name.
    if (predicted := _predicted_column(header, head)) is not None:
        columns.places["label"] = predicted
    if classes := _probability_columns(header, head, columns):
        return PredictionColumns(body, columns, classes)
    if not columns.has("label"):
        return None
    label = columns.places["label"]
    if label != usual_label and usual_label is not None:
        source.warnings.append(
            f"The column {header.cell(label)!r} was read as the prediction, and "
            f"{header.cell(usual_label)!r} was left out."
        )
    is_plain = columns.are_intervals or (columns.has("time") and not columns.recording)
    return None if is_plain and label == usual_label else PredictionColumns(body, columns, {})


def _header_place(head: Sequence[Row]) -> int | None:
    """Return the first row that is as wide as the table and holds names, not values."""
    widths = Counter(filled_width(row.cells) for row in head[len(head) // 2 :])
    for place, row in enumerate(head[:-1]):
        if filled_width(row.cells) < widths.most_common(1)[0][0]:
            continue
        if _is_header(row, head[place + 1 :]):
            return place
        is_preamble = filled_width(row.cells) <= 2 and not is_time(row.cells[0])
        if any(map(is_time, row.cells)) and not is_preamble:
            break
    return None


def _is_header(row: Row, below: Sequence[Row]) -> bool:
    last = filled_width(row.cells) - 1
    if values := [cell for cell in row.cells if is_time(cell)]:
        return len(values) > 1 and is_numbering(values) and _holds_fractions(below, last)
    if not last:
        return _holds_fractions(below, 0) and _number(below[0].cells[0])
    return bool(columns_of(row).places) or any(_holds_numbers(below, at) for at in range(last + 1))


def _number(cell: str) -> bool:
    return is_number(cell.removesuffix("%").rstrip())


def _holds_numbers(rows: Sequence[Row], place: int) -> bool:
    """A footer, or a broken cell that reading will report, does not make a column text."""
    cells = [cell for row in rows if not is_missing(cell := row.cell(place))]
    return 2 * sum(map(_number, cells)) > len(cells)


def _holds_fractions(rows: Sequence[Row], place: int) -> bool:
    """Class numbers are whole, even where they are written 3.0."""
    fractions = (re.search(r"[.,]\d*[1-9]|%|\de-", row.cell(place), re.I) for row in rows)
    return _holds_numbers(rows, place) and any(fractions)


def _roles(header: Row) -> Columns:
    columns = columns_of(header)
    if not columns.are_intervals:
        columns.use_start_as_time()
        for role in ("start", "end", "duration"):
            columns.places.pop(role, None)
    return columns


def _without_units(source: LabelSource, rows: list[Row], columns: Columns) -> list[Row]:
    """Take a row of units, or any other second header, from above the numbers."""
    numeric = [at for row in rows[1:2] for at, cell in enumerate(row.cells) if is_time(cell)]
    if not numeric or any(re.search(r"\d", rows[0].cell(at)) for at in numeric):
        return rows
    is_timed = columns.has("time") or columns.are_intervals
    if not is_timed and (columns.has("label") or "nan" in map(str.lower, rows[0].cells)):
        return rows  # With no times, each row is a frame, even one with no numbers.
    columns.units |= columns.units_in(rows[0])
    source.warnings.append(f"Row {rows[0].number} has no numbers, and was read as a heading.")
    return rows[1:]


def _predicted_column(header: Row, head: Sequence[Row]) -> int | None:
    """Beside the truth, `label` is not the prediction, and would score 100%."""
    for place, cell in enumerate(header.cells):
        words = set(heading_words(cell))
        is_named = words & _PREDICTED and words <= _PREDICTED | {"y", "label", "class", "activity"}
        if is_named and not _holds_fractions(head, place):
            return place
    return None


def _probability_columns(header: Row, head: Sequence[Row], columns: Columns) -> dict[str, int]:
    free = {
        place: set(heading_words(cell))
        for place, cell in enumerate(header.cells)
        if cell and place not in columns.places.values() and _holds_numbers(head, place)
    }
    free = {
        p: own for p, own in free.items() if not own & _BOOKKEEPING or _holds_fractions(head, p)
    }
    places = [place for place, words in free.items() if not words or words - _CERTAINTY - {"max"}]
    if columns.has("label"):
        places = [place for place in places if all(0 <= v <= 1 for v in _values(head, place))]
        places *= len(places) > 1
    elif len(places) < 2:
        places = [place for place in places or free if _holds_fractions(head, place)]
    headings = {place: unguard(header.cells[place]) for place in places}
    for pattern in _MARKED_NAME:
        marked = {p: found[1] for p, text in headings.items() if (found := pattern.fullmatch(text))}
        if len(marked) > 1 or (marked and len(headings) == 1):
            headings = marked
            break
    return {name: place for place, name in headings.items()}


def _values(rows: Sequence[Row], place: int) -> list[float]:
    cells = (row.cell(place).replace(",", ".") for row in rows)
    return [value for cell in cells if (value := parse_number(cell)) is not None]


def _bare_probabilities(rows: list[Row]) -> PredictionColumns | None:
    """With no header, rows of numbers that add up to 1 are classes 0, 1, 2 and so on."""
    head = rows[:HEAD_ROWS]
    columns = [
        _values(head, place)
        for place in range(max((filled_width(row.cells) for row in head), default=0))
    ]
    if len(columns) < 2 or any(len(column) < len(head) for column in columns):
        return None
    values = np.array(columns).T
    if values.min() < 0 or not adds_up(values):
        return None
    return PredictionColumns(rows, Columns(), {str(place): place for place in range(len(columns))})
