from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from harweb.projects.access import fetch_project
from harweb.web.pagination import page_of
from harweb.web.requests import user_of


@require_GET
def jobs(request: HttpRequest, pk: int) -> HttpResponse:
    project = fetch_project(user_of(request), pk)
    rows = project.jobs.filter(parent=None).select_related("started_by").defer("result")
    return render(request, "jobs/list.html", {"project": project, "page": page_of(request, rows)})
