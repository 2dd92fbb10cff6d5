"""Noticing that labels have moved on, and scoring the same predictions against them."""

from dataclasses import replace

from django.db import transaction
from django.db.models import F, QuerySet

from annotations.activities.models import Tier
from annotations.core.names import name_key
from annotations.labels.track import Track
from annotations.tracks.models import Revision
from annotations.trials.models import Stream
from annotations.trials.services.loading import load_tracks, truth_tracks
from evaluation.experiments.models import Experiment
from evaluation.experiments.services.snapshots import as_scored, no_labels
from evaluation.results.models import Result
from evaluation.results.services.access import require_result
from evaluation.results.services.storage import (
    Outcome,
    ScoredTrial,
    activities_of,
    current_results,
    save_result,
    scored_trials,
)
from evaluation.scoring.archive import read_predictions
from harweb.accounts.models import User
from harweb.projects.audit import record
from harweb.roles import Role


def _truth_revisions(tier: Tier) -> QuerySet[Revision]:
    return Revision.objects.filter(track__in=truth_tracks(tier).order_by()).order_by()


def moved_on(result: Result) -> list[ScoredTrial]:
    """Return the scored trials whose ground truth has changed since, or that are in the bin."""
    heads = _truth_revisions(result.experiment.tier).filter(number=F("track__head"))
    newest = dict(heads.values_list("track__trial", "pk"))
    scored = result.trials.exclude(position=None).values_list("trial", "revision")
    changed = {trial for trial, revision in scored if newest.get(trial) != revision}
    return [trial for trial in scored_trials(result) if trial.id in changed] if changed else []


def realigned(result: Result) -> int:
    """Count the trials whose streams have shifted since the prediction. Only a new run helps."""
    streams = Stream.objects.filter(trial__project=result.experiment.project_id).order_by()
    today = {
        str(pk): list(rest) for pk, *rest in streams.values_list("pk", "offset_us", "drift_ppm")
    }
    return sum(
        any(today.get(pk, alignment) != alignment for pk, alignment in alignments.items())
        for alignments in result.trials.values_list("alignments", flat=True)
    )


def rescore(result: Result, user: User | None) -> Result:
    """Score every variant against today's labels, and return this variant's newest result.

    Asking twice makes nothing twice.
    """
    if user:
        require_result(user, result, Role.REVIEWER)
    experiment = result.experiment
    stale = [each for each in current_results(experiment) if moved_on(each)]
    truths = todays_truths(experiment.tier) if stale else {}
    with transaction.atomic():
        list(Experiment.objects.select_for_update().filter(pk=experiment.pk))
        for each in current_results(experiment):
            if each in stale:
                save_result(experiment, _outcomes(each, truths), each.variant, user, each)
        if stale:
            record(experiment.project, user, f"re-scored {experiment}", experiment)
    return next(each for each in current_results(experiment) if each.variant == result.variant)


def todays_truths(tier: Tier) -> dict[int, tuple[int | None, Track]]:
    """Return each trial's ground truth and the id of its revision, by the trial's id."""
    loaded = load_tracks(truth_tracks(tier))
    rows = _truth_revisions(tier).values_list("track", "number", "pk")
    revisions = {(track, number): pk for track, number, pk in rows}
    return {t.trial_id: (revisions.get((t.pk, t.head)), labels) for t, labels in loaded}


def _outcomes(result: Result, truths: dict[int, tuple[int | None, Track]]) -> list[Outcome]:
    renamed = {name_key(name): activity.name for name, activity in activities_of(result).items()}
    predictions = [
        replace(track, names=tuple(renamed.get(name_key(name), name) for name in track.names))
        for track in read_predictions(result.folder)
    ]
    experiment, outcomes = result.experiment, []
    in_classes = None if experiment.is_imported else as_scored(experiment, result.variant)
    for row in result.trials.filter(trial__deleted_at=None):
        revision, truth = truths.get(row.trial_id, (None, no_labels(0)))
        truth = in_classes(truth) if in_classes else truth
        prediction = None if row.position is None else predictions[row.position]
        outcomes.append(Outcome(row.trial_id, revision, truth, prediction, row.alignments))
    return outcomes
