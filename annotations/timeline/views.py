"""The timeline: all streams of a trial on one axis, and the track to label."""

from typing import Any
from zoneinfo import ZoneInfo

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.templatetags.static import static
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET

from annotations.activities.models import Activity, Tier
from annotations.core.dates import parse_zone
from annotations.core.time import US_PER_S
from annotations.timeline.serializers import ShownActivitySerializer
from annotations.timeline.services import tracks
from annotations.timeline.services.layout import layout_of
from annotations.timeline.services.navigation import is_assignment, neighbours
from annotations.timeline.services.playback import is_playable
from annotations.timeline.services.viewing import channel_groups, streams_version
from annotations.timeline_extensions import Page, extensions_for
from annotations.trials.models import Stream, Trial
from harweb.accounts.models import User
from harweb.errors import DamageError
from harweb.projects.access import fetch, has_role
from harweb.roles import Role
from harweb.web.requests import id_parameter, user_of


@require_GET
@never_cache
def timeline(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    trial = fetch(user, Trial.objects.select_related("project", "subject"), pk)
    track_id = id_parameter(request, "track")
    tier_id = None if track_id else id_parameter(request, "tier")
    tier, track = tracks.track_to_open(user, trial, tier_id, track_id)
    tiers = trial.project.tiers.all()
    links = {
        "activities": f"{reverse('activities', args=[trial.project_id])}?tier={tier.pk}",
        **neighbours(user, trial, tier, track),
    }
    read_only_reason = tracks.read_only_reason(user, trial, track)
    data = {
        "user": f"{user.pk}-{trial.project.created_at:%Y%m%d%H%M%S}",
        "trial": _trial(trial),
        "tier": _tier(tier),
        "other_tiers": [_other_tier(user, trial, other) for other in tiers if other != tier],
        "track": track and {"id": track.pk, "name": track.name, "editable": not read_only_reason},
        "read_only_reason": read_only_reason,
        "may_align": has_role(user, trial.project_id, Role.ANNOTATOR),
        "may_add_activities": has_role(user, trial.project_id, Role.REVIEWER),
        "streams": [_stream(stream) for stream in trial.streams.all()],
        "streams_version": streams_version(trial),
        "layout": layout_of(user, trial.project),
        "links": links,
        "steps_through": "assignment" if is_assignment(user, track) else "trial",
        "extensions": [
            {"module": static(extension.module), "config": extension.config}
            for extension in extensions_for(Page(request, trial, tier, track))
        ],
    }
    context = {
        "project": trial.project,
        "tab": "project",
        "trial": trial,
        "tier": tier,
        "tiers": tiers,
        "track": track,
        "tracks": tracks.tracks_to_choose_from(user, trial, tier),
        "links": links,
        "data": data,
    }
    return render(request, "timeline/page.html", context)


def _tier(tier: Tier) -> dict[str, Any]:
    activities = ShownActivitySerializer(Activity.with_archived.filter(tier=tier), many=True).data
    return {
        "id": tier.pk,
        "name": tier.name,
        "activities": [each for each in activities if not each["archived"]],
        "archived": [each for each in activities if each["archived"]],
    }


def _other_tier(user: User, trial: Trial, tier: Tier) -> dict[str, Any]:
    return _tier(tier) | {"track": tracks.track_id_for_reference(user, trial, tier)}


def _trial(trial: Trial) -> dict[str, Any]:
    """A fixed zone is added to the clock's zero, so that browsers need not know it."""
    zone, zero = parse_zone(trial.zone), None
    named = isinstance(zone, ZoneInfo)
    if trial.started_at:
        offset = zone.utcoffset(None) if zone and not named else None
        zero = trial.started_at.timestamp() + (offset.total_seconds() if offset else 0)
    return {
        "id": trial.pk,
        "name": str(trial),
        "project": trial.project_id,
        "duration": trial.duration_us / US_PER_S,
        "clock_zero": zero,
        "zone": str(zone) if named else "",
    }


def _stream(stream: Stream) -> dict[str, Any]:
    try:
        groups, damage = channel_groups(stream), ""
    except DamageError as error:
        groups, damage = [], str(error)
    plays = is_playable(stream) and not damage
    return {
        "id": stream.pk,
        "name": stream.name,
        "kind": stream.kind,
        "rate_hz": stream.rate_hz,
        "duration": stream.duration_us / US_PER_S,
        "alignment": {"offset": stream.offset_us / US_PER_S, "drift_ppm": stream.drift_ppm},
        "groups": groups,
        "damage": damage,
        "media": reverse("api:stream-media", args=[stream.pk]) if plays else None,
    }
