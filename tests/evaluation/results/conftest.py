import pytest

from tests.evaluation.results.examples import make_result


@pytest.fixture
def result(project):
    return make_result(project)


@pytest.fixture
def first_trial(result):
    return result.trials.first().trial
