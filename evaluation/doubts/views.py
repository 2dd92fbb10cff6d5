from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_GET

from annotations.activities.services import tier_asked_for
from annotations.timeline_extensions import Extension, Page
from evaluation.doubts.serializers import DoubtSerializer
from evaluation.doubts.services import last_search, next_in, queue_of
from harweb.projects.access import fetch_project, has_role
from harweb.roles import Role
from harweb.web.pagination import page_of
from harweb.web.requests import id_parameter, user_of


@require_GET
def doubts(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    project = fetch_project(user, pk)
    tier = tier_asked_for(project, id_parameter(request, "tier"))
    context = {
        "project": project,
        "tab": "board",
        "tier": tier,
        "tiers": project.tiers.all(),
        "job": last_search(tier),
        "page": page_of(request, queue_of(user, tier)),
    }
    return render(request, "doubts/page.html", context)


def on_timeline(page: Page) -> Extension | None:
    asked = id_parameter(page.request, "doubt")
    if asked is None:
        return None
    user = user_of(page.request)
    queue = queue_of(user, page.tier)
    doubt = queue.filter(pk=asked, trial=page.trial).first()
    # A fix changes the ground truth, so it is offered over no other track.
    if doubt is None or not (page.track and page.track.is_truth):
        return None
    following = next_in(queue, doubt)
    queue_url = f"{reverse('doubts', args=[page.trial.project_id])}?tier={page.tier.pk}"
    settles = has_role(user, page.trial.project_id, Role.ANNOTATOR)
    config = {
        "doubt": DoubtSerializer(doubt).data,
        "settleUrl": reverse("api:doubt-settle", args=[doubt.pk]) if settles else None,
        "nextUrl": following.get_absolute_url() if following else queue_url,
    }
    return Extension("doubts/on-timeline.js", config)
