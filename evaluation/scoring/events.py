"""The measures that count events."""

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from evaluation.scoring.measures import mean, precision_recall_f1
from evaluation.scoring.tables import Events
from evaluation.scoring.tally import totals
from evaluation.scoring.terms import CORRECT, NULL_INDEX, PREDICTED_OUTCOMES, TRUTH_OUTCOMES, ratio

if TYPE_CHECKING:
    from evaluation.scoring.result import Score

OVERLAP_PERCENTS = (10, 25, 50)
_QUANTILES = {"min": 0, "p5": 5, "p25": 25, "median": 50, "p75": 75, "p95": 95, "max": 100}


class EventCounts:
    """The parts of the event analysis diagram, for any set of classes."""

    def __init__(self, score: "Score") -> None:
        shape = (len(score.classes), len(TRUTH_OUTCOMES), 2)
        self._true, self._predicted = (
            totals((events.label, events.outcome, events.misfilled), shape)
            for events in (score.truth_events, score.predicted_events)
        )

    def of(self, codes: list[int]) -> dict[str, dict[str, int]]:
        return {
            "truth_events": _named(self._true[codes], TRUTH_OUTCOMES, "underfilled"),
            "predicted_events": _named(self._predicted[codes], PREDICTED_OUTCOMES, "overfilled"),
        }


def _named(counts: np.ndarray, outcomes: tuple[str, ...], misfilled: str) -> dict[str, int]:
    return {
        "total": int(counts.sum()),
        **dict(zip(outcomes, counts.sum(axis=(0, 2)).tolist(), strict=True)),
        misfilled: int(counts[..., 1].sum()),
    }


def correct_rows(events: Events) -> NDArray[np.intp]:
    """Return the correct activity events. The two sides' lists pair up one to one."""
    return np.flatnonzero((events.outcome == CORRECT) & (events.label != NULL_INDEX))


def boundary_offsets_us(score: "Score") -> dict[str, NDArray[np.int64]]:
    """Return how late each correct event's prediction starts and ends; negative is early."""
    true, predicted = score.truth_events, score.predicted_events
    rows, partners = correct_rows(true), correct_rows(predicted)
    return {
        "start": predicted.start_us[partners] - true.start_us[rows],
        "end": predicted.end_us[partners] - true.end_us[rows],
    }


def distribution(offsets_us: NDArray[np.int64]) -> dict[str, float | None]:
    """Summarise offsets, in seconds."""
    names = ("mean", "mean_absolute", *_QUANTILES)
    if not len(offsets_us):
        return {"count": 0, **dict.fromkeys(names)}
    quantiles = np.percentile(offsets_us, list(_QUANTILES.values()))
    values = np.r_[offsets_us.mean(), np.abs(offsets_us).mean(), quantiles] / US_PER_S
    return {"count": len(offsets_us), **dict(zip(names, values.tolist(), strict=True))}


def isolated_accuracy(score: "Score") -> dict[str, Any]:
    """Classify each activity event as the class that is predicted over it for longest."""
    events = score.truth_events
    counts = totals((events.label, events.prevails), (len(score.classes), 2))
    by_class = {score.classes[c]: ratio(counts[c, 1], counts[c].sum()) for c in score.activities}
    together = counts[score.activities]
    return {
        "mean": mean(by_class.values()),
        "overall": ratio(int(together[:, 1].sum()), int(together.sum())),
        "classes": by_class,
    }


def segmental_f1(score: "Score") -> dict[str, float | None]:
    """Return F1 over activity events, by the per cent of overlap (IoU) that a hit needs."""
    overlaps = score.truth_events.overlap[score.truth_events.label != NULL_INDEX]
    predicted = int(np.count_nonzero(score.predicted_events.label != NULL_INDEX))
    hits = {percent: np.count_nonzero(overlaps >= percent / 100) for percent in OVERLAP_PERCENTS}
    return {
        str(percent): precision_recall_f1(int(count), len(overlaps), predicted)["f1"]
        for percent, count in hits.items()
    }
