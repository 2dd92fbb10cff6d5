"""The export page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from annotations.exports.services.downloads import recent_exports, summary_of
from harweb.projects.access import fetch_project
from harweb.web.requests import user_of


@require_GET
def export(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    project = fetch_project(user, pk)
    exports = [(job, size, summary_of(job)) for job, size in recent_exports(user, project)]
    context = {
        "project": project,
        "exports": exports,
        "tiers": project.tiers.all(),
        "trials": project.trials.select_related("subject"),
    }
    return render(request, "exports/page.html", context)
