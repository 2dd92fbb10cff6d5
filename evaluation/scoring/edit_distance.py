"""Measures on the order of activity events alone. Their cost is quadratic in a trial's events."""

from typing import TYPE_CHECKING

import numpy as np

from evaluation.scoring.tables import Events
from evaluation.scoring.terms import NULL_INDEX, ratio

if TYPE_CHECKING:
    from evaluation.scoring.result import Score


def count_edits(truth: np.ndarray, prediction: np.ndarray) -> tuple[int, int, int]:
    """Return the fewest insertions, deletions and substitutions; substitutions win a tie."""
    shorter, longer = sorted((truth, prediction), key=len)
    # An edit costs `unit`, and a gap one more, so a total holds both counts and gaps break ties.
    unit = len(truth) + len(prediction) + 1
    gap = unit + 1
    # Each entry is held less the gaps that lead to its column, which makes a row a running minimum.
    row = np.zeros(len(longer) + 1, dtype=np.int64)
    for label in shorter.tolist():
        diagonal = row[:-1] + np.where(longer == label, -gap, unit - gap)
        row += gap
        np.minimum(row[1:], diagonal, out=row[1:])
        np.minimum.accumulate(row, out=row)
    edits, gaps = divmod(int(row[-1]) + len(longer) * gap, unit)
    insertions = (gaps + len(prediction) - len(truth)) // 2
    return insertions, gaps - insertions, edits - gaps


def edit_measures(score: "Score") -> dict[str, float | None]:
    """Align each trial's events, then pool the counts."""
    counts = np.zeros(3, dtype=np.int64)
    true_events = longest = 0
    true, predicted = (
        _sequences(events, len(score.trials))
        for events in (score.truth_events, score.predicted_events)
    )
    for truth, prediction in zip(true, predicted, strict=True):
        counts += count_edits(truth, prediction)
        true_events += len(truth)
        longest += max(len(truth), len(prediction))
    edits = int(counts.sum())
    return {
        **dict(zip(("insertions", "deletions", "substitutions"), counts.tolist(), strict=True)),
        "truth_events": true_events,
        "event_error_rate": ratio(edits, true_events),
        "edit_score": ratio(longest - edits, longest),
    }


def alignment_steps(score: "Score") -> int:
    """Return the work that `edit_measures` would take: pairs of events within a trial."""
    true, predicted = (
        np.bincount(events.trial[events.label != NULL_INDEX], minlength=len(score.trials))
        for events in (score.truth_events, score.predicted_events)
    )
    return int(true @ predicted)


def _sequences(events: Events, trials: int) -> list[np.ndarray]:
    active = events.label != NULL_INDEX
    return np.split(events.label[active], np.searchsorted(events.trial[active], range(1, trials)))
