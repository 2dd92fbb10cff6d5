"""Where an import's probabilities are kept: in their trial's folder, and so erased with it."""

from functools import partial
from pathlib import Path

from django.db import transaction

from annotations.trials.models import Trial
from evaluation.experiments.models import Experiment
from evaluation.predictions.probabilities import Probabilities, read_probabilities
from harweb.files import remove_path


def probabilities_path(experiment: Experiment, trial: Trial) -> Path:
    return trial.folder / "probabilities" / f"{experiment.pk}.npz"


def imported_probabilities(experiment: Experiment, trial: Trial) -> Probabilities | None:
    """Classes have the names that they had at the import."""
    path = probabilities_path(experiment, trial)
    return read_probabilities(path) if path.exists() else None


def remove_probabilities(experiment: Experiment) -> None:
    for trial in Trial.with_binned.filter(project=experiment.project_id):
        transaction.on_commit(partial(remove_path, probabilities_path(experiment, trial)))
