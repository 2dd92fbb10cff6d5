"""The pages for getting data in and out, and a trial's own page."""

from itertools import groupby
from typing import Any

import numpy as np
from django.db.models import Count, Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from annotations.labels.files import FORMATS
from annotations.labels.overlap import RULES
from annotations.labels.spans import US_PER_S
from annotations.models import Stream, Trial
from annotations.models.tracks import LabelKind
from annotations.models.uploads import UploadState
from annotations.services.downloads import EXPORT_PROJECT, export_path
from annotations.services.tracks import is_blind, visible_tracks
from annotations.services.trial_editing import start_text
from annotations.signals.channels import Kind, Quantity
from harweb import limits
from harweb.jobs.models import UNFINISHED
from harweb.projects.access import fetch, fetch_project, pick
from harweb.projects.news import key_of
from harweb.projects.roles import Role
from harweb.web.requests import id_parameter, user_of

_KINDS = [kind.value for kind in Kind if kind != Kind.VIDEO]
_QUANTITIES = [quantity.value for quantity in Quantity]


@require_GET
def upload(request: HttpRequest, pk: int) -> HttpResponse:
    project = fetch_project(user_of(request), pk, Role.REVIEWER)
    trial_id, upload_id = id_parameter(request, "trial"), id_parameter(request, "upload")
    current = pick(project.uploads.all(), [upload_id])[0] if upload_id else None
    target = pick(project.trials.all(), [trial_id])[0] if trial_id else current and current.trial
    unfinished = project.uploads.exclude(state=UploadState.DONE).select_related("sender")
    context = {
        "project": project,
        "target": target,
        "unfinished": unfinished.annotate(file_count=Count("files"))[:10],
        "corrections": project.corrections.all(),
        "largest_bytes": limits.UPLOAD_BYTES.value,
        "config": {
            "project": project.pk,
            "trial": target.pk if target else None,
            "upload": upload_id,
            "known": list(project.trials.values_list("subject__name", "name")),
            "tiers": list(project.tiers.values_list("name", flat=True)),
            "kinds": _KINDS,
            "quantities": _QUANTITIES,
            "overlapRules": RULES,
        },
    }
    return render(request, "intake/upload.html", context)


@require_GET
def export(request: HttpRequest, pk: int) -> HttpResponse:
    project = fetch_project(user_of(request), pk)
    jobs = project.jobs.filter(kind=EXPORT_PROJECT)[:5]
    paths = [(job, export_path(job)) for job in jobs]
    exports = [(job, path.stat().st_size if path.exists() else None) for job, path in paths]
    context = {"project": project, "exports": exports, "tiers": project.tiers.all()}
    return render(request, "intake/export.html", context)


@require_GET
def trial(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    shown = fetch(user, Trial.objects.select_related("subject", "project"), pk)
    live = Q(labels__removed_in=None, labels__kind=LabelKind.ACTIVITY)
    tracks = visible_tracks(user, shown).filter(Q(head__gt=0) | Q(assignee__isnull=False))
    tracks = tracks.select_related("tier", "assignee").annotate(count=Count("labels", filter=live))
    originals = shown.originals.all()
    streams = [_stream_row(stream) for stream in shown.streams.all()]
    context = {
        "project": shown.project,
        "tab": "project",
        "trial": shown,
        "start": (start_text(shown, with_offset=False) or "").replace("T", " "),
        "streams": streams,
        "is_healthy": not any(row["findings"] for row in streams),
        "tracks": [
            (track, track.done_us(shown.duration_us) / max(shown.duration_us, 1))
            for track in tracks.order_by("tier", "-is_truth", "id")
        ],
        "has_tiers": shown.project.tiers.count() > 1,
        "originals": originals.filter(holds_labels=False) if is_blind(user, shown) else originals,
        "jobs": shown.project.jobs.filter(about=key_of(shown), state__in=UNFINISHED, parent=None),
        "formats": {n: f for n, f in FORMATS.items() if shown.started_at or n != "csv-clock"},
        "kinds": _KINDS,
        "quantities": _QUANTITIES,
    }
    return render(request, "intake/trial.html", context)


def _stream_row(stream: Stream) -> dict[str, Any]:
    health = stream.health
    by_unit = groupby(stream.channels, key=lambda channel: channel["unit"])
    groups = ((", ".join(channel["name"] for channel in same), unit) for unit, same in by_unit)
    gaps_s = health.get("longest_gaps_s", [])
    return {
        "stream": stream,
        "channels": "; ".join(f"{names} ({unit})" if unit else names for names, unit in groups),
        "offset_s": stream.offset_us / US_PER_S,
        "is_off_nominal": abs((health.get("nominal_rate_hz") or stream.rate_hz) - stream.rate_hz)
        > 0.005,
        "findings": [*health.get("problems", ()), *stream.warnings],
        "gaps": [
            stream.alignment.to_trial(np.multiply(gap, US_PER_S)) / US_PER_S for gap in gaps_s
        ],
    }
