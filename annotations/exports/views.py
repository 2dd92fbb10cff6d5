"""The export page."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from annotations.exports.services.downloads import recent_exports
from harweb.projects.access import fetch_project
from harweb.web.requests import user_of


@require_GET
def export(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    project = fetch_project(user, pk)
    exports = recent_exports(user, project)
    context = {"project": project, "exports": exports, "tiers": project.tiers.all()}
    return render(request, "exports/page.html", context)
