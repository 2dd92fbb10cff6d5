"""How experiments take part in the job ledger, erasure and other pages."""

from typing import Any

from django.dispatch import receiver

from annotations.services.erasure import erasing
from annotations.trials.models import Trial
from evaluation.experiments.models import Experiment
from evaluation.experiments.services.erasure import erase_experiment, erase_from_experiments
from evaluation.experiments.views.experiment import bin_button
from evaluation.experiments.views.trial_panels import apply_menu, first_steps
from harweb.jobs.kinds import register_job
from harweb.projects.bin import register_binnable
from harweb.projects.models import Project
from harweb.web.slots import register_panel, register_tab

register_binnable(Experiment, erase_experiment)
register_job("track-features", "evaluation.experiments.track_features:extract")
register_tab("Experiments", "experiments", order=40)
register_job("experiment", "evaluation.experiments.tasks:conduct")
register_job("experiment-features", "evaluation.experiments.tasks:extract_features")
register_job("experiment-fold", "evaluation.experiments.tasks:run_fold")
register_job("experiment-score", "evaluation.experiments.tasks:score_run")

register_panel("experiment.actions", "projects/to_bin.html", bin_button, order=10)
register_panel("trials.top", "experiments/first_steps.html", first_steps, order=10)
register_panel("trial.actions", "experiments/apply_menu.html", apply_menu, order=20)


@receiver(erasing)
def _erase_trials(project: Project, trials: list[Trial], **_: Any) -> None:
    erase_from_experiments(project, trials)
