import pytest

from evaluation.experiments.models import Experiment
from tests.factories import make_trial, run_jobs

QUICK = {"method": "windows", "parameters": {"classifier": "lda", "window_s": 1, "step_s": 0.5}}


@pytest.fixture
def trials(project):
    return [make_trial(project, name) for name in ("s1/t1", "s1/t2", "s2/t1", "s2/t2")]


@pytest.fixture
def post(as_owner, project):
    """Ask the API for a quick experiment with these changes, or for a check of one."""

    def post(route="", client=as_owner, **changes):
        return client.post(f"/api/v1/projects/{project.pk}/experiments/{route}", QUICK | changes)

    return post


@pytest.fixture
def start(post, trials):
    def start(**changes):
        reply = post(**changes)
        assert reply.status_code == 201, reply.json()
        return Experiment.objects.get(pk=reply.json()["id"])

    return start


@pytest.fixture
def finish(start):
    def finish(**changes):
        experiment = start(**changes)
        run_jobs()
        experiment.refresh_from_db()
        assert experiment.job.state == "done", experiment.job.error
        return experiment

    return finish
