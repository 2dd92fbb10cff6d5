"""The header of a table of predictions, and what each of its columns holds."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from annotations.core.dialect import Row
from annotations.core.headings import filled_width, is_numbering
from annotations.labels.columns import Columns, columns_of
from annotations.labels.source import LabelSource
from annotations.labels.table import HEAD_ROWS
from annotations.labels.times import is_time
from evaluation.predictions.column_choice import (
    ColumnChoice,
    ColumnChooser,
    holds_fractions,
    holds_numbers,
    is_numeric,
    is_prediction_heading,
    number_in,
)
from evaluation.predictions.probabilities import adds_up

_SAMPLED_ROWS = 100


@dataclass(frozen=True)
class PredictionColumns:
    rows: list[Row]
    columns: Columns
    classes: dict[str, int]
    """The column of each class's probability, where the table has such."""
    choice: ColumnChoice = field(default_factory=ColumnChoice)
    holds_labels: bool = False
    """Whether the prediction is the column `label`, beside any probabilities."""
    is_plain: bool = False
    """Whether the label formats read the same column."""
    first_line: int = 1
    """Where the rows may begin."""


def find_prediction_columns(source: LabelSource, asked: str = "") -> PredictionColumns | None:
    """Return None for a table of labels with no header. `asked` names the prediction's column."""
    rows = [row for row in source.rows if not row.is_comment]
    place = _header_place(rows[:HEAD_ROWS])
    if place is None:
        return _bare_probabilities(rows)
    header = rows[place]
    body = [row for row in rows[place + 1 :] if row.cells != header.cells]
    columns = _roles(header)
    usual_label = columns.places.get("label")
    body = _without_units(source, body, columns)
    # A recording's first minutes often hold one class alone.
    sample = body[:: 1 + len(body) // _SAMPLED_ROWS]
    for role in _roles_named_by_classes(columns, sample):
        del columns.places[role]
    chooser = ColumnChooser(header, sample, columns)
    choice = chooser.choose(asked)
    if not choice.chosen:
        return None
    classes, label = chooser.classes, chooser.labels.get(choice.chosen)
    if not asked and label != usual_label and columns.has("label"):
        source.warnings.append(
            f"The prediction was read from {choice.title}, and “{header.cell(usual_label)}” was "
            "left out."
        )
    if label is not None:
        columns.places["label"] = label
    is_simple = columns.are_intervals or (columns.has("time") and not columns.recording)
    is_plain = is_simple and label is not None and label == usual_label and not classes
    return PredictionColumns(
        body, columns, classes, choice, label is not None, is_plain, header.number + 1
    )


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
        return len(values) > 1 and is_numbering(values) and holds_fractions(below, last)
    if not last:
        has_scores = holds_fractions(below, 0) and is_numeric(below[0].cells[0])
        return has_scores or is_prediction_heading(row.cells[0])
    is_named = bool(columns_of(row).places) or any(map(is_prediction_heading, row.cells))
    return is_named or any(holds_numbers(below, at) for at in range(last + 1))


def _roles(header: Row) -> Columns:
    columns = columns_of(header)
    if not columns.are_intervals:
        columns.use_start_as_time()
        for role in ("start", "end", "duration"):
            columns.places.pop(role, None)
    return columns


def _roles_named_by_classes(columns: Columns, sample: Sequence[Row]) -> list[str]:
    """A class may be called `stage`, `day` or `file`. Its column holds scores."""
    scored = {role: at for role, at in columns.places.items() if holds_fractions(sample, at)}
    roles = ["label", "date", "tier", *["time"] * (columns.units.get("time") == "frames")]
    for role in scored.keys() & {"subject", "trial"}:
        if min(_values(sample, scored[role]), default=1) < 1:  # A trial may be numbered 2.1.
            roles.append(role)
    return [role for role in roles if role in scored]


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


def _values(rows: Sequence[Row], place: int) -> list[float]:
    return [value for row in rows if (value := number_in(row.cell(place))) is not None]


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
    classes = {str(place): place for place in range(len(columns))}
    return PredictionColumns(rows, Columns(), classes)
