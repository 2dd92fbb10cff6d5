"""How suggestions take part in jobs, the timeline and erasure."""

from typing import Any

from django.dispatch import receiver
from django.urls import reverse

from annotations.services.erasure import erasing
from annotations.timeline_extensions import Extension, Page, register
from evaluation.suggestions.searches import current_search
from evaluation.suggestions.services import SUGGEST, erase_suggestions, is_offered
from harweb.jobs.kinds import register_job
from harweb.projects.models import Project
from harweb.web.requests import user_of

register_job(SUGGEST, "evaluation.suggestions.tasks:suggest", urgent=True, announced=False)


@register
def _suggestions(page: Page) -> Extension | None:
    if not (page.track and page.can_be_assisted and is_offered(user_of(page.request), page.track)):
        return None
    search = current_search(user_of(page.request), page.track)
    config = {
        "url": reverse("api:suggestions", args=[page.track.pk]),
        "searches": reverse("api:searches", args=[page.track.pk]),
        "search": search and reverse("api:search", args=[search.pk]),
    }
    return Extension("suggestions/suggestions.js", config)


@receiver(erasing)
def _erase_suggestions(project: Project, **_: Any) -> None:
    erase_suggestions(project)
