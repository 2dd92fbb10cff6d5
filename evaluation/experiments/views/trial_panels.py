"""The ways from a project's trials to its experiments."""

from typing import Any

from django.http import HttpRequest

from annotations.tracks.models import Track
from annotations.trials.models import Trial
from evaluation.experiments.services.applying import applicable_to
from evaluation.results.models import Result
from harweb.jobs.models import UNFINISHED
from harweb.projects.access import fetch_project, has_role
from harweb.roles import Role
from harweb.web.requests import user_of

_MOST_APPLICABLE = 8


def apply_menu(request: HttpRequest, trial: Trial) -> dict[str, Any] | None:
    finished = applicable_to(trial, user_of(request))
    newest = list(finished.only("name", "project")[:_MOST_APPLICABLE])
    return {"experiments": newest} if newest else None


def first_steps(request: HttpRequest) -> dict[str, Any] | None:
    """Show the way from upload to review, until the project has its first result."""
    assert request.resolver_match
    project = fetch_project(user_of(request), request.resolver_match.kwargs["pk"])
    if not has_role(user_of(request), project, Role.REVIEWER):
        return None
    if Result.objects.filter(experiment__project=project).exists():
        return None
    truths = Track.objects.filter(trial__project=project, is_truth=True, head__gt=0)
    labelled = project.trials.filter(pk__in=truths.values("trial"))
    unlabelled = project.trials.exclude(pk__in=truths.values("trial"))
    running = project.experiments.filter(job__state__in=UNFINISHED).first()
    done = [project.trials.count() >= 2, labelled.count() >= 2, bool(running), False]
    return {
        "step": done.index(False) + 1,
        "next_trial": unlabelled.select_related("subject").first(),
        "running": running,
    }
