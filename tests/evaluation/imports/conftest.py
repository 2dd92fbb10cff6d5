import pytest

from tests.evaluation.comparisons import examples


@pytest.fixture
def trials(project):
    return examples.make_trials(project)
