"""How imports take part in deletion and in other pages."""

from typing import Any

from django.db.models.signals import pre_delete
from django.dispatch import receiver

from evaluation.experiments.models import Experiment
from evaluation.imports.probabilities import remove_probabilities
from evaluation.imports.views import unlabelled_panel
from harweb.web.slots import register_panel

register_panel("experiment.panels", "imports/about.html")
register_panel("result.top", "imports/unlabelled.html", unlabelled_panel)


@receiver(pre_delete, sender=Experiment)
def _remove_probabilities(instance: Experiment, **_: Any) -> None:
    if instance.is_imported:
        remove_probabilities(instance)
