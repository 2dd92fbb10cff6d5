"""The page that imports a model's predictions."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from annotations.core.dialect import SEPARATORS
from annotations.core.options import US_PER_TIME_UNIT
from harweb.projects.access import fetch_project
from harweb.roles import Role
from harweb.web.requests import user_of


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
