"""The export page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from annotations.exports.services.downloads import EXPORT_PROJECT, export_path
from harweb.projects.access import fetch_project
from harweb.web.requests import user_of


@require_GET
def export(request: HttpRequest, pk: int) -> HttpResponse:
    project = fetch_project(user_of(request), pk)
    jobs = project.jobs.filter(kind=EXPORT_PROJECT)[:5]
    paths = [(job, export_path(job)) for job in jobs]
    exports = [(job, path.stat().st_size if path.exists() else None) for job, path in paths]
    context = {"project": project, "exports": exports, "tiers": project.tiers.all()}
    return render(request, "exports/page.html", context)
