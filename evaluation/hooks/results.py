"""How results take part in erasure and the timeline."""

import shutil
from functools import partial
from typing import Any

from django.db import transaction
from django.db.models.signals import pre_delete
from django.dispatch import receiver

from annotations.models import Trial
from annotations.services.erasure import erasing
from evaluation.models import Result
from evaluation.services.results import forget_trials
from harweb.projects.models import Project


@receiver(erasing)
def _forget_erased_trials(project: Project, trials: list[Trial], **_: Any) -> None:
    forget_trials(project.pk, trials)


@receiver(pre_delete, sender=Result)
def _remove_folder(instance: Result, **_: Any) -> None:
    transaction.on_commit(partial(shutil.rmtree, instance.folder, ignore_errors=True))
