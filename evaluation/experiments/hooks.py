"""How experiments take part in the job ledger, erasure and other pages."""

from typing import Any

from django.dispatch import receiver

from annotations.models import Trial
from annotations.services.erasure import erasing
from evaluation.services.forgetting import forget_trials
from evaluation.views.trial_panels import apply_menu, first_steps
from harweb.jobs.kinds import register_job
from harweb.projects.models import Project
from harweb.web.slots import register_panel

register_job("experiment", "evaluation.tasks.experiments:conduct")
register_job("experiment-features", "evaluation.tasks.experiments:extract_features")
register_job("experiment-fold", "evaluation.tasks.experiments:run_fold")
register_job("experiment-score", "evaluation.tasks.experiments:score_run")

register_panel("trials.top", "experiments/first_steps.html", first_steps, order=10)
register_panel("trial.actions", "experiments/apply_menu.html", apply_menu, order=20)


@receiver(erasing)
def _forget_erased_trials(project: Project, trials: list[Trial], **_: Any) -> None:
    forget_trials(project, trials)
