"""How sensor placement takes part in jobs, the menu, the timeline and erasure."""

from typing import Any

from django.dispatch import receiver
from django.urls import reverse

from annotations.services.erasure import erasing
from annotations.signals.channels import Kind
from annotations.timeline_extensions import Extension, Page, register
from evaluation.placement.services.studies import LOCATE, erase_studies
from harweb.jobs.kinds import register_job
from harweb.projects.access import has_role
from harweb.projects.models import Project
from harweb.roles import Role
from harweb.web.requests import user_of
from harweb.web.slots import register_tab

register_job(LOCATE, "evaluation.placement.tasks:study")
register_tab("Sensor placement", "placement", order=60, in_menu=True)


@register
def _check_placement(page: Page) -> Extension | None:
    user, trial = user_of(page.request), page.trial
    placements = {stream.placement for stream in trial.streams.all() if stream.kind == Kind.MOTION}
    if len(placements) < 2 or not has_role(user, trial.project, Role.ANNOTATOR):
        return None
    may_fix = has_role(user, trial.project, Role.REVIEWER)
    config = {
        "url": reverse("api:placement-check", args=[trial.pk]),
        "fixUrl": reverse("api:placements", args=[trial.pk]) if may_fix else None,
    }
    return Extension("placement/check.js", config)


@receiver(erasing)
def _erase_studies(project: Project, **_: Any) -> None:
    erase_studies(project)
