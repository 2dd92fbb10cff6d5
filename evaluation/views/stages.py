"""The ways from a result or an experiment to its stages on the timeline."""

from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_GET

from annotations.timeline_extensions import Extension, Page
from evaluation.models import Experiment, Result
from evaluation.services.exploring import Explorer, timeline_url
from evaluation.services.results import fetch_result, scored_trials
from evaluation.services.stages import run_behind
from harweb.projects.access import has_role
from harweb.projects.roles import Role
from harweb.web.requests import id_parameter, user_of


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
    user, pk = user_of(page.request), id_parameter(page.request, "result")
    try:
        result = fetch_result(user, pk) if pk else None
    except (Http404, PermissionDenied):
        return None
    if not result or result.experiment.tier_id != page.tier.pk:
        return None
    run = run_behind(result)
    if not run or str(page.trial.pk) not in run.predictions:
        return None
    may_run = has_role(user, page.trial.project_id, Role.REVIEWER)
    config = {
        "url": reverse("api:result-stages", args=[pk, page.trial.pk]),
        "resumeUrl": reverse("api:experiment-resume", args=[run.experiment_id])
        if may_run
        else None,
    }
    return Extension("js/stages/on-timeline.js", config)
