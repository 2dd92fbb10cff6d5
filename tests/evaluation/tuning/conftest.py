import pytest
from django.urls import reverse

from evaluation.results.models import Result
from tests.evaluation.tuning.examples import CLASSES, STEP_S, TRUTH, study
from tests.factories import make_trial


@pytest.fixture
def trials(project):
    return [make_trial(project, name, TRUTH, rate_hz=5) for name in study()[0]]


@pytest.fixture
def imported(project, trials, as_owner):
    """The result of a model whose answers flicker."""
    predictions = [
        {"trial": name, "probabilities": {each: table[each].tolist() for each in CLASSES}}
        for name, table in study()[1].items()
    ]
    asked = {"predictions": predictions, "rate_hz": 1 / STEP_S, "thresholds": [0], "name": "CNN"}
    assert as_owner.post(reverse("api:predictions", args=[project.pk]), asked).status_code == 201
    return Result.objects.get()
