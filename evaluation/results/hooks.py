"""How results take part in erasure, `harweb verify` and the timeline."""

import shutil
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models.signals import pre_delete
from django.dispatch import receiver
from django.urls import reverse

from annotations.services.erasure import erasing
from annotations.timeline_extensions import Extension, Page, register
from annotations.trials.models import Trial
from evaluation.results.damage import damage_in_results
from evaluation.results.models import Result
from evaluation.results.services.storage import erase_from_results
from evaluation.results.views import result_under
from evaluation.scoring.terms import ERROR_PARTS
from harweb.hosting.damage import register_check
from harweb.projects.access import has_role
from harweb.projects.models import Project
from harweb.roles import Role
from harweb.web.requests import user_of

register_check(damage_in_results)


@receiver(erasing)
def _erase_trials(project: Project, trials: list[Trial], **_: Any) -> None:
    erase_from_results(project.pk, trials)


@receiver(pre_delete, sender=Result)
def _remove_folder(instance: Result, **_: Any) -> None:
    transaction.on_commit(partial(shutil.rmtree, instance.folder, ignore_errors=True))


@register
def _prediction_under_truth(page: Page) -> Extension | None:
    result = result_under(page)
    if result is None:
        return None
    config = {
        "title": str(result),
        "page": result.get_absolute_url(),
        "api": reverse("api:result", args=[result.pk]),
        "kinds": ERROR_PARTS,
        "mayRescore": has_role(user_of(page.request), page.trial.project_id, Role.REVIEWER),
    }
    return Extension("results/on-timeline.js", config)
