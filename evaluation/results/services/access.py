"""Who may see and act on a result: the access rule, plus blind assignments."""

from collections.abc import Sequence

from django.db.models import QuerySet

from annotations.services.tracks import blind_trial_ids, refuse_if_blind
from evaluation.experiments.models import Experiment
from evaluation.experiments.services.access import visible_experiments
from evaluation.results.models import Result, ResultTrial
from harweb.accounts.models import User
from harweb.projects.access import fetch, fetch_among, require
from harweb.projects.models import Project
from harweb.roles import Role


def require_results(
    user: User, project_id: int, results: Sequence[Result] | QuerySet[Result], role: Role
) -> None:
    """Refuse anyone who lacks the role, or is labelling one of the results' trials blind."""
    require(user, project_id, role)
    if blind := blind_trial_ids(user, project_id):
        covered = ResultTrial.objects.filter(result__in=results, trial__in=blind)
        refuse_if_blind(user, set(covered.values_list("trial", flat=True)))


def require_result(user: User, result: Result, role: Role) -> None:
    require_results(user, result.experiment.project_id, [result], role)


def fetch_result(user: User, pk: int, role: Role = Role.VIEWER) -> Result:
    rows = Result.objects.select_related("experiment__project", "experiment__tier")
    result = fetch(user, rows, pk, role)
    require_result(user, result, role)
    return result


def fetch_results(user: User, project: Project, ids: Sequence[int]) -> list[Result]:
    """Return a project's results in the order asked."""
    rows = Result.objects.filter(experiment__project=project, experiment__deleted_at=None)
    results = fetch_among(rows.select_related("experiment__tier"), list(ids), project)
    require_results(user, project.pk, results, Role.VIEWER)
    return results


def visible_results(user: User, project: Project) -> QuerySet[Result]:
    return Result.objects.filter(experiment__in=visible_experiments(user, project))


def hidden_experiment_ids(user: User, project: Project) -> set[int]:
    """Return those with a result for a trial that the user is labelling blind."""
    covering = ResultTrial.objects.filter(trial__in=blind_trial_ids(user, project)).order_by()
    return set(covering.values_list("result__experiment", flat=True).distinct())


def covers_blind_trial(user: User, experiment: Experiment) -> bool:
    blind = blind_trial_ids(user, experiment.project_id)
    return bool(blind) and experiment.results.filter(trials__trial__in=blind).exists()
