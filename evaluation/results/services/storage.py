"""Keeping results, and reading them back."""

import shutil
import uuid
from collections.abc import Container, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from functools import lru_cache, partial
from itertools import groupby, islice
from typing import Any, NamedTuple

from django.db import transaction
from django.db.models import F, Max, QuerySet

from annotations.activities.models import Activity
from annotations.core.names import name_key
from annotations.labels.track import Track
from annotations.trials.models import Trial
from evaluation.experiments.models import Experiment
from evaluation.results.models import Result, ResultTrial, results_folder
from evaluation.results.services.sampled_time import digest_for, sampled_for, trials_with_streams
from evaluation.scoring import Score, pool, score_tracks
from evaluation.scoring.archive import read_predictions, read_score, write_archive
from harweb.accounts.models import User
from harweb.errors import DamageError

PARENT_GROUPING = "parent"
"""The grouping of activities within which a substitution is a minor error."""

_read_score = lru_cache(maxsize=8)(read_score)


@dataclass(frozen=True)
class Outcome:
    trial_id: int
    revision_id: int | None
    """The revision that `truth` was read from."""
    truth: Track
    prediction: Track | None
    """None lists the trial as having no prediction."""
    alignments: Mapping[Any, Sequence[float]] = field(default_factory=dict)


class ScoredTrial(NamedTuple):
    id: int
    subject: str
    name: str

    def __str__(self) -> str:
        return f"{self.subject}/{self.name}"


@dataclass(frozen=True)
class UnsavedResult:
    """Scored, which takes long, and ready for a short transaction."""

    result: Result
    score: Score
    predictions: Sequence[Track]
    trials: Sequence[ResultTrial]

    def save(self) -> Result:
        _store(self.result, self.score, self.predictions)
        with transaction.atomic():
            self.result.save()
            ResultTrial.objects.bulk_create(self.trials)
        return self.result


def save_result(
    experiment: Experiment,
    outcomes: Iterable[Outcome],
    variant: str = "",
    user: User | None = None,
    rescored_from: Result | None = None,
    storing: AbstractContextManager[object] | None = None,
) -> Result:
    """Score and keep the predictions.

    `storing` is entered after the scoring, for a caller whose own rows go with the result's.
    """
    scored = score_result(experiment, outcomes, variant, user, rescored_from)
    with storing or nullcontext():
        return scored.save()


def score_result(
    experiment: Experiment,
    outcomes: Iterable[Outcome],
    variant: str = "",
    user: User | None = None,
    rescored_from: Result | None = None,
) -> UnsavedResult:
    """Time in which no stream has samples is left out."""
    outcomes = list(outcomes)
    trials = trials_with_streams(outcome.trial_id for outcome in outcomes)
    predicted = [(o, o.prediction) for o in outcomes if o.prediction is not None]
    positions = {o.trial_id: position for position, (o, _) in enumerate(predicted)}
    score = pool(
        score_tracks(o.truth, prediction, sampled_for(trials[o.trial_id], o.alignments))
        for o, prediction in predicted
    )
    ids = _activity_ids(experiment, as_at_start=not (rescored_from or experiment.is_imported))
    result = Result(
        experiment=experiment,
        variant=variant,
        activities={name: ids.get(name_key(name)) for name in score.classes[1:]},
        rescored_from=rescored_from,
        created_by=user,
    )
    rows = [
        ResultTrial(
            result=result,
            trial_id=outcome.trial_id,
            position=positions.get(outcome.trial_id),
            revision_id=outcome.revision_id,
            alignments={str(pk): list(each) for pk, each in outcome.alignments.items()},
            streams_digest=digest_for(trials[outcome.trial_id], outcome.alignments),
        )
        for outcome in outcomes
    ]
    return UnsavedResult(result, score, [prediction for _, prediction in predicted], rows)


def _activity_ids(experiment: Experiment, as_at_start: bool) -> dict[str, int]:
    """A run keeps the names that it began with, and old revisions name archived activities."""
    activities = Activity.with_archived.filter(tier=experiment.tier_id).order_by("-archived", "pk")
    at_start = {name_key(each["name"]): each["id"] for each in experiment.activities}
    return dict(activities.values_list("key", "pk")) | (at_start if as_at_start else {})


def _store(result: Result, score: Score, predictions: Sequence[Track]) -> None:
    write_archive(result.folder, score, predictions)
    result.duration_us, result.accuracy = score.duration_us, score.accuracy
    result.serious_error_level, result.macro_f1 = score.serious_error_level, score.macro_f1


def newest_results(results: QuerySet[Result]) -> QuerySet[Result]:
    """Leave out those that have been re-scored."""
    newest = results.order_by().values("experiment", "variant").annotate(newest=Max("pk"))
    return results.filter(pk__in=newest.values("newest"))


def current_results(experiment: Experiment) -> list[Result]:
    """Return the newest result of each variant, the main one first."""
    return sorted(newest_results(experiment.results.all()), key=lambda each: bool(each.variant))


def _trials(rows: QuerySet[ResultTrial]) -> list[ScoredTrial]:
    return [
        ScoredTrial(*r) for r in rows.values_list("trial", "trial__subject__name", "trial__name")
    ]


def scored_trials(result: Result) -> list[ScoredTrial]:
    """Return the trials in the order of the score's."""
    return _trials(result.trials.exclude(position=None))


def unpredicted_trials(result: Result) -> list[ScoredTrial]:
    return _trials(result.trials.filter(position=None).order_by("pk"))


def load_score(result: Result, trials: Sequence[ScoredTrial] | None = None) -> Score:
    """Return the score, whose trials are named subject/trial. `trials` saves a query."""
    try:
        return _read_score(result.folder, tuple(map(str, trials or scored_trials(result))))
    except DamageError as error:
        raise DamageError(error.problem, file=str(result)) from error


def load_prediction(result: Result, trial_id: int) -> Track | None:
    position = result.trials.filter(trial=trial_id).values_list("position", flat=True).first()
    if position is None:
        return None
    return next(islice(read_predictions(result.folder), position, None))


def activities_of(result: Result) -> dict[str, Activity]:
    """Return each activity as it is today, by its name in the result."""
    known = Activity.with_archived.filter(tier=result.experiment.tier_id).in_bulk()
    return {
        name: successor(pk, known) for name, pk in result.activities.items() if pk and pk in known
    }


def successor(
    pk: int, known: Mapping[int, Activity], stop_at: Container[int | None] = ()
) -> Activity:
    """Follow an activity through its merges."""
    while pk not in stop_at and (into := known[pk].merged_into_id):
        pk = into
    return known[pk]


def new_names(result: Result, known: Mapping[int, Activity]) -> dict[str, str]:
    """Return today's name for each class whose activity has been renamed or merged since."""
    today = {
        name: successor(pk, known).name
        for name, pk in result.activities.items()
        if pk and pk in known
    }
    return {name: new for name, new in today.items() if new != name}


def parents_of(activities: Mapping[str, Activity]) -> dict[str, str]:
    return {
        name: group
        for name, activity in activities.items()
        for grouping, group in activity.groups.items()
        if name_key(grouping) == PARENT_GROUPING
    }


def score_document(result: Result, edit_distance: bool = False) -> dict[str, Any]:
    parents = parents_of(activities_of(result))
    document = load_score(result).to_dict(parents=parents, edit_distance=edit_distance)
    return document | {"trials_without_prediction": list(map(str, unpredicted_trials(result)))}


def erase_from_results(project_id: int, trials: Sequence[Trial]) -> None:
    """Take the trials out of every result, and delete all folders that could still hold them."""
    erased = {trial.pk for trial in trials}
    results = Result.objects.filter(experiment__project=project_id).select_related("experiment")
    for result in results.filter(
        pk__in=ResultTrial.objects.filter(trial__in=erased).values("result")
    ):
        rows = list(result.trials.exclude(position=None))
        kept = [position for position, row in enumerate(rows) if row.trial_id not in erased]
        score, predictions = load_score(result), list(read_predictions(result.folder))
        result.key = uuid.uuid4()
        result.erased_trials += len(rows) - len(kept)
        _store(result, score.select(trials=kept), [predictions[position] for position in kept])
        result.save()
        # Those between two erased trials move up alike.
        for shift, run in groupby(enumerate(kept), lambda places: places[1] - places[0]):
            moving = result.trials.filter(pk__in=[rows[earlier].pk for _, earlier in run])
            moving.update(position=F("position") - shift)
    # A save that was cut short leaves a folder without a row, so go by the disk.
    for folder in set(results_folder(project_id).glob("*")) - {each.folder for each in results}:
        transaction.on_commit(partial(shutil.rmtree, folder, ignore_errors=True))
