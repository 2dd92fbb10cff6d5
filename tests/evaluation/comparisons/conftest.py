import pytest

from tests.evaluation.comparisons import examples


@pytest.fixture
def trials(project):
    return examples.make_trials(project)


@pytest.fixture
def better(trials):
    """Wrong for 6 of each trial's 30 seconds."""
    parameters = {"window_s": 2.0, "classifier": "lda"}
    return examples.make_scored(trials, "Long", examples.MISSES_THE_LAST, parameters=parameters)


@pytest.fixture
def worse(trials):
    """Wrong for 9 of each trial's 30 seconds."""
    parameters = {"window_s": 0.5, "classifier": "lda"}
    rows = examples.MISSES_THE_FIRST_TWO
    return examples.make_scored(trials, "Short", rows, parameters=parameters, notes="Too jumpy")
