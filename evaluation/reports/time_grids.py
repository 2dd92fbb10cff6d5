"""The tables that divide time: the breakdown, each activity's errors, and the confusion matrix."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from annotations.core.time import US_PER_S
from evaluation.reports.grid import Cell, Grid, Heading, Unit
from evaluation.reports.study import Study
from evaluation.scoring import terms
from evaluation.scoring.measures import confusion_us
from evaluation.scoring.selection import PART_GROUPS, Selection, owners
from evaluation.scoring.tally import totals
from evaluation.scoring.terms import NULL_INDEX, PARTS, ratio

STACKED_ERRORS = (*terms.SERIOUS_PARTS[::-1], *terms.TIMING_PARTS)
STACKED_PARTS = (*STACKED_ERRORS, *terms.RIGHT_PARTS)
"""Worst first, so that the serious errors end where the serious error level is marked."""

CLASS_ERRORS = (*terms.TRUTH_TIMES[1:], *terms.PREDICTED_TIMES[1:])

Row = tuple[str, Selection, np.ndarray]
"""A bar of the breakdown: its name, its scope, and its microseconds by part."""


def time_cell(length_us: float, whole_us: float, unit: Unit, selection: Selection) -> Cell:
    return Cell(
        ratio(length_us, whole_us) if unit == "share" else length_us / US_PER_S, unit, selection
    )


def breakdown_rows(study: Study, by: str) -> list[Row]:
    if by == "subject":
        pairs = zip(study.by_subject.names, study.by_subject.parts_us, strict=True)
        return [(name, Selection(of_subject=name), lengths) for name, lengths in pairs if name]
    if by == "trial":
        trials = zip(study.trials, study.by_trial.parts_us, strict=True)
        return [(trial.title, Selection(of_trial=trial.key), lengths) for trial, lengths in trials]
    classes, tally = study.score.classes, study.score.tally
    owned = totals((owners(tally), tally.part), (len(classes), len(PARTS)), tally.length_us)
    return [
        (name, Selection(of_activity=name), owned[code])
        for code, name in enumerate(classes)
        if code != NULL_INDEX and owned[code].any()
    ]


def breakdown(
    study: Study,
    rows: Sequence[Row] = (),
    unit: Unit = "share",
    parts: Sequence[str] = STACKED_PARTS,
) -> Grid:
    """Return the parts and the serious error level, overall and for each of `rows`."""
    overall = "Overall", Selection(), np.array(list(study.score.parts_us.values()))
    cells = []
    for _, scope, lengths in (overall, *rows):
        by_part = dict(zip(PARTS, lengths.tolist(), strict=True))
        whole = sum(by_part.values())
        cells.append(
            [
                time_cell(sum(map(by_part.__getitem__, PART_GROUPS[part])), whole, unit, selection)
                for part in (*parts, "serious")
                for selection in [replace(scope, part=part)]
            ]
        )
    columns = [*map(Heading.of, parts), Heading("SEL", "serious_error_level")]
    return Grid("Breakdown", "", columns, [Heading(row[0]) for row in (overall, *rows)], cells)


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
    """Return the matrix with the truth in rows. A share is of its row."""
    codes, matrix = confusion_us(study.score)
    names = [study.score.classes[code] for code in codes]

    def cell(true: str, predicted: str, length: int, whole: int) -> Cell:
        if not length:
            return Cell(0, unit)
        found = time_cell(length, whole, unit, Selection(truth=true, predicted=predicted))
        return found._replace(kind="correct") if true == predicted else found

    cells = [
        [cell(true, *each, sum(lengths)) for each in zip(names, lengths, strict=True)]
        for true, lengths in zip(names, matrix.tolist(), strict=True)
    ]
    headings = [*map(Heading, names[:-1]), Heading.of("null")]
    return Grid("Confusion matrix", "Truth ↓ prediction →", headings, headings, cells, heat=True)
