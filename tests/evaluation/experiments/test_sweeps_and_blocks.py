"""Failing points, nested sweeps, blocks and copies, through the API, the page and the command."""

import errno
import json

import pytest

from annotations.trials.models import Stream
from evaluation.experiments.services.snapshots import stage_cache
from evaluation.recognition.methods.windows.method import Windows
from harweb.errors import DISK_FULL, InputError
from harweb.jobs.models import Job
from harweb.jobs.sweeper import recover
from harweb.projects.bin import move_to_bin
from tests.evaluation.experiments.test_command import QUICK, harweb_run
from tests.factories import LABELS, make_trial, run_jobs

SWEEP = {"window_s": [9, 1]}
NESTED = "chosen in the training folds"


@pytest.fixture
def break_at(monkeypatch):
    def break_at(stage, error, *windows_s):
        real = getattr(Windows, stage)

        def broken(self, *arguments):
            if any(isinstance(a, dict) and a.get("window_s") in windows_s for a in arguments):
                raise error
            return real(self, *arguments)

        monkeypatch.setattr(Windows, stage, broken)

    return break_at


@pytest.mark.parametrize("stage", ["extract", "fit", "predict", "pictures"])
def test_a_failing_point_is_named_and_can_be_tried_again(
    as_owner, finish, break_at, monkeypatch, stage
):
    break_at(stage, ZeroDivisionError("oops"), 9)
    experiment = finish(sweep=SWEEP)
    address = f"/api/v1/experiments/{experiment.pk}/"

    reply, page = as_owner.get(address).json(), as_owner.get(experiment.get_absolute_url()).text

    assert [result["variant"] for result in reply["results"]] == ["window_s=1"]
    assert ["oops" in run["error"] for run in reply["runs"]] == [True, False]
    assert "The point window_s=9 failed. It met a fault (ZeroDivisionError: oops)" in page
    monkeypatch.undo()
    as_owner.post(f"{address}resume/")
    run_jobs()
    assert experiment.results.count() == 2
    assert "failed" not in as_owner.get(experiment.get_absolute_url()).text


class Killed(BaseException):
    """Passes every handler, and leaves the job running as a dead worker does."""


def run_jobs_and_recover():
    """Return how many workers died."""
    try:
        run_jobs()
    except Killed:
        recover(Job.objects.get(state="running"))
        return 1 + run_jobs_and_recover()
    return 0


@pytest.mark.parametrize("stage", ["extract", "fit", "pictures"])
def test_a_point_that_takes_its_worker_down_fails_alone_and_once(start, break_at, settings, stage):
    break_at(stage, Killed(), 9)
    experiment = start(sweep=SWEEP)

    assert run_jobs_and_recover() == settings.JOB_ATTEMPTS
    assert Job.objects.get(pk=experiment.job_id).state == "done"
    assert [result.variant for result in experiment.results.all()] == ["window_s=1"]
    assert ["worker stopped" in run.error for run in experiment.runs.all()] == [True, False]


def test_a_sweep_fails_if_every_point_takes_its_worker_down(start, break_at):
    break_at("fit", Killed(), 9, 1)
    experiment = start(sweep=SWEEP)
    run_jobs_and_recover()
    job = Job.objects.get(pk=experiment.job_id)

    assert (job.state, "Its worker stopped" in job.error) == ("failed", True)


def test_a_full_disk_fails_the_whole_sweep(start, break_at):
    break_at("fit", OSError(errno.ENOSPC, "No space left on device"), 9)
    experiment = start(sweep=SWEEP)
    run_jobs()
    job = Job.objects.get(pk=experiment.job_id)

    assert (job.state, job.error) == ("failed", f"Fold 1 of window_s=9: {DISK_FULL}")
    assert not experiment.runs.exclude(error="")


def test_a_sweep_fails_with_its_last_point(start, break_at):
    break_at("fit", InputError("Too few windows."), 9, 1)
    experiment = start(sweep=SWEEP, nested=True)
    run_jobs()
    experiment.job.refresh_from_db()

    assert (experiment.job.state, "Too few windows." in experiment.job.error) == ("failed", True)


def test_the_command_names_a_failing_point_and_chooses_among_the_others(trials, break_at, tmp_path):
    break_at("fit", InputError("Too few windows."), 2)
    options = f"{QUICK} --sweep window_s=9,2,1 --nested --margin 2"

    printed, noted = harweb_run(f"{options} --json --save {tmp_path}")

    _, best, nested = json.loads(printed)
    assert "warning: The point window_s=2 failed. Too few windows." in noted
    assert [choice["swept"] for choice in nested["chosen"]] == [{"window_s": 1}] * 2
    assert (nested["macro_f1"], nested["parameters"]["window_s"]) == (best["macro_f1"], NESTED)
    assert json.loads((tmp_path / "record.json").read_text())["nested"]
    assert "Folds chose window_s=1 in 2." in harweb_run(options)[0]


def test_the_page_sets_the_nested_result_beside_the_points(as_owner, finish, project):
    experiment = finish(sweep=SWEEP, nested=True)
    nested = experiment.runs.last()

    page = as_owner.get(experiment.get_absolute_url())

    assert [point.title for point in page.context["sweep"]["points"]] == [
        "window_s=9",
        "window_s=1",
    ]
    assert page.context["nested_point"].title == NESTED
    assert "--nested" in page.context["command"]
    assert as_owner.get(experiment.get_absolute_url(), {"run": nested.pk}).context["run"] == nested
    assert all(
        stage_cache(project.pk).get(key).probabilities for key in nested.predictions.values()
    )


def test_a_subjects_only_trial_is_tested_in_blocks(as_owner, project, post, finish):
    twice = [(a + late, b + late, name) for late in (0, 30) for a, b, name in LABELS]
    make_trial(project, "s3/only", twice, seconds=60)
    design = {"trials": ["s3"], "protocol": "user-dependent", "blocks": 2, "margin_s": 1.5}

    checked, experiment = post("check/", **design).json(), finish(**design)

    assert (checked["folds"], checked["tested"]) == (2, 1)
    result = experiment.results.get()
    assert (result.duration_us, result.macro_f1 > 0.9) == (60_000_000, True)
    folds = as_owner.get(f"/api/v1/experiments/{experiment.pk}/folds/").getvalue().decode()
    assert folds.splitlines()[:3] == [
        "fold,role,trial,start,end",
        "1,train,s3/only,31.5,60.0",
        "1,test,s3/only,0.0,30.0",
    ]
    assert "takes whole trials" in post("check/", splits_csv=folds).json()["problem"]
    repeat = as_owner.post(f"/api/v1/experiments/{experiment.pk}/repeat/").json()
    assert project.experiments.get(pk=repeat["id"]).folds == experiment.folds
    assert "--blocks 2 --margin 1.5" in " ".join(
        as_owner.get(experiment.get_absolute_url()).context["command"]
    )


def test_copies_are_warned_of_in_the_check_on_the_page_and_by_the_command(
    as_owner, project, post, finish
):
    copy = make_trial(project, "s1/t9")
    copy.subject = project.subjects.create(name="s3")
    copy.save()
    make_trial(project, "s1/t9")
    warning = "same samples, so the scores are too good: s1/t9 = s3/t9."

    assert warning in post("check/").json()["warnings"][0]
    assert warning in as_owner.get(finish().get_absolute_url()).text
    assert warning in harweb_run(QUICK)[1]


def test_a_trial_in_the_bin_is_said_to_be_there(post, trials, owner):
    move_to_bin(trials[0], owner)

    assert "s1/t1 is in the bin" in post("check/", trials=["s1/t1", "s2"]).json()["problem"]
    assert post("check/", trials=["s1", "s2"]).json()["problem"] is None


def test_samples_that_were_replaced_meanwhile_are_named(start, trials):
    experiment = start()
    (trials[0].folder / "wrist_acc").rename(trials[0].folder / "again")
    Stream.objects.filter(trial=trials[0]).update(store="again")
    run_jobs()
    experiment.job.refresh_from_db()

    assert "wrist_acc of s1/t1 has been replaced or deleted" in experiment.job.error
