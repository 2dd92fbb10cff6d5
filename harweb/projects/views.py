from django.conf import settings
from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_http_methods

from harweb.accounts.models import User
from harweb.accounts.services import create_user
from harweb.errors import InputError
from harweb.projects import bin as project_bin
from harweb.projects import team
from harweb.projects.access import fetch_project, projects_of
from harweb.projects.models import Invitation, LogEntry
from harweb.projects.notifications import inbox_of
from harweb.roles import DUTIES
from harweb.web.error_pages import refusal
from harweb.web.pagination import page_of
from harweb.web.requests import id_parameter, user_of


@require_GET
def home(request: HttpRequest) -> HttpResponse:
    return render(request, "projects/home.html", {"projects": projects_of(user_of(request))})


@require_GET
def members(request: HttpRequest, pk: int) -> HttpResponse:
    project = fetch_project(user_of(request), pk)
    context = {
        "project": project,
        "members": project.members.select_related("user"),
        "invitations": project.invitations.filter(expires_at__gt=timezone.now()),
        "duties": DUTIES,
        "sends_email": settings.SENDS_EMAIL,
    }
    return render(request, "projects/team.html", context)


@require_GET
def log(request: HttpRequest, pk: int) -> HttpResponse:
    project = fetch_project(user_of(request), pk)
    page = page_of(request, LogEntry.objects.filter(project=project).select_related("actor"))
    return render(request, "projects/log.html", {"project": project, "page": page})


@require_GET
def binned(request: HttpRequest, pk: int) -> HttpResponse:
    project = fetch_project(user_of(request), pk)
    page = page_of(request, project_bin.contents(project))
    return render(request, "projects/bin.html", {"project": project, "page": page})


@require_GET
@never_cache
def inbox(request: HttpRequest) -> HttpResponse:
    """List the notifications, or with `?follow=ID` go where one leads, after which it is read."""
    notifications = inbox_of(user_of(request)).select_related("project")
    if followed := id_parameter(request, "follow"):
        notification = get_object_or_404(notifications, pk=followed)
        notifications.filter(pk=followed).update(read=True)
        return redirect(notification.link or notification.project)
    page = page_of(request, notifications)
    return render(request, "projects/inbox.html", {"page": page})


@login_not_required
@require_http_methods(["GET", "POST"])
def join(request: HttpRequest) -> HttpResponse:
    """Only a POST uses the invitation up, so a chat's link preview cannot."""
    invitation = team.open_invitation(request.GET.get("key", ""))
    if invitation is None:
        return refusal(request, 403, team.USED_OR_EXPIRED)
    problem = ""
    if request.method == "POST":
        try:
            login(request, _accept(request, invitation))
            return redirect(invitation.project)
        except InputError as error:
            problem = str(error)
    context = {"invitation": invitation, "problem": problem}
    return render(request, "projects/join.html", context, status=400 if problem else 200)


@transaction.atomic
def _accept(request: HttpRequest, invitation: Invitation) -> User:
    if request.user.is_authenticated:
        user = user_of(request)
    else:
        user = create_user(
            request.POST.get("username", ""),
            request.POST.get("password", ""),
            full_name=request.POST.get("full_name", "").strip().replace("\0", ""),
            email=invitation.email,
        )
    team.accept(invitation, user)
    return user
