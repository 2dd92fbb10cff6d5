"""The segments or events behind a number, a page at a time."""

from dataclasses import dataclass

import numpy as np

from annotations.core.time import US_PER_S
from evaluation.reports.event_grids import offset_range, outcome_term
from evaluation.reports.glossary import TERMS
from evaluation.reports.grid import counted, show
from evaluation.reports.study import Study, TrialInfo
from evaluation.scoring import terms
from evaluation.scoring.selection import Selection
from evaluation.scoring.tables import Events, Segments, TruthEvents

ORDERS = {"longest": "Longest first", "time": "In time order"}


@dataclass(frozen=True)
class Moment:
    index: int
    """Its place in the whole list."""
    trial: TrialInfo
    start_us: int
    end_us: int
    truth: str | None
    """None for a predicted event, over which the truth may change."""
    predicted: str | None
    term: str
    """The glossary's key for its part of the breakdown, or for an event's outcome."""
    cell: str = ""

    @property
    def kind(self) -> str:
        return TERMS[self.term].kind.partition("+")[0]

    @property
    def length(self) -> str:
        return show((self.end_us - self.start_us) / US_PER_S, "seconds")

    @property
    def classes(self) -> str:
        if self.truth == self.predicted or None in (self.truth, self.predicted):
            return self.truth or self.predicted or ""
        return f"{self.truth} → {self.predicted}"

    def __str__(self) -> str:
        return f"{TERMS[self.term].title}, {self.classes}, {self.length}"


@dataclass(frozen=True)
class Listing:
    title: str
    noun: str
    count: int
    length_us: int
    moments: list[Moment]

    @property
    def total(self) -> str:
        return f"{counted(self.count, self.noun)}, {show(self.length_us / US_PER_S, 'seconds')}"


def listing(
    study: Study, selection: Selection, order: str = "longest", offset: int = 0, limit: int = 20
) -> Listing:
    rows = study.rows(selection)
    indexes = range(offset, min(offset + limit, len(rows)))
    chosen = _longest(rows.length_us, indexes.stop)[offset:] if order == "longest" else indexes
    page = rows.take(np.asarray(chosen, dtype=np.intp))
    return Listing(
        describe(study, selection),
        "event" if selection.selects_events else "segment",
        len(rows),
        int(rows.length_us.sum()),
        [_moment(study, page, row, index) for row, index in enumerate(indexes)],
    )


def _longest(lengths: np.ndarray, count: int) -> np.ndarray:
    """Return the `count` longest, ties in time order, without sorting all the rest."""
    if not count:
        return np.arange(0)
    candidates = np.flatnonzero(lengths >= np.partition(lengths, -count)[-count])
    return candidates[np.argsort(-lengths[candidates], kind="stable")[:count]]


def _moment(study: Study, rows: Segments | Events, row: int, index: int) -> Moment:
    classes = study.score.classes
    place = index, study.trials[rows.trial[row]], int(rows.start_us[row]), int(rows.end_us[row])
    if isinstance(rows, Segments):
        sides = classes[rows.truth[row]], classes[rows.predicted[row]]
        cell = terms.CELLS[rows.cell[row]] if rows.cell[row] >= 0 else ""
        return Moment(*place, *sides, terms.PARTS[rows.part[row]], cell)
    name, outcome = classes[rows.label[row]], rows.outcome[row]
    if isinstance(rows, TruthEvents):
        return Moment(*place, name, None, outcome_term(terms.TRUTH_OUTCOMES[outcome]))
    return Moment(*place, None, name, outcome_term(terms.PREDICTED_OUTCOMES[outcome]))


def describe(study: Study, selection: Selection) -> str:
    """Say in words what is selected."""
    words = {
        "error": "all errors",
        "serious": "serious errors",
        "timing": "timing errors",
        "true_positive": "correct",
        "total": "all",
    }

    def word(key: str) -> str:
        return words.get(key) or TERMS[key].title

    cell = selection.cell and word(terms.PART_OF_LETTER.get(selection.cell, selection.cell))
    trial = next((each.title for each in study.trials if each.key == selection.of_trial), "")
    phrases = [
        *(word(key) for key in (selection.part, selection.block, selection.class_time) if key),
        cell and f"{selection.cell} ({cell})",
        selection.truth_event and f"{word(selection.truth_event)} true events",
        selection.predicted_event and f"{word(selection.predicted_event)} predicted events",
        selection.edge
        and f"correct events, {selection.edge} {offset_range(selection.low, selection.high)}",
        selection.truth and f"truth “{selection.truth}”",
        selection.predicted and f"predicted “{selection.predicted}”",
        selection.of_activity and f"“{selection.of_activity}”",
        selection.of_subject and f"subject {selection.of_subject}",
        trial,
    ]
    text = " · ".join(filter(None, phrases)) or "all segments"
    return text[0].upper() + text[1:]
