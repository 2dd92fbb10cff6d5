"""Who may see and act on an experiment: the access rule, plus blind assignments."""

from django.db.models import QuerySet

from annotations.services.tracks import blind_trial_ids, refuse_if_blind
from evaluation.experiments.models import Experiment, ExperimentTrial, Run
from harweb.accounts.models import User
from harweb.projects.access import fetch, require
from harweb.projects.models import Project
from harweb.roles import Role


def require_experiment(user: User, experiment: Experiment, role: Role) -> None:
    """Refuse anyone who lacks the role, or is labelling one of its trials blind."""
    require(user, experiment.project_id, role)
    if blind_trial_ids(user, experiment.project_id):
        used = experiment.trials.values_list("trial", flat=True)
        scored = experiment.results.values_list("trials__trial", flat=True)
        refuse_if_blind(user, {*used, *scored})


def fetch_experiment(user: User, pk: int, role: Role = Role.VIEWER) -> Experiment:
    rows = Experiment.objects.select_related("project", "tier", "job", "created_by")
    experiment = fetch(user, rows, pk, role)
    require_experiment(user, experiment, role)
    return experiment


def fetch_run(user: User, pk: int) -> Run:
    run = fetch(user, Run, pk)
    fetch_experiment(user, run.experiment_id)
    return run


def visible_experiments(user: User, project: Project) -> QuerySet[Experiment]:
    """Leave out those that cover a trial which the user is labelling blind."""
    require(user, project, Role.VIEWER)
    experiments = project.experiments.all()
    if blind := blind_trial_ids(user, project):
        used = ExperimentTrial.objects.filter(trial__in=blind).values("experiment")
        return experiments.exclude(pk__in=used).exclude(results__trials__trial__in=blind)
    return experiments
