import subprocess
from datetime import timedelta

import pytest
from django.utils import timezone

from harweb.errors import InputError
from harweb.jobs import identity, kinds, ledger, sweeper
from harweb.jobs.attempt import Attempt, Superseded
from harweb.jobs.execution import execute_next
from harweb.jobs.kinds import RUNS, JobKind
from harweb.jobs.local import run_locally
from harweb.jobs.models import Job
from harweb.projects.services import create_project
from tests.factories import client_of, run_jobs


@pytest.fixture(autouse=True)
def _small_jobs(monkeypatch):
    for name in ("square", "sum_of_squares", "fill_the_disk", "divide_by_zero"):
        kind = JobKind(f"tests.harweb.jobs.handlers:{name}", RUNS, urgent=False, announced=True)
        monkeypatch.setitem(kinds.kinds, name, kind)


def start(project, kind="sum_of_squares", user=None, local=False, **arguments):
    return ledger.start_job(kind, "Sum", arguments, project=project, user=user, local=local)


def now(job):
    return Job.objects.get(pk=job.pk)


def claim():
    return ledger.claim_next(Job.objects.all())


def fall_silent():
    Job.objects.update(beat_at=timezone.now() - timedelta(hours=1))
    sweeper.sweep()


def test_a_job_waits_for_its_steps_and_goes_on_with_their_results(project):
    job = start(project, numbers=[1, 2, 3])
    run_jobs()
    assert (now(job).state, now(job).result) == ("done", 14)


def test_a_job_with_no_steps_to_wait_for_goes_straight_on(project):
    job = start(project, numbers=[])
    run_jobs()
    assert now(job).result == 0


def test_progress_follows_the_steps(project):
    job = start(project, numbers=[1, 2, 3, 4])
    execute_next(RUNS)
    execute_next(RUNS)
    assert now(job).share_done == pytest.approx(0.8 / 4)


def test_a_failed_step_fails_the_job_with_its_reason_and_cancels_the_rest(project):
    job = start(project, numbers=[-1, 2])
    run_jobs()
    assert now(job).error == "Square -1: numbers.csv, row 3: Give a number from 0 up."
    assert sorted(job.steps.values_list("state", flat=True)) == ["cancelled", "failed"]


def test_a_lenient_job_goes_on_without_its_failed_step(project):
    job = start(project, numbers=[-1, 2], lenient=True)
    run_jobs()
    assert now(job).result == 4


@pytest.mark.parametrize(
    ("kind", "words"), [("fill_the_disk", "disk is full"), ("divide_by_zero", "ZeroDivisionError")]
)
def test_any_failure_has_a_readable_reason(project, kind, words):
    job = start(project, kind)
    run_jobs()
    assert now(job).state == "failed"
    assert words in now(job).error


def test_a_job_is_claimed_once_however_often_it_is_delivered(project):
    start(project, "square", number=2)
    assert claim() is not None
    assert claim() is None


def test_a_silent_job_is_run_again_and_its_old_worker_can_write_nothing(project):
    job = start(project, "square", number=3)
    stale = claim()
    fall_silent()
    run_jobs()
    ledger.finish(stale, "late")
    with pytest.raises(Superseded), Attempt(stale).committing():
        pytest.fail("a superseded attempt must not get to write")
    assert now(job).result == 9


def test_a_job_that_keeps_losing_its_worker_fails(project, settings):
    job = start(project, "square", number=3)
    for _ in range(settings.JOB_ATTEMPTS):
        assert claim()
        fall_silent()
    assert now(job).state == "failed"
    assert "worker stopped" in now(job).error


def test_cancelling_ends_the_steps_and_stops_the_running_one(project, as_owner):
    job = start(project, numbers=[1, 2])
    execute_next(RUNS)
    running = Attempt(claim())
    assert as_owner.post(f"/api/v1/jobs/{job.pk}/cancel/").json()["state"] == "cancelled"
    assert set(job.steps.values_list("state", flat=True)) == {"cancelled"}
    with pytest.raises(Superseded):
        running.report(0.5)


def test_an_annotator_cancels_only_their_own_jobs(project, owner, annotator):
    own, other = start(project, user=annotator), start(project, user=owner)
    client = client_of(annotator)
    assert client.post(f"/api/v1/jobs/{own.pk}/cancel/").status_code == 200
    assert client.post(f"/api/v1/jobs/{other.pk}/cancel/").status_code == 403


def test_projects_take_turns_so_that_a_long_queue_starves_nobody(project):
    for number in range(4):
        start(project, "square", number=number)
    latecomer = create_project("Later")
    for number in range(2):
        start(latecomer, "square", number=number)
    assert [claim().project for _ in range(4)] == [project, latecomer, project, latecomer]


def test_a_run_goes_through_while_another_projects_sweep_is_queued(project):
    sweep = start(project, numbers=list(range(100)))
    execute_next(RUNS)
    run = start(create_project("Later"), numbers=[1, 2])
    for _ in range(8):
        execute_next(RUNS)
    assert now(run).result == 5
    assert sweep.steps.filter(state="done").count() == 4


@pytest.mark.parametrize(("mend", "counted"), [(sweeper.sweep, 1), (sweeper.hand_back, 0)])
def test_the_job_of_a_dead_process_on_this_machine_is_queued_at_once(project, mend, counted):
    with subprocess.Popen(["true"]) as ended:
        pass
    jobs = [start(project, "square", number=3) for _ in range(3)]
    assert all(claim() for _ in jobs)
    for job, machine in zip(jobs, (identity.this_machine(), "elsewhere"), strict=False):
        Job.objects.filter(pk=job.pk).update(worker=f"{machine}:{ended.pid}")
    mend()
    assert [now(job).state for job in jobs] == ["queued", "running", "running"]
    assert now(jobs[0]).interruptions == counted


def test_whoever_started_a_job_is_told_once(project, owner):
    start(project, user=owner, numbers=[1, 2])
    run_jobs()
    assert [each.text for each in owner.notifications.all()] == ["Sum has finished"]


def test_a_local_job_is_left_to_its_command(project):
    job = start(project, local=True, numbers=[2, 3])
    run_jobs()
    assert now(job).state == "queued"
    assert run_locally(job).result == 13


def test_a_local_failure_is_raised_with_its_reason(project):
    with pytest.raises(InputError, match="from 0 up"):
        run_locally(start(project, local=True, numbers=[-2]))


def test_a_local_job_whose_command_died_fails(project):
    job = start(project, local=True, numbers=[2])
    fall_silent()
    assert "command that started it" in now(job).error
