from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from annotations.activities.models import Activity
from annotations.activities.services import tier_asked_for
from annotations.services.tracks import fetch_track
from annotations.timeline.serializers import ShownActivitySerializer
from annotations.timeline_extensions import Extension, Page
from evaluation.gallery.services.choosing import fetch_gallery, shows_of, what_awaits
from evaluation.gallery.services.listing import PAGE_SIZES, Show
from evaluation.gallery.services.plots import MOST_LANES
from harweb.projects.access import fetch_among, fetch_project
from harweb.web.requests import id_parameter, user_of


@require_GET
@never_cache
def gallery(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    project = fetch_project(user, pk)
    activity = None
    if asked := id_parameter(request, "activity"):
        [activity] = fetch_among(Activity.with_archived.filter(tier__project=project), [asked])
    tier = activity.tier if activity else tier_asked_for(project, id_parameter(request, "tier"))
    while activity and activity.archived:
        activity = activity.merged_into
    activities = list(tier.activities.all())
    shows = shows_of(user, tier)
    show = request.GET["show"] if request.GET.get("show") in shows else Show.LABELS
    if show == Show.LABELS and activities:
        activity = activity or activities[0]
    chosen = fetch_gallery(
        user, tier, show, activity.pk if activity else None, id_parameter(request, "track")
    )
    data = {
        "user": f"{user.pk}-{project.created_at:%Y%m%d%H%M%S}",
        "url": reverse("api:gallery", args=[tier.pk]),
        "query": chosen.query,
        "activities": ShownActivitySerializer(activities, many=True).data,
        "most_lanes": MOST_LANES,
    }
    context = {
        "project": project,
        "tab": "board",
        "tier": tier,
        "tiers": project.tiers.all(),
        "gallery": chosen,
        "shows": shows,
        "activities": activities,
        "page_sizes": PAGE_SIZES,
        "data": data,
    }
    return render(request, "gallery/page.html", context)


@require_GET
def from_timeline(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    track = fetch_track(user, pk)
    query = what_awaits(user, track, id_parameter(request, "activity")).query
    page = reverse("gallery", args=[track.trial.project_id])
    return redirect(f"{page}?{urlencode({'tier': track.tier_id, **query})}")


def on_timeline(page: Page) -> Extension | None:
    if page.track is None:
        return None
    url = reverse("track-gallery", args=[page.track.pk])
    return Extension("gallery/on-timeline.js", {"url": url})
