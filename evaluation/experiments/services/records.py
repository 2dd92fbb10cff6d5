"""What an experiment gives to take away: its record and its folds."""

from dataclasses import asdict, replace
from typing import Any

from django.http import Http404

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
from harweb.accounts.models import User
from harweb.errors import ConflictError
from harweb.projects.models import Project
from harweb.roles import Role

RECORD_VERSION = 1


def record_of(experiment: Experiment) -> dict[str, Any]:
    """Return all that it takes to run an experiment again, as the API takes it to start one."""
    design, as_of = _as_run(experiment)
    return {
        "record_version": RECORD_VERSION,
        "project": experiment.project.name,
        "tier_name": experiment.tier.name,
        "name": experiment.name,
        "notes": experiment.notes,
        "created_at": experiment.created_at.isoformat(),
        **asdict(design),
        **asdict(as_of),
    }


def repeat_experiment(experiment: Experiment, user: User) -> Experiment:
    """Start it anew on the labels, alignments and groups of its first run."""
    require_experiment(user, experiment, Role.REVIEWER)
    design, as_of = _as_run(experiment)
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
