"""The tables that count events: their outcomes, and how far their boundaries are off."""

from itertools import pairwise

import numpy as np

from annotations.core.time import US_PER_S, to_us
from evaluation.reports.grid import Cell, Grid, Heading, round_step
from evaluation.reports.study import Study
from evaluation.scoring.events import boundary_offsets_us
from evaluation.scoring.selection import Selection
from evaluation.scoring.terms import NULL_INDEX, NULL_NAME

TRUTH_LETTERS = {
    "deleted": "D",
    "fragmented": "F",
    "fragmented_merged": "FM",
    "merged": "M",
    "correct": "C",
}
PREDICTED_LETTERS = {
    "correct": "C",
    "merging": "M′",
    "fragmenting_merging": "FM′",
    "fragmenting": "F′",
    "inserted": "I′",
}
"""The parts of the event analysis diagram, from left to right."""

_BINS_A_SIDE = 10


def outcome_term(outcome: str) -> str:
    if outcome == "total":
        return "event"
    return f"{outcome}_event" if outcome in ("correct", "fragmenting") else outcome


def event_counts(study: Study) -> Grid:
    """Return the outcomes for all activities together, for each, and for NULL."""
    sides = (
        ("truth", "True events", {"total": "all", **TRUTH_LETTERS, "underfilled": "U"}),
        ("predicted", "Predicted events", {"total": "all", **PREDICTED_LETTERS, "overfilled": "O"}),
    )
    document = study.document
    scopes = {"": document["events"]["activities"], **document["classes"]}
    if document["events"]["null"] and study.score.in_focus(NULL_INDEX):
        scopes[NULL_NAME] = document["events"]["null"]
    cells = [
        [
            Cell(
                counts[f"{side}_events"][outcome], "count", _outcome_selection(side, outcome, name)
            )
            for side, _, letters in sides
            for outcome in letters
        ]
        for name, counts in scopes.items()
    ]
    columns = [
        Heading(letter, outcome_term(outcome), group)
        for _, group, letters in sides
        for outcome, letter in letters.items()
    ]
    rows = [Heading(name or "All activities") for name in scopes]
    return Grid("Event counts", "Activity", columns, rows, cells)


def _outcome_selection(side: str, outcome: str, activity: str) -> Selection:
    if side == "truth":
        return Selection(truth_event=outcome, of_activity=activity)
    return Selection(predicted_event=outcome, of_activity=activity)


def offset_bins(study: Study) -> Grid:
    """Count correct events by offset, in round bins about zero. The outer two take all beyond."""
    offsets = boundary_offsets_us(study.score)
    sizes = np.abs(np.concatenate(list(offsets.values())))
    reach_us = np.percentile(sizes, 95) if len(sizes) else 0
    step_us = to_us(round_step(reach_us / US_PER_S / _BINS_A_SIDE))
    edges_us = np.arange(-_BINS_A_SIDE, _BINS_A_SIDE) * step_us + step_us // 2
    bounds = list(pairwise([None, *(edges_us / US_PER_S).tolist(), None]))
    counts = {
        edge: np.bincount(np.searchsorted(edges_us, us, side="right"), minlength=len(bounds))
        for edge, us in offsets.items()
    }
    cells = [
        [
            Cell(int(counts[edge][row]), "count", Selection(edge=edge, low=low, high=high))
            for edge in counts
        ]
        for row, (low, high) in enumerate(bounds)
    ]
    rows = [Heading(offset_range(*bound)) for bound in bounds]
    columns = [Heading(edge.capitalize(), "offset") for edge in counts]
    return Grid("Boundary offsets of correct events", "Offset", columns, rows, cells)


def offset_range(low: float | None, high: float | None) -> str:
    if low is None:
        return "any offset" if high is None else f"under {high:+g} s"
    return f"{low:+g} s or more" if high is None else f"{low:+g} to {high:+g} s"


def offset_summary(study: Study) -> Grid:
    titles = {"p5": "5th percentile", "median": "median", "p95": "95th percentile"}
    titles |= {"mean": "mean", "mean_absolute": "mean size"}
    offsets = study.document["boundary_offsets"]
    cells = [[Cell(summary[key], "seconds") for key in titles] for summary in offsets.values()]
    rows = [Heading(edge.capitalize(), "offset") for edge in offsets]
    return Grid("Boundary offsets in brief", "Edge", [*map(Heading, titles.values())], rows, cells)
