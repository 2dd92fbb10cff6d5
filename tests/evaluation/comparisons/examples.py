"""Experiments on the same three subjects, whose predictions are known to differ."""

from annotations.activities.services import main_tier
from evaluation.experiments.models import Experiment
from evaluation.results.services.storage import save_result
from tests.evaluation.results.examples import outcome
from tests.factories import make_trial

TRUTH = ((2, 8, "saw"), (10, 14, "drill"), (16, 20, "saw"), (22, 28, "drill"))
MISSES_THE_LAST = TRUTH[:3]
MISSES_THE_FIRST_TWO = ((7, 8, "saw"), (10, 14, "saw"), *TRUTH[2:])


def make_trials(project, names=("s1/t1", "s2/t1", "s3/t1"), truth=TRUTH):
    return [make_trial(project, name, truth, rate_hz=5) for name in names]


def make_experiment(project, name, **fields):
    fields = {"method": "windows", "protocol": "user-independent"} | fields
    return Experiment.objects.create(project=project, tier=main_tier(project), name=name, **fields)


def make_scored(trials, name, rows, **fields):
    """`rows` are predicted for every trial, or are a list with each trial's own."""
    each = rows if isinstance(rows, list) else [rows] * len(trials)
    experiment = make_experiment(trials[0].project, name, **fields)
    return save_result(experiment, map(outcome, trials, each))
