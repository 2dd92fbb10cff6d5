from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from harweb.hosting.status import server_status
from harweb.projects.access import require_admin
from harweb.web.requests import user_of


@require_GET
def server(request: HttpRequest) -> HttpResponse:
    require_admin(user_of(request))
    return render(request, "hosting/server.html", {"status": server_status()})
