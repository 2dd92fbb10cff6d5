"""Putting a prediction before a trial's labellers, as the timeline's suggestions."""

import numpy as np
from django.db import transaction
from django.db.models import QuerySet

from annotations.core.spans import unite
from annotations.services.tracks import truth_track
from annotations.tracks.models import LabelKind, Track
from annotations.tracks.services.revisions import labels_at
from annotations.trials.models import Trial
from annotations.trials.services.loading import truth_tracks
from evaluation.arrivals.models import TrialPrediction
from evaluation.arrivals.services.access import live_predictions, offered_prediction
from evaluation.arrivals.services.storage import Activities, fields_of, load_events, predictions_in
from evaluation.results.models import Result
from evaluation.results.services.access import require_result
from evaluation.suggestions.models import Suggestion
from evaluation.suggestions.proposals import free_parts
from evaluation.suggestions.services import refill
from harweb.accounts.models import User
from harweb.errors import ConflictError
from harweb.projects.access import require
from harweb.projects.audit import record
from harweb.projects.models import Project
from harweb.roles import Role


def offer(predictions: QuerySet[TrialPrediction]) -> None:
    """Let these take the place of whatever their trials were offered before."""
    others = TrialPrediction.objects.filter(trial__in=predictions.values("trial"), is_offered=True)
    others.exclude(pk__in=predictions.values("pk")).update(is_offered=False)
    predictions.update(is_offered=True)
    for prediction in predictions.filter(requests=0, error="").select_related("trial", "tier"):
        suggest_afresh(prediction)


def suggest_afresh(prediction: TrialPrediction) -> None:
    """The ground truth gets it at once, and any other track when its timeline is opened."""
    prediction.offered_to.clear()
    _suggest(prediction, truth_track(prediction.trial, prediction.tier))


def suggest_if_new(track: Track) -> None:
    offered = live_predictions().filter(trial=track.trial_id, tier=track.tier_id, is_offered=True)
    if prediction := offered.filter(requests=0, error="").exclude(offered_to=track).first():
        with transaction.atomic():
            _suggest(prediction, track)


def _suggest(prediction: TrialPrediction, track: Track) -> None:
    track.hold()
    if track.finished or track.is_locked:
        return
    activities = Activities(prediction.tier_id)
    found = load_events(prediction, activities)
    labels = labels_at(track).exclude(kind=LabelKind.MARKER)
    taken = unite(list(labels.values_list("start_us", "end_us")))
    done_us = track.done_us(prediction.trial.duration_us)
    suggestions = []
    for start_us, end_us, name in free_parts(found.track, taken, done_us):
        confidence = found.confidences[np.searchsorted(found.track.ends_us, start_us, "right")]
        if activity := activities.named(name):
            suggestions.append(
                Suggestion(
                    track=track,
                    start_us=start_us,
                    end_us=end_us,
                    activity=activity,
                    confidence=None if np.isnan(confidence) else confidence,
                )
            )
    refill(track, suggestions)
    prediction.offered_to.add(track)


def offer_again(project: Project) -> None:
    """An erasure takes all suggestions away. Those of the models that it spares may come back."""
    TrialPrediction.offered_to.through.objects.filter(track__trial__project=project).delete()


def unfinished_in(result: Result) -> QuerySet[Trial]:
    """Return the trials that a result predicts and whose ground truth is not finished."""
    finished = truth_tracks(result.experiment.tier).filter(finished=True).values("trial")
    predicted = result.trials.exclude(position=None).values("trial")
    return Trial.objects.filter(pk__in=predicted).exclude(pk__in=finished)


def offer_result(result: Result, user: User) -> list[Trial]:
    """Offer an import's predictions, or an applied experiment's, where labels are wanted."""
    require_result(user, result, Role.REVIEWER)
    trials, tier = unfinished_in(result).in_bulk(), result.experiment.tier
    if not trials:
        raise ConflictError("All the trials that this predicts are labelled to their ends.")
    activities = Activities(tier.pk)
    rows = [
        TrialPrediction(trial_id=pk, tier=tier, result=result, **fields_of(found, activities))
        for pk, found in predictions_in(result, trials.values()).items()
    ]
    with transaction.atomic():
        list(Project.objects.select_for_update().filter(pk=tier.project_id))
        TrialPrediction.objects.filter(trial__in=trials, model=None).delete()
        TrialPrediction.objects.bulk_create(rows)
        offer(TrialPrediction.objects.filter(trial__in=trials, result=result))
        record(tier.project, user, f"offered {result} as suggestions", result.experiment)
    return list(trials.values())


def set_checked(trial: Trial, is_checked: bool, user: User) -> None:
    """Say that the trial has had its look. A new prediction asks for another."""
    require(user, trial.project_id, Role.ANNOTATOR)
    if prediction := offered_prediction(user, trial):
        prediction.is_checked = is_checked
        prediction.save(update_fields=["is_checked"])
