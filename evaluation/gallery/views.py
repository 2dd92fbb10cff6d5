from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.http import urlencode
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from annotations.activities.models import Activity
from annotations.activities.services import tier_asked_for
from annotations.core.time import US_PER_S
from annotations.services.tracks import fetch_track
from annotations.timeline.serializers import ShownActivitySerializer
from annotations.timeline_extensions import Extension, Page
from evaluation.gallery.services.choosing import fetch_gallery, shows_of, what_awaits
from evaluation.gallery.services.listing import PAGE_SIZES, Gallery, Show
from evaluation.gallery.services.plots import MOST_LANES
from evaluation.similar.services import job_of
from evaluation.suggestions.models import Search
from evaluation.suggestions.searches import fetch_search
from harweb.projects.access import fetch_among, fetch_project
from harweb.projects.models import Project
from harweb.web.requests import id_parameter, user_of


@require_GET
@never_cache
def gallery(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    project = fetch_project(user, pk)
    chosen = _asked_for(request, project)
    tier = chosen.tier
    activities = list(tier.activities.all())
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
        "shows": shows_of(user, tier),
        "job": job_of(chosen.search) if chosen.search else None,
        "example_url": _example_url(chosen.search) if chosen.search else "",
        "activities": activities,
        "page_sizes": PAGE_SIZES,
        "data": data,
    }
    return render(request, "gallery/page.html", context)


def _example_url(search: Search) -> str:
    mark = f"{search.start_us / US_PER_S},{search.end_us / US_PER_S}"
    return f"{search.track.get_absolute_url()}&mark={mark}"


def _asked_for(request: HttpRequest, project: Project) -> Gallery:
    """An old link may name an activity that has gone, and then shows its heir or another."""
    user, activity = user_of(request), None
    if asked := id_parameter(request, "search"):
        tier = tier_asked_for(project, fetch_search(user, asked).track.tier_id)
        return fetch_gallery(user, tier, Show.HITS, search=asked)
    if asked := id_parameter(request, "activity"):
        [activity] = fetch_among(Activity.with_archived.filter(tier__project=project), [asked])
    tier = activity.tier if activity else tier_asked_for(project, id_parameter(request, "tier"))
    while activity and activity.archived:
        activity = activity.merged_into
    show = request.GET["show"] if request.GET.get("show") in shows_of(user, tier) else Show.LABELS
    if show == Show.LABELS:
        activity = activity or tier.activities.first()
    track = id_parameter(request, "track")
    return fetch_gallery(user, tier, show, activity.pk if activity else None, track)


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
