import pytest

from annotations.activities.services import main_tier
from evaluation.arrivals.services.predicting import set_current_model
from evaluation.recognition.running.design import Design
from evaluation.saved_models.services.training import train_model
from tests.factories import make_trial, run_jobs


@pytest.fixture
def model(project, owner):
    """The project's current model, trained on s1 and s2."""
    for name in ("s1/t1", "s2/t1"):
        make_trial(project, name)
    design = Design("windows", parameters={"classifier": "lda"})
    saved = train_model(main_tier(project), "kitchen", design, owner)
    run_jobs()
    saved.refresh_from_db()
    set_current_model(project, saved, owner)
    return saved
