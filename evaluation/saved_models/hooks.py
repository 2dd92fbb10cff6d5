"""How saved models take part in the job ledger, erasure and other pages."""

from functools import partial
from typing import Any

from django.db import transaction
from django.db.models.signals import pre_delete
from django.dispatch import receiver

from annotations.services.erasure import erasing
from annotations.trials.models import Trial
from evaluation.saved_models.damage import damage_in_models
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.services.erasure import erase_model, erase_models_trained_on
from evaluation.saved_models.views import keep_button
from harweb.hosting.damage import register_check
from harweb.jobs.kinds import register_job
from harweb.projects.bin import register_binnable
from harweb.projects.models import Project
from harweb.web.slots import register_panel, register_tab

register_binnable(SavedModel, erase_model)
register_check(damage_in_models)
register_job("saved-model", "evaluation.saved_models.tasks:conduct")
register_job("saved-model-features", "evaluation.saved_models.tasks:extract_features")
register_tab("Models", "models", order=45)
register_panel("result.actions", "saved_models/keep_button.html", keep_button, order=2)


@receiver(erasing)
def _erase_trials(project: Project, trials: list[Trial], **_: Any) -> None:
    erase_models_trained_on(project, trials)


@receiver(pre_delete, sender=SavedModel)
def _remove_file(instance: SavedModel, **_: Any) -> None:
    transaction.on_commit(partial(instance.path.unlink, missing_ok=True))
