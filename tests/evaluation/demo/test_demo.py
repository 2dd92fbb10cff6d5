import pytest

from annotations.activities.services import groups_of, main_tier
from annotations.trials.models import Trial
from annotations.trials.services.loading import truth_tracks
from evaluation.arrivals.services.access import offered_predictions
from evaluation.arrivals.services.predicting import current_model
from evaluation.demo import services
from harweb.jobs.execution import execute_next
from harweb.jobs.kinds import RUNS
from harweb.jobs.ledger import start_job
from harweb.jobs.models import State
from tests.factories import run_jobs


@pytest.fixture(autouse=True)
def _two_labelled_trials(monkeypatch):
    monkeypatch.setattr(services, "TRIALS", ((1, 1), (1, 2)))


def queue_demo(project, owner):
    return start_job("demo", "Loading the demo", project=project, user=owner)


def test_the_demo_loads_the_workshop_compares_three_results_and_meets_a_new_subject(
    project, owner, monkeypatch
):
    # The last is kept as the model, so let it be the quickest.
    monkeypatch.setattr(services, "_METHODS", services._METHODS[::-1])
    queue_demo(project, owner)
    run_jobs()

    tier = main_tier(project)
    assert project.trials.count() == 5
    assert truth_tracks(tier).filter(head__gt=0).count() == 2
    assert all("Simulated" in trial.notes for trial in project.trials.all())
    activities = list(tier.activities.all())
    assert len({one.hotkey for one in activities}) == len({one.colour for one in activities}) == 9
    assert all(one.start_criterion and one.stop_criterion for one in activities)
    assert set(groups_of(tier)["sound category"].values()) == {"handheld", "machine", "quiet"}
    scored = project.experiments.filter(results__variant="").values_list("method", flat=True)
    assert sorted(scored) == ["ensemble", "sliding-fusion", "two-mic"]
    assert str(current_model(project)) == "workshop v1"
    first, *others = offered_predictions(owner, project)
    assert str(first.trial) == "simulated-6/trial-2"
    assert "looks like" in first.reasons[0]
    assert [each.trial.tracks.get().suggestions.exists() for each in others] == [True, True]


def test_a_load_that_broke_off_is_finished_and_nothing_comes_twice(project, owner, monkeypatch):
    simulate = services.simulate

    def break_at_the_last(subject, trial):
        if trial == 2:
            raise MemoryError
        return simulate(subject, trial)

    with monkeypatch.context() as patched:
        patched.setattr(services, "simulate", break_at_the_last)
        broken = queue_demo(project, owner)
        run_jobs()
    broken.refresh_from_db()
    assert (broken.state, project.trials.count()) == (State.FAILED, 2)

    repeats = [queue_demo(project, owner), queue_demo(project, owner)]
    for job in repeats:
        execute_next(RUNS, job.pk)
        job.refresh_from_db()

    assert [job.state for job in repeats] == [State.DONE] * 2
    assert Trial.with_binned.count() == project.experiments.count() == 3
    assert main_tier(project).activities.count() == 9
