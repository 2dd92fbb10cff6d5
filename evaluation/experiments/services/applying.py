"""Applying a finished experiment to another trial."""

from dataclasses import replace

from django.db.models import QuerySet

from annotations.services.tracks import is_blind
from annotations.trials.models import Trial
from evaluation.experiments.models import Experiment
from evaluation.experiments.services.access import require_experiment, visible_experiments
from evaluation.experiments.services.lifecycle import start_experiment
from evaluation.experiments.services.snapshots import design_for_today
from evaluation.recognition.running.design import Protocol, Split
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.projects.access import has_role
from harweb.roles import Role


def applicable(experiments: QuerySet[Experiment]) -> QuerySet[Experiment]:
    """Keep the finished runs of a method with one setting. Only those have an unnamed result."""
    finished = experiments.filter(results__variant="", trials__isnull=False)
    return experiments.filter(pk__in=finished.values("pk"))


def is_applicable(experiment: Experiment) -> bool:
    return applicable(Experiment.objects.filter(pk=experiment.pk)).exists()


def applicable_to(trial: Trial, user: User) -> QuerySet[Experiment]:
    """Return the experiments that the user may apply to a trial, newest first."""
    if not has_role(user, trial.project_id, Role.REVIEWER) or is_blind(user, trial):
        return Experiment.objects.none()
    return applicable(visible_experiments(user, trial.project)).filter(applied_from=None)


def apply_experiment(experiment: Experiment, trial: Trial, user: User) -> Experiment:
    """Refit on all of an experiment's trials, with today's labels, and predict another."""
    require_experiment(user, experiment, Role.REVIEWER)
    if not is_applicable(experiment):
        raise ConflictError(
            "Only a finished run of a method, with one setting, can be applied. "
            "From a sweep, run the point that you want on its own first."
        )
    snapshots = experiment.trials.filter(trial__deleted_at=None).exclude(trial=trial)
    train = [str(snapshot.trial) for snapshot in snapshots.select_related("trial__subject")]
    if not train:
        raise InputError(f"{experiment} has no other trial left to train on.")
    design = design_for_today(experiment)
    present = set(experiment.tier.activities.values_list("name", flat=True))
    design = replace(
        design,
        drop=[name for name in design.drop if name in present],
        merge={into: sorted(present.intersection(names)) for into, names in design.merge.items()},
        protocol=Protocol.FIXED,
        splits=[Split(train, [str(trial)])],
        folds=None,
        blocks=None,
        trials=(),
        without=(),
        isolated=False,
    )
    name = f"Applied to {trial}: {experiment.applied_from or experiment}"
    return start_experiment(experiment.tier, design, user, name=name, applied_from=experiment)
