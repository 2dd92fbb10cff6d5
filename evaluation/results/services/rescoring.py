"""Scoring the same predictions against other labels: today's, or those of a record."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from django.db import transaction

from annotations.activities.models import Activity, Tier
from annotations.core.names import name_key
from annotations.labels.track import Track
from annotations.tracks.models import Revision
from annotations.trials.models import Trial
from annotations.trials.services.loading import load_track, load_tracks, truth_tracks
from evaluation.experiments.models import Experiment
from evaluation.experiments.services.snapshots import as_scored, no_labels, todays_names
from evaluation.results.models import Result, ResultTrial
from evaluation.results.services.access import require_result
from evaluation.results.services.staleness import changes_of, changes_since
from evaluation.results.services.storage import (
    Outcome,
    ScoredTrial,
    current_results,
    new_names,
    score_result,
    successor,
)
from evaluation.scoring.archive import read_predictions
from harweb.accounts.models import User
from harweb.errors import ConflictError
from harweb.projects.audit import record
from harweb.roles import Role


def moved_on(result: Result) -> list[ScoredTrial]:
    """Return the trials that re-scoring would score differently."""
    return changes_since(result).trials


def realigned(result: Result) -> int:
    """Count the trials whose streams have shifted since the prediction. Only a new run helps."""
    return len(changes_since(result).realigned)


def rescore(result: Result, user: User | None) -> Result:
    """Score every variant against today's labels, and return this variant's newest result.

    Asking twice makes nothing twice.
    """
    if user:
        require_result(user, result, Role.REVIEWER)
    experiment = result.experiment
    current = current_results(experiment)
    changes = changes_of(current)
    stale = [each for each in current if changes[each.pk].reasons_to_rescore]
    truths = todays_truths(experiment.tier) if stale else {}
    scored = {
        each.key: score_result(experiment, _outcomes(each, truths), each.variant, user, each)
        for each in stale
    }
    with transaction.atomic():
        list(Experiment.objects.select_for_update().filter(pk=experiment.pk))
        if experiment.results.filter(key__in=scored).count() < len(scored):
            raise ConflictError("Recordings were erased from the project meanwhile. Try again.")
        due = [each for each in current_results(experiment) if each.key in scored]
        for each in due:
            scored[each.key].save()
        if due:
            record(experiment.project, user, f"re-scored {experiment}", experiment)
    return next(each for each in current_results(experiment) if each.variant == result.variant)


def todays_truths(tier: Tier, only: Trial | None = None) -> dict[int, tuple[int | None, Track]]:
    """Return each trial's ground truth and the id of its revision, by the trial's id."""
    tracks = truth_tracks(tier).filter(trial=only) if only else truth_tracks(tier)
    loaded = load_tracks(tracks)
    rows = Revision.objects.filter(track__in=tracks.order_by()).order_by()
    revisions = {(track, n): pk for track, n, pk in rows.values_list("track", "number", "pk")}
    return {t.trial_id: (revisions.get((t.pk, t.head)), labels) for t, labels in loaded}


def todays_outcomes(result: Result) -> list[Outcome]:
    """Return its predictions, in today's names, with today's labels."""
    return _outcomes(result, todays_truths(result.experiment.tier))


def _outcomes(result: Result, truths: dict[int, tuple[int | None, Track]]) -> list[Outcome]:
    experiment, outcomes = result.experiment, []
    known = Activity.with_archived.filter(tier=experiment.tier_id).in_bulk()
    merged = {each.name: successor(pk, known).name for pk, each in known.items() if each.archived}
    # A saved model's test has no folds, like an import, but it has a protocol and its own classes.
    has_classes = experiment.protocol or not experiment.is_imported
    in_classes = as_scored(experiment, result.variant) if has_classes else None
    merged_away = _not_in_use(merged, experiment.tier)
    for row, prediction in _predictions(result, known):
        revision, truth = truths.get(row.trial_id, (None, no_labels(0)))
        truth = _renamed(in_classes(truth), merged_away) if in_classes else truth
        outcomes.append(Outcome(row.trial_id, revision, truth, prediction, row.alignments))
    return outcomes


def _predictions(
    result: Result, known: Mapping[int, Activity]
) -> Iterator[tuple[ResultTrial, Track | None]]:
    """Yield those of the trials outside the bin, in today's names and in their first order.

    Each comes from the newest scoring that has it, which is an earlier one if it was in the bin.
    """
    scorings = result.experiment.results.filter(variant=result.variant, pk__lte=result.pk).in_bulk()
    rows = ResultTrial.objects.filter(result__in=scorings, trial__deleted_at=None).order_by("pk")
    newest = {row.trial_id: row for row in rows}
    predictions = {
        pk: [_renamed(track, names) for track in read_predictions(scorings[pk].folder)]
        for pk in {row.result_id for row in newest.values()}
        for names in [new_names(scorings[pk], known)]
    }
    for row in newest.values():
        yield row, None if row.position is None else predictions[row.result_id][row.position]


def as_recorded(experiment: Experiment, variant: str, outcomes: list[Outcome]) -> list[Outcome]:
    """In the repeat of a re-scored result, put the labels of that scoring in place of the run's."""
    if not (scoring := experiment.choices.get("scoring")):
        return outcomes
    ids = scoring["revisions"]
    revisions = Revision.objects.select_related("track__trial").in_bulk(
        [*filter(None, ids.values())]
    )
    in_classes, today = as_scored(experiment, variant), todays_names(experiment)
    merged_away = _not_in_use(scoring["merged"], experiment.tier)

    def outcome(own: Outcome) -> Outcome:
        revision = revisions.get(ids[str(own.trial_id)] or 0)
        truth = load_track(revision.track, revision.number) if revision else no_labels(0)
        prediction = own.prediction
        if prediction is not None:
            prediction = _renamed(_renamed(prediction, scoring["merged"]), today)
        return replace(
            own,
            revision_id=revision.pk if revision else None,
            truth=_renamed(in_classes(truth), merged_away),
            prediction=prediction,
        )

    return [outcome(own) for own in outcomes if str(own.trial_id) in ids]


def _not_in_use(merged: Mapping[str, str], tier: Tier) -> dict[str, str]:
    """A class of the experiment's own may bear the name of an activity that was merged away."""
    in_use = set(tier.activities.values_list("key", flat=True))
    return {name: into for name, into in merged.items() if name_key(name) not in in_use}


def _renamed(track: Track, names: Mapping[str, str]) -> Track:
    by_key = {name_key(old): new for old, new in names.items()}
    return replace(track, names=tuple(by_key.get(name_key(name), name) for name in track.names))
