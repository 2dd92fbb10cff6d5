from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from harweb.projects.access import projects_of
from harweb.web.requests import user_of


@require_GET
def home(request: HttpRequest) -> HttpResponse:
    return render(request, "projects/home.html", {"projects": projects_of(user_of(request))})
