"""The tables that divide time: the breakdown, each activity's errors, and the confusion matrix."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from annotations.core.time import US_PER_S
from evaluation.reports.grid import Cell, Grid, Heading, Unit
from evaluation.reports.study import Study
from evaluation.scoring import Score, terms
from evaluation.scoring.measures import confusion_us
from evaluation.scoring.selection import Selection, owners
from evaluation.scoring.tally import totals
from evaluation.scoring.terms import PARTS, ratio

STACKED_ERRORS = (*terms.SERIOUS_PARTS[::-1], *terms.TIMING_PARTS)
STACKED_PARTS = (*STACKED_ERRORS, *terms.RIGHT_PARTS)
"""Worst first, so that the serious errors end where the serious error level is marked."""

CLASS_ERRORS = (*terms.TRUTH_TIMES[1:], *terms.PREDICTED_TIMES[1:])

SHIFTED_BOUNDARY = "shifted_boundary"
"""The cell OU of substitution. Its column follows substitution's, and is a part of that."""


class Row(NamedTuple):
    """A bar of the breakdown."""

    name: str
    scope: Selection
    parts_us: np.ndarray
    shifted_boundary_us: int


def time_cell(length_us: float, whole_us: float, unit: Unit, selection: Selection) -> Cell:
    return Cell(
        ratio(length_us, whole_us) if unit == "share" else length_us / US_PER_S, unit, selection
    )


def breakdown_rows(study: Study, by: str) -> list[Row]:
    if by == "activity":
        return _activity_rows(study.score)
    if by == "subject":
        groups = study.by_subject
        named = [(name, Selection(of_subject=name)) for name in groups.names]
    else:
        groups = study.by_trial
        named = [(trial.title, Selection(of_trial=trial.key)) for trial in study.trials]
    rows = zip(named, groups.parts_us, groups.shifted_boundary_us.tolist(), strict=True)
    return [Row(name, scope, parts, shifted) for (name, scope), parts, shifted in rows if name]


def _activity_rows(score: Score) -> list[Row]:
    """A filter keeps only the errors of the activities that it leaves out, so those get no row."""
    tally, count = score.tally, len(score.classes)
    owned = totals((owners(tally), tally.part), (count, len(PARTS)), tally.length_us)
    shifted = totals((tally.truth,), (count,), tally.length_us * tally.is_shifted_boundary)
    return [
        Row(name, Selection(of_activity=name), owned[code], int(shifted[code]))
        for code in score.activities
        for name in [score.classes[code]]
        if owned[code].any()
    ]


def breakdown_columns(parts: Sequence[str]) -> dict[str, Selection]:
    """Return what each column selects, by its term."""
    columns = {}
    for part in parts:
        columns[part] = Selection(part=part)
        if part == "substitution":
            columns[SHIFTED_BOUNDARY] = Selection(part=part, cell="OU")
    return columns


def breakdown(
    study: Study,
    rows: Sequence[Row] = (),
    unit: Unit = "share",
    parts: Sequence[str] = STACKED_PARTS,
) -> Grid:
    """Return the parts and the serious error level, overall and for each of `rows`."""
    score, columns = study.score, breakdown_columns(parts)
    all_parts = np.array(list(score.parts_us.values()))
    rows = [Row("Overall", Selection(), all_parts, score.shifted_boundary_us), *rows]
    selections = columns | {"serious": Selection(part="serious")}
    cells = []
    for row in rows:
        lengths = dict(zip(PARTS, row.parts_us.tolist(), strict=True))
        whole = sum(lengths.values())
        lengths["serious"] = sum(lengths[part] for part in terms.SERIOUS_PARTS)
        lengths[SHIFTED_BOUNDARY] = row.shifted_boundary_us
        cells.append(
            [
                time_cell(lengths[key], whole, unit, replace(row.scope, **own.parameters()))
                for key, own in selections.items()
            ]
        )
    headings = [*map(Heading.of, columns), Heading("SEL", "serious_error_level")]
    return Grid("Breakdown", "", headings, [Heading(row.name) for row in rows], cells)


def class_errors(study: Study, unit: Unit = "seconds") -> Grid:
    """Return each activity's errors against the rest. A share is of the activity's true time."""
    score = study.score
    cells = []
    for code in score.activities:
        name, true = score.classes[code], score.truth_us[code].tolist()
        lengths = [*true[1:], *score.predicted_us[code, 1:].tolist()]
        selections = [Selection(class_time=kind, truth=name) for kind in terms.TRUTH_TIMES[1:]]
        selections += [
            Selection(class_time=kind, predicted=name) for kind in terms.PREDICTED_TIMES[1:]
        ]
        pairs = zip(lengths, selections, strict=True)
        cells.append([time_cell(length, sum(true), unit, selection) for length, selection in pairs])
    columns = [
        Heading.of(kind, "Missed" if kind in terms.TRUTH_TIMES else "Wrongly predicted")
        for kind in CLASS_ERRORS
    ]
    rows = [Heading(score.classes[code]) for code in score.activities]
    return Grid("Time errors by activity", "Activity", columns, rows, cells)


def confusion(study: Study, unit: Unit = "seconds") -> Grid:
    """Return the matrix with the truth in rows. A share is of its row, if that is in focus."""
    codes, matrix = confusion_us(study.score)
    names = [study.score.classes[code] for code in codes]

    def cell(true: str, predicted: str, length: int, whole: int) -> Cell:
        if not length:
            return Cell(0 if whole or unit != "share" else None, unit)
        found = time_cell(length, whole, unit, Selection(truth=true, predicted=predicted))
        return found._replace(kind="correct") if true == predicted else found

    cells = [
        [cell(true, *each, whole) for each in zip(names, lengths, strict=True)]
        for code, true, lengths in zip(codes, names, matrix.tolist(), strict=True)
        for whole in [sum(lengths) * study.score.in_focus(code)]
    ]
    headings = [*map(Heading, names[:-1]), Heading.of("null")]
    return Grid("Confusion matrix", "Truth ↓ prediction →", headings, headings, cells, heat=True)
