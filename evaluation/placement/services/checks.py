"""Check one stretch of a trial against the project's other trials, and put placements right."""

from collections.abc import Iterator, Mapping
from typing import Any

from django.db import transaction

from annotations.activities.models import Tier
from annotations.core.spans import Spans, intersect, unite
from annotations.core.time import US_PER_S
from annotations.labels.track import Track
from annotations.services.tracks import is_blind
from annotations.signals.channels import Kind
from annotations.trials.models import Stream, Trial
from annotations.trials.services.loading import load_tracks, open_recording, truth_tracks
from evaluation.placement.locating.settings import PARAMETERS
from evaluation.placement.locating.stretches import Stretch, read_stretch, worn_devices
from evaluation.placement.services.studies import NEEDS, labelled_trials, spans_of
from evaluation.recognition.parameters import resolve
from harweb.accounts.models import User
from harweb.errors import InputError
from harweb.projects.access import require
from harweb.projects.audit import record
from harweb.roles import Role

# These bound the work, so that a check can answer within its request.
_MOST_TRIALS = 20
_MOST_QUERIES = 40
_TRAINING_QUERIES = 400

# A check accuses a trial, so it asks for a clearer lead than a study that must always answer.
_THRESHOLDS = {"ensemble": 0.3, "svd": 0.0}


def check_placement(
    trial: Trial, tier: Tier, user: User, start_us: int, end_us: int, method: str
) -> dict[str, Any]:
    from evaluation.placement.locating.report import verdict
    from evaluation.placement.locating.study import weigh

    require(user, trial.project_id, Role.ANNOTATOR)
    settings = resolve(PARAMETERS, {})
    query_s, recording = settings["query_s"], open_recording(trial)
    if len(worn_devices(recording)) < 2:
        raise InputError(f"A check needs {NEEDS}. Set placements on the page of {trial}.")
    selected = intersect(unite([start_us, end_us]), unite([0, trial.duration_us]))
    activity, spans = _main_activity(trial, tier, user, selected, query_s)
    training = _training(trial, tier, activity, query_s) if activity else []
    if not training:
        activity, spans, training = None, selected, _training(trial, tier, None, query_s)
    stretch = read_stretch(recording, spans, query_s, {}, _MOST_QUERIES)
    if not stretch.is_usable:
        raise InputError(f"Select at least {query_s:g} s in which the sensors have data.")
    if len({name for one in training for name in one.positions} & set(stretch.positions)) < 2:
        raise InputError("No other trial of the project has sensors at these placements.")

    answer = weigh(training, [stretch], method, settings)[0].answer(_THRESHOLDS[method])
    return {
        "verdict": verdict(answer),
        "fit": answer.fit if answer else None,
        "activity": activity,
        "queries": len(stretch.queries),
        "compared_with": len(training),
        "moves": list(_moves(trial, answer.found)) if answer else [],
    }


@transaction.atomic
def move_streams(trial: Trial, user: User, placements: Mapping[Stream, str]) -> None:
    """Set several placements at once, so that no run meets half a swap."""
    require(user, trial.project_id, Role.REVIEWER)
    for stream, placement in placements.items():
        stream.placement = placement
        stream.save(update_fields=["placement"])
    moves = ", ".join(f"{stream} to {placement}" for stream, placement in placements.items())
    record(trial.project, user, f"moved {moves} in {trial}", about=trial)


def _main_activity(
    trial: Trial, tier: Tier, user: User, selected: Spans, query_s: float
) -> tuple[str | None, Spans]:
    """Return the activity that fills most of the selection, if one does, and its part of it."""
    truths: list[Track] = [
        truth for _, truth in load_tracks(truth_tracks(tier).filter(trial=trial))
    ]
    for truth in [] if is_blind(user, trial) else truths:
        for name in truth.names:
            spans = intersect(spans_of(truth, name), selected)
            lengths = spans[:, 1] - spans[:, 0]
            fills_most = 2 * lengths.sum() > (selected[:, 1] - selected[:, 0]).sum()
            if fills_most and lengths.max() >= query_s * US_PER_S:
                return name, spans
    return None, selected


def _training(trial: Trial, tier: Tier, activity: str | None, query_s: float) -> list[Stretch]:
    """Read the other trials during the activity or, with none, throughout."""
    if activity:
        candidates = labelled_trials(tier, activity)
    else:
        trials = trial.project.trials.select_related("subject").prefetch_related("streams")
        candidates = [(other, unite([0, other.duration_us])) for other in trials]
    others = [
        (other, spans)
        for other, spans in candidates
        if other != trial and len({stream.placement for stream in other.streams.all()}) > 1
    ]
    others = others[:: len(others) // (_MOST_TRIALS + 1) + 1]
    stretches = (
        read_stretch(open_recording(other), spans, query_s, {}, _TRAINING_QUERIES // len(others))
        for other, spans in others
    )
    return [stretch for stretch in stretches if stretch.is_usable]


def _moves(trial: Trial, found: Mapping[str, str]) -> Iterator[dict[str, Any]]:
    """A device's motion and orientation streams move together, in the trial's own spelling."""
    devices = worn_devices(open_recording(trial))
    spelt = {device.position: device.accelerometer.stream.placement for device in devices}
    moved = {spelt[was]: spelt.get(now, now) for was, now in found.items() if was != now}
    for stream in trial.streams.filter(kind__in=[Kind.MOTION, Kind.ORIENTATION]):
        if placement := moved.get(stream.placement):
            yield {
                "stream": stream.pk,
                "name": stream.name,
                "recorded": stream.placement,
                "placement": placement,
            }
