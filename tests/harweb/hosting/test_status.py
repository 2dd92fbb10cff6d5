import os

import pytest

from harweb.accounts.services import create_user
from harweb.jobs import broker
from harweb.jobs.models import Job
from harweb.storage import data_path
from tests.factories import client_of


@pytest.fixture
def as_admin(db):
    return client_of(create_user("demo-admin", is_admin=True))


@pytest.fixture
def _one_worker_for_runs(monkeypatch):
    monkeypatch.setattr(broker, "is_reachable", lambda: True)
    monkeypatch.setattr(broker, "live_workers", lambda: [broker.Worker("lab:7", ["runs"], 3, "0")])


def test_only_admins_see_it_or_its_link(as_owner, as_admin):
    assert as_owner.get("/server/").status_code == 403
    assert as_owner.get("/api/v1/server/").status_code == 403
    assert 'href="/server/"' not in as_owner.get("/").text
    assert 'href="/server/"' in as_admin.get("/").text


@pytest.mark.usefixtures("_one_worker_for_runs")
def test_it_shows_workers_queues_and_failures(as_admin, project):
    for state in ("queued", "queued", "running", "done"):
        Job.objects.create(project=project, title=f"Fold {state}", queue="runs", state=state)
    Job.objects.create(project=project, title="<b>Run</b>", state="failed", error="No memory")

    status = as_admin.get("/api/v1/server/").json()
    runs = status["queues"][0]
    assert (runs["name"], runs["processes"], runs["queued"], runs["running"]) == ("runs", 3, 2, 1)
    assert [job["title"] for job in status["running"]] == ["Fold running"]
    assert [job["error"] for job in status["failures"]] == ["No memory"]
    assert status["problems"][0].startswith("No worker takes uploads")

    page = as_admin.get("/server/").text
    for words in ("lab:7", "0, differs", "Fold running", "&lt;b&gt;Run", "No memory"):
        assert words in page


@pytest.mark.usefixtures("_one_worker_for_runs")
def test_health_needs_a_worker_for_each_queue(client, db):
    reply = client.get("/healthz")
    assert reply.status_code == 503
    assert reply.json() == {"database": True, "broker": True, "worker": False}


def test_a_lost_broker_is_named(as_admin, monkeypatch):
    monkeypatch.setattr(broker, "is_reachable", lambda: False)
    assert "The broker does not answer" in as_admin.get("/server/").text


def test_disk_use_counts_a_linked_file_once(as_admin):
    data_path("trials").mkdir()
    data_path("trials", "a").write_bytes(bytes(1000))
    os.link(data_path("trials", "a"), data_path("trials", "b"))
    uses = as_admin.get("/api/v1/server/").json()["disk"]["uses"]
    assert [use["title"] for use in uses] == ["Database", "Recordings"]
    assert uses[1]["bytes"] == 1000
