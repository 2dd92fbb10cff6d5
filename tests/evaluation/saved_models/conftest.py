import pytest

from annotations.activities.services import main_tier
from evaluation.experiments.services.lifecycle import start_experiment
from evaluation.recognition.running.design import Design
from harweb.jobs.local import run_locally
from tests.factories import make_trial

QUICK = {"classifier": "lda", "window_s": 1, "step_s": 0.5}


@pytest.fixture
def trials(project):
    return [make_trial(project, name) for name in ("s1/t1", "s1/t2", "s2/t1", "s3/t1")]


@pytest.fixture
def run(project, trials):
    def run(**choices):
        design = Design("windows", QUICK, **choices)
        experiment = start_experiment(main_tier(project), design, local=True)
        run_locally(experiment.job, processes=0)
        return experiment.results.latest("pk")

    return run
