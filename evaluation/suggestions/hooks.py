"""How suggestions and segments take part in jobs, the timeline and erasure."""

from typing import Any

from django.dispatch import receiver
from django.urls import reverse

from annotations.services.erasure import erasing
from annotations.services.tracks import is_blind, may_edit
from annotations.timeline_extensions import Extension, Page, register
from evaluation.services.segments import SEGMENT
from evaluation.services.suggestions import SUGGEST, forget_suggestions
from harweb.jobs.kinds import UPLOADS, register_job
from harweb.projects.models import Project
from harweb.web.requests import user_of

register_job(SUGGEST, "evaluation.tasks.suggestions:suggest", urgent=True, announced=False)
register_job("track-features", "evaluation.tasks.track_features:extract")
register_job(SEGMENT, "evaluation.tasks.segments:segment", queue=UPLOADS, announced=False)


def _can_be_assisted(page: Page) -> bool:
    editable = page.track is not None and may_edit(user_of(page.request), page.track)
    return editable and page.trial.streams.exclude(store="").exists()


@register
def _suggestions(page: Page) -> Extension | None:
    if not (page.track and _can_be_assisted(page)) or is_blind(user_of(page.request), page.trial):
        return None
    url = reverse("api:suggestions", args=[page.track.pk])
    return Extension("js/assistance/suggestions.js", {"url": url})


@register
def _segments(page: Page) -> Extension | None:
    if not _can_be_assisted(page):
        return None
    config = {
        "url": reverse("api:segments", args=[page.trial.pk]),
        "segmentersUrl": reverse("api:segmenters", args=[page.trial.pk]),
    }
    return Extension("js/assistance/segments.js", config)


@receiver(erasing)
def _forget_suggestions(project: Project, **_: Any) -> None:
    forget_suggestions(project)
