"""The page that imports a model's predictions, and the way on from a result with no labels."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from annotations.core.dialect import SEPARATORS
from annotations.core.options import US_PER_TIME_UNIT
from evaluation.results.models import Result
from evaluation.results.services.exploring import timeline_url
from evaluation.results.services.storage import load_score, scored_trials
from harweb.projects.access import fetch_project
from harweb.roles import Role
from harweb.web.requests import user_of

_MOST_LINKS = 10


@require_GET
def import_page(request: HttpRequest, pk: int) -> HttpResponse:
    project = fetch_project(user_of(request), pk, Role.REVIEWER)
    tiers = list(project.tiers.prefetch_related("activities"))
    context = {
        "project": project,
        "tab": "experiments",
        "tiers": tiers,
        "trials": project.trials.select_related("subject"),
        "activities": {tier.pk: [each.name for each in tier.activities.all()] for tier in tiers},
        "time_units": US_PER_TIME_UNIT,
        "separators": SEPARATORS,
    }
    return render(request, "imports/page.html", context)


def unlabelled_panel(request: HttpRequest, result: Result) -> dict[str, Any] | None:
    if not result.experiment.is_imported:
        return None
    trials = scored_trials(result)
    scored_us = load_score(result, trials).scored_us
    waiting = [trial for trial, length_us in zip(trials, scored_us, strict=True) if not length_us]
    links = [(trial, timeline_url(result, trial.id)) for trial in waiting[:_MOST_LINKS]]
    return {"links": links, "count": len(waiting)} if waiting else None
