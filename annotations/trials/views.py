"""A project's list of trials, one trial's page, and the list of subjects."""

import json
from itertools import groupby
from typing import Any

import numpy as np
from django.db.models import Count, Sum
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from annotations.core.time import US_PER_S
from annotations.labels.files import FORMATS
from annotations.signals.channels import QUANTITIES, SENSOR_KINDS
from annotations.trial_list_extensions import Order, columns_for
from annotations.trials.models import Stream, Trial
from annotations.trials.services import overview
from annotations.trials.services.editing import start_text
from annotations.trials.services.rereading import options_of
from harweb.jobs.models import UNFINISHED
from harweb.projects.access import fetch, fetch_project
from harweb.projects.audit import key_of
from harweb.web.pagination import page_of
from harweb.web.requests import user_of

_ORDERS: dict[str, tuple[str, Order]] = {
    "newest": ("Newest first", lambda trials: trials.order_by("-pk"))
}


@require_GET
def trial_list(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    project = fetch_project(user, pk)
    words, labelling = request.GET.get("q", ""), request.GET.get("labelling", "")
    trials = overview.search_trials(user, project, words, labelling)
    columns = columns_for(user, project)
    orders = _ORDERS | {name: order for column in columns for name, order in column.orders.items()}
    if chosen := orders.get(request.GET.get("order", "")):
        trials = chosen[1](trials)
    page = page_of(request, overview.with_summaries(user, trials))
    cells = [(column.template, column.cells(list(page))) for column in columns]
    rows = [
        {
            "trial": trial,
            "done": trial.truths[0].done_us(trial.duration_us) / max(trial.duration_us, 1)
            if trial.truths
            else 0,
            "problems": sum(len(each.health.get("problems", ())) for each in trial.streams.all()),
            "cells": [(template, own.get(trial.pk)) for template, own in cells],
        }
        for trial in page
    ]
    context = {
        "project": project,
        "page": page,
        "rows": rows,
        "columns": columns,
        "orders": {name: title for name, (title, _) in orders.items()},
        "form": next((column.form for column in columns if column.form), ""),
        "total_us": trials.aggregate(total=Sum("duration_us"))["total"],
        "filtered": bool(words or labelling),
        "labelling_choices": overview.LABELLING,
        "jobs": project.jobs.filter(parent=None, state__in=UNFINISHED).order_by("pk")[:5],
    }
    return render(request, "trials/list.html", context)


@require_GET
def trial(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    shown = fetch(user, Trial.objects.select_related("subject", "project"), pk)
    streams = [_stream_row(stream) for stream in shown.streams.prefetch_related("originals")]
    context = {
        "project": shown.project,
        "tab": "project",
        "trial": shown,
        "start": (start_text(shown, with_offset=False) or "").replace("T", " "),
        "streams": streams,
        "is_healthy": not any(row["findings"] for row in streams),
        "tracks": [
            (track, track.done_us(shown.duration_us) / max(shown.duration_us, 1))
            for track in overview.listed_tracks(user, shown)
        ],
        "has_tiers": shown.project.tiers.count() > 1,
        "originals": overview.listed_originals(user, shown),
        "jobs": shown.project.jobs.filter(about=key_of(shown), state__in=UNFINISHED, parent=None),
        "formats": {n: f for n, f in FORMATS.items() if shown.started_at or n != "csv-clock"},
        "kinds": SENSOR_KINDS,
        "quantities": QUANTITIES,
    }
    return render(request, "trials/trial.html", context)


def _stream_row(stream: Stream) -> dict[str, Any]:
    health = stream.health
    by_unit = groupby(stream.channels, key=lambda channel: channel["unit"])
    groups = ((", ".join(channel["name"] for channel in same), unit) for unit, same in by_unit)
    gaps_s = health.get("longest_gaps_s", [])
    return {
        "stream": stream,
        "original": next((each for each in stream.originals.all() if not each.is_erased), None),
        "options": json.dumps(options_of(stream)),
        "channels": "; ".join(f"{names} ({unit})" if unit else names for names, unit in groups),
        "offset_s": stream.offset_us / US_PER_S,
        "is_off_nominal": abs((health.get("nominal_rate_hz") or stream.rate_hz) - stream.rate_hz)
        > 0.005,
        "findings": [*health.get("problems", ()), *stream.warnings],
        "gaps": [
            stream.alignment.to_trial(np.multiply(gap, US_PER_S)) / US_PER_S for gap in gaps_s
        ],
    }


@require_GET
def subjects(request: HttpRequest, pk: int) -> HttpResponse:
    project = fetch_project(user_of(request), pk)
    page = page_of(request, project.subjects.annotate(trial_count=Count("trials")).order_by("name"))
    return render(request, "trials/subjects.html", {"project": project, "page": page})
