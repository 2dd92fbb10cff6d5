"""A prediction's events, to and from its row."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from annotations.activities.models import Activity
from annotations.core.names import name_key
from annotations.labels.track import Track
from annotations.trials.models import Trial
from evaluation.arrivals.attention.ranking import FAILED, Finding, attention_of, mean_confidence
from evaluation.arrivals.models import StoredClass, StoredEvents, TrialPrediction
from evaluation.imports.probabilities import imported_probabilities
from evaluation.results.models import Result
from evaluation.results.services.rescoring import todays_outcomes
from evaluation.results.services.storage import activities_of, successor
from evaluation.saved_models.portable.events import Predicted, mean_over_events
from harweb.errors import InputError

FORMAT_VERSION = 1
STRIP_SLOTS = 240


class Activities:
    """A tier's activities, read once, to name many predictions' classes as they are today."""

    def __init__(self, tier_id: int) -> None:
        self._known = Activity.with_archived.filter(tier=tier_id).in_bulk()
        self._by_key = {each.key: each for each in self._known.values() if not each.archived}

    def named(self, name: str) -> Activity | None:
        return self._by_key.get(name_key(name))

    def of(self, stored: StoredClass) -> Activity | None:
        """None for a class that is no activity, such as a group, or one that was deleted."""
        pk = stored["activity"]
        if pk and pk in self._known and not (found := successor(pk, self._known)).archived:
            return found
        return self.named(stored["name"])

    def name_of(self, stored: StoredClass) -> str:
        return activity.name if (activity := self.of(stored)) else stored["name"]


def fields_of(
    found: Predicted, activities: Activities, findings: Sequence[Finding] = ()
) -> dict[str, Any]:
    track, confidence = found.track, mean_confidence(found.track, found.confidences)
    level, reasons = attention_of(findings, confidence)
    classes = [
        StoredClass(name=name, activity=activity.pk if activity else None)
        for name in track.names
        for activity in [activities.named(name)]
    ]
    events = StoredEvents(
        version=FORMAT_VERSION,
        duration_us=track.duration_us,
        starts_us=track.starts_us.tolist(),
        ends_us=track.ends_us.tolist(),
        codes=track.codes.tolist(),
        confidences=[event.confidence for event in found.events()],
    )
    return failure_fields("") | {
        "classes": classes,
        "events": events,
        "strip": _strip(track),
        "confidence": confidence,
        "attention": level,
        "reasons": reasons,
        "warnings": list(found.warnings),
    }


def failure_fields(error: str) -> dict[str, Any]:
    nothing: dict[str, Any] = {"classes": [], "events": {}, "strip": [], "warnings": []}
    return nothing | {
        "requests": 0,
        "error": error,
        "confidence": None,
        "attention": FAILED,
        "reasons": [error],
        "is_checked": False,
    }


def load_events(prediction: TrialPrediction, activities: Activities) -> Predicted:
    """Return a prediction that is ready, in today's names."""
    events = prediction.events
    if events["version"] > FORMAT_VERSION:
        raise InputError(
            f"The prediction of {prediction.trial} is stored in format {events['version']}, and "
            f"this harweb reads up to {FORMAT_VERSION}. Upgrade harweb."
        )
    names = [activities.name_of(each) for each in prediction.classes]
    labels = (names[code] for code in events["codes"])
    rows = zip(events["starts_us"], events["ends_us"], labels, strict=True)
    confidences = np.array(events["confidences"], dtype=np.float64)
    return Predicted(Track.from_rows(rows, events["duration_us"]), confidences)


def predictions_in(result: Result, trials: Iterable[Trial]) -> dict[int, Predicted]:
    """Return a result's by trial id, in today's names. An import's probabilities rate them."""
    tracks = {each.trial_id: each.prediction for each in todays_outcomes(result)}
    today = {name: activity.name for name, activity in activities_of(result).items()}

    def rated(trial: Trial, track: Track) -> Predicted:
        if probabilities := imported_probabilities(result.experiment, trial):
            return Predicted(track, mean_over_events(track, probabilities.renamed(today)))
        return Predicted(track, np.full(len(track), np.nan))

    found = ((trial, tracks.get(trial.pk)) for trial in trials)
    return {trial.pk: rated(trial, track) for trial, track in found if track is not None}


def _strip(track: Track) -> list[list[int]]:
    codes = track.codes_at((np.arange(STRIP_SLOTS) + 0.5) * track.duration_us / STRIP_SLOTS)
    firsts = np.flatnonzero(np.r_[True, codes[1:] != codes[:-1]])
    runs = np.column_stack([firsts, np.diff(firsts, append=STRIP_SLOTS), codes[firsts]])
    return runs[runs[:, 2] >= 0].tolist()
