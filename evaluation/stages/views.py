"""The ways from a result or an experiment to its stages on the timeline."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_GET

from annotations.timeline_extensions import Extension, Page
from evaluation.experiments.models import Experiment
from evaluation.results.models import Result
from evaluation.results.services.access import fetch_result
from evaluation.results.services.exploring import Explorer, timeline_url
from evaluation.results.services.storage import scored_trials
from evaluation.results.views import result_under
from evaluation.stages.services import run_behind
from harweb.projects.access import has_role
from harweb.roles import Role
from harweb.web.requests import user_of


@require_GET
def open_stages(request: HttpRequest, pk: int, trial_id: int) -> HttpResponse:
    result = fetch_result(user_of(request), pk)
    Explorer(result).position(trial_id)
    return redirect(timeline_url(result, trial_id, stages=1))


def menu_of_result(request: HttpRequest, result: Result) -> dict[str, Any] | None:
    return {"result": result, "trials": scored_trials(result)} if run_behind(result) else None


def menu_of_experiment(request: HttpRequest, experiment: Experiment) -> dict[str, Any] | None:
    """A sweep has no main result: each of its points has the menu."""
    result = experiment.results.filter(variant="").last()
    return menu_of_result(request, result) if result else None


def on_timeline(page: Page) -> Extension | None:
    result = result_under(page)
    if not (result and run_behind(result)):
        return None
    may_run = has_role(user_of(page.request), page.trial.project_id, Role.REVIEWER)
    resume_url = reverse("api:experiment-resume", args=[result.experiment_id])
    config = {
        "url": reverse("api:result-stages", args=[result.pk, page.trial.pk]),
        "resumeUrl": resume_url if may_run else None,
    }
    return Extension("stages/on-timeline.js", config)
