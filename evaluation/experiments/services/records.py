"""What an experiment gives to take away: its record and its folds."""

from dataclasses import asdict, replace
from typing import Any

from django.http import Http404

from annotations.activities.models import Activity
from annotations.tracks.models import Revision
from evaluation.experiments.models import Experiment
from evaluation.experiments.services.access import fetch_experiment, require_experiment
from evaluation.experiments.services.lifecycle import AsOf, start_experiment
from evaluation.experiments.services.snapshots import (
    classes_of,
    design_for_today,
    named_folds,
    snapshots_of,
    todays_names,
)
from evaluation.recognition.running.design import Design, Protocol
from evaluation.recognition.running.split_files import write_splits
from evaluation.results.models import Result
from evaluation.results.services.storage import current_results, successor
from harweb.accounts.models import User
from harweb.errors import ConflictError
from harweb.projects.models import Project
from harweb.roles import Role

RECORD_VERSION = 2
"""Version 2 added `training_revisions` and `merged`. A record without them is written as 1."""


def record_of(experiment: Experiment, result: Result | None = None) -> dict[str, Any]:
    """Return all that it takes to arrive at a result again, as the API takes it to start a run.

    By default that is the experiment's newest scoring.
    """
    design, as_of = _as_scored(experiment, result)
    return {
        "record_version": RECORD_VERSION if as_of.training_revisions else 1,
        "project": experiment.project.name,
        "tier_name": experiment.tier.name,
        "name": experiment.name,
        "notes": experiment.notes,
        "created_at": experiment.created_at.isoformat(),
        **asdict(design),
        **asdict(as_of),
    }


def repeat_experiment(experiment: Experiment, user: User) -> Experiment:
    """Start it anew on the labels, alignments and groups that its newest result stands on."""
    require_experiment(user, experiment, Role.REVIEWER)
    design, as_of = _as_scored(experiment)
    name = f"Repeat of {experiment}"
    return start_experiment(experiment.tier, design, user, name=name, as_of=as_of)


def fetch_experiment_to_copy(user: User, project: Project, pk: int) -> Experiment:
    """Return one of the project's experiments, for a new one to start from its design."""
    experiment = fetch_experiment(user, pk)
    if experiment.project_id != project.pk:
        raise Http404
    if experiment.is_imported:
        raise ConflictError("These predictions were imported, so harweb cannot run them again.")
    return experiment


def _as_scored(experiment: Experiment, result: Result | None = None) -> tuple[Design, AsOf]:
    """A re-scored result was trained on some revisions, and is scored against others."""
    design, as_run = _as_run(experiment)
    scoring = experiment.choices.get("scoring")
    result = result or next(iter(current_results(experiment)), None)
    if not (scoring or (result and result.rescored_from_id)):
        return design, as_run
    ids: dict[int, int | None]
    if result:
        ids = dict(result.trials.values_list("trial", "revision"))
    else:
        ids = {int(pk): each for pk, each in (scoring["revisions"] if scoring else {}).items()}
    numbers = Revision.objects.filter(pk__in=filter(None, ids.values())).values_list(
        "track__trial", "number"
    )
    scored = dict.fromkeys(ids, 0) | dict(numbers)
    trials = experiment.trials.values_list("trial", "trial__subject__name", "trial__name")
    revisions = {f"{subject}/{name}": scored[pk] for pk, subject, name in trials if pk in scored}
    merged = _merged(experiment, result)
    return design, replace(
        as_run, revisions=revisions, training_revisions=as_run.revisions, merged=merged
    )


def _merged(experiment: Experiment, result: Result | None) -> dict[str, str]:
    """Return what each predicted activity counts as in a result, where that is another."""
    scoring, today = experiment.choices.get("scoring"), todays_names(experiment)
    recorded = scoring["merged"] if scoring else {}
    since = {}
    if result and (first := experiment.results.filter(variant=result.variant).first()):
        known = Activity.with_archived.filter(tier=experiment.tier_id).in_bulk()
        scored = set(result.activities.values())
        since = {
            known[pk].name: into.name
            for pk in first.activities.values()
            if pk and pk in known and (into := successor(pk, known, scored)).pk != pk
        }
    named = {name: today.get(into, into) for name, into in recorded.items()}
    return {name: since.get(into, into) for name, into in named.items()} | since


def _as_run(experiment: Experiment) -> tuple[Design, AsOf]:
    _refuse_imported(experiment)
    snapshots = {str(snapshot.trial): snapshot for snapshot in snapshots_of(experiment)}
    # Selections are spelt out, for they may come to match trials that the experiment never saw.
    splits = named_folds(experiment) if experiment.protocol == Protocol.FIXED else []
    design = replace(
        design_for_today(experiment), trials=list(snapshots), without=[], splits=splits
    )
    as_of = AsOf(
        {
            name: snapshot.revision.number if snapshot.revision else 0
            for name, snapshot in snapshots.items()
        },
        {
            name: {
                each["name"]: [each["offset_us"], each["drift_ppm"]] for each in snapshot.streams
            }
            for name, snapshot in snapshots.items()
        },
        classes_of(experiment).renamed(todays_names(experiment)).groups,
        experiment.versions,
    )
    return design, as_of


def _refuse_imported(experiment: Experiment) -> None:
    if experiment.is_imported:
        raise ConflictError("These predictions were imported, so harweb knows no run or folds.")


def folds_csv(experiment: Experiment) -> str:
    _refuse_imported(experiment)
    return write_splits(named_folds(experiment))
