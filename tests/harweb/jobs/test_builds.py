"""Reports, comparisons and imports are made by jobs, and kept."""

import threading
import time
from types import SimpleNamespace

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from annotations.services.erasure import erase_subject, project_cache
from annotations.tracks.models import Track
from annotations.tracks.services.edits import Edit
from annotations.tracks.services.revisions import apply_edit, labels_at
from annotations.uploads.models import Upload
from evaluation.experiments.models import Experiment
from harweb.jobs import broker, builds, ledger, waiting
from harweb.jobs.kinds import RUNS, UPLOADS
from harweb.jobs.models import Job
from tests.annotations.uploads.sender import Sender
from tests.evaluation.comparisons import examples
from tests.factories import client_of, run_jobs

OR_JOB = {"Prefer": "respond-async"}
TABLE = b"start,end,label\n2,8,saw\n"


@pytest.fixture
def result(project):
    return examples.make_scored(examples.make_trials(project), "Long", examples.MISSES_THE_LAST)


@pytest.fixture
def workers(monkeypatch):
    """They are alive, and work when the test calls `run_jobs`."""
    alive = [broker.Worker("test", [RUNS, UPLOADS], 1, "")]
    monkeypatch.setattr(broker, "live_workers", lambda: alive)
    monkeypatch.setattr(builds, "_PATIENCE_S", 0)
    monkeypatch.setattr(builds, "_ASK_EVERY_S", 0)


@pytest.fixture
def eager_workers(workers, monkeypatch):
    """They work while a request waits."""
    clock = SimpleNamespace(monotonic=time.monotonic, time=time.time, sleep=lambda _: run_jobs())
    monkeypatch.setattr(builds, "time", clock)


def report_of(result):
    return f"/api/v1/results/{result.pk}/files/report.csv"


@pytest.mark.parametrize(
    "route",
    [
        "results/{result}/files/report.csv",
        "results/{result}/predictions/?subject=s1",
        "results/{result}/tuning/",
        "projects/{project}/comparison/?result={result}",
        "projects/{project}/comparison/files/comparison.csv?result={result}",
    ],
)
def test_a_job_makes_the_same_answer_once(route, project, result, as_owner, request):
    url = "/api/v1/" + route.format(result=result.pk, project=project.pk)
    with_no_worker = as_owner.get(url).getvalue()
    request.getfixturevalue("workers")
    first, second = (as_owner.get(url, headers=OR_JOB) for _ in range(2))
    assert (first.status_code, first.json()) == (202, second.json())
    run_jobs()
    assert as_owner.get(url, headers=OR_JOB).getvalue() == with_no_worker
    assert [job.state for job in Job.objects.all()] == ["done"]


def test_the_comparison_page_shows_its_job_and_then_itself(project, result, as_owner, workers):
    url = f"/projects/{project.pk}/compare/?result={result.pk}"
    assert "data-job=" in as_owner.get(url).text
    run_jobs()
    page = as_owner.get(url).text
    assert ("data-job=" in page, '<div class="compared-results">' in page) == (False, True)


def test_what_is_kept_follows_the_labels_and_the_names(result, as_owner, eager_workers):
    def report():
        return as_owner.get(report_of(result)).getvalue().decode()

    assert "Stale" not in report()
    truth = Track.objects.first()
    apply_edit(truth, Edit(remove=[labels_at(truth).first().uid]), None)
    assert "Stale" in report()
    subject = truth.trial.subject
    subject.name = "renamed"
    subject.save()
    assert "renamed" in report()


def test_what_is_kept_is_hidden_from_the_blind(result, as_owner, annotator, eager_workers):
    assert as_owner.get(report_of(result)).status_code == 200
    truth = Track.objects.first()
    Track.objects.create(trial=truth.trial, tier=truth.tier, assignee=annotator, blind=True)
    assert client_of(annotator).get(report_of(result)).status_code == 403


def test_it_all_goes_with_an_erased_subject(
    project, result, as_owner, eager_workers, django_capture_on_commit_callbacks
):
    as_owner.get(report_of(result))
    Sender(as_owner, project).announce({"all.csv": TABLE}, for_import=True)
    assert list(project_cache(project.pk).glob("builds/*"))
    with django_capture_on_commit_callbacks(execute=True):
        erase_subject(project.subjects.first(), None)
    assert not list(project_cache(project.pk).glob("builds/*"))
    assert (Job.objects.count(), Upload.objects.count()) == (0, 0)


def test_a_waiting_caller_gets_the_error_as_it_was_raised(project, result, as_owner, request):
    def answers():
        url = f"/api/v1/projects/{project.pk}/predictions/"
        replies = (
            as_owner.get(f"{report_of(result)}?subject=nobody"),
            as_owner.post(url, {"predictions": [{"trial": "s1/t1"}]}),
            as_owner.post(url, {"predictions": [{"trial_id": 999, "intervals": []}]}),
            as_owner.post(url, "{", content_type="application/json"),
        )
        return [(reply.status_code, reply.json()) for reply in replies]

    with_no_worker = answers()
    request.getfixturevalue("eager_workers")
    assert answers() == with_no_worker
    assert [status for status, _ in with_no_worker] == [400, 400, 404, 400]
    assert [job.state for job in Job.objects.all()] == ["failed"] * 4


def test_a_cancelled_job_is_not_started_again_by_its_own_page(result, as_owner, workers):
    as_owner.get(report_of(result), headers=OR_JOB)
    ledger.cancel(Job.objects.get())
    assert as_owner.get(report_of(result), headers=OR_JOB).status_code == 409


def test_only_so_many_callers_wait(result, as_owner, workers, monkeypatch):
    monkeypatch.setattr(waiting, "waiting_places", threading.BoundedSemaphore(0))
    refused = as_owner.get(report_of(result))
    assert (refused.status_code, refused["Retry-After"], Job.objects.count()) == (503, "5", 0)
    assert as_owner.get(report_of(result), headers=OR_JOB).status_code == 202


def test_files_in_one_request_are_imported_by_a_job(project, result, as_owner, eager_workers):
    url = f"/api/v1/projects/{project.pk}/prediction-files/"
    body = {"files": [SimpleUploadedFile("s1_t1.csv", TABLE)]}
    reply = as_owner.post(url, body, format="multipart")
    assert (reply.status_code, reply.data["matches"][0]["trial"]) == (201, "s1/t1")
    assert (Job.objects.get().state, Upload.objects.count()) == ("done", 0)


def test_one_upload_is_checked_and_then_imported_once(project, result, as_owner, workers):
    sender = Sender(as_owner, project)
    upload = sender.announce({"s1/t1.csv": TABLE}, for_import=True).data["id"]

    def ask(key, **more):
        url, headers = f"/api/v1/projects/{project.pk}/prediction-files/", {"Idempotency-Key": key}
        for _ in range(2):
            body = {"upload": upload, **more}
            reply = as_owner.post(url, body, format="multipart", headers=headers | OR_JOB)
            run_jobs()
        return reply

    assert "Send the rest" in ask("early", dry_run=True).data["detail"]
    sender.put(0, 0, TABLE)
    assert as_owner.post(f"{sender.url}read/").status_code == 409
    assert ask("check", dry_run=True).data["matches"][0]["source"] == "s1/t1.csv"
    assert ask("import").status_code == ask("import").status_code == 201
    assert (Experiment.objects.count(), Upload.objects.count()) == (2, 0)
