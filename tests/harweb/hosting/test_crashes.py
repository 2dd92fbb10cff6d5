"""Real processes, killed at the worst moment, on the embedded pair and on PostgreSQL and Redis."""

import http.client
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import psutil
import psycopg
import pytest

from harweb.celery import app, take_job
from harweb.data_folder import broker_socket
from harweb.hosting.pool import MOST_CONNECTIONS
from tests.harweb.hosting import mishaps
from tests.remote_study import SECONDS, RemoteStudy, study_zip
from tests.servers import ROOT, RefusalError, Server, kill, wait_until
from tests.services import Postgres, Redis

pytestmark = pytest.mark.slow

SERVICES = pytest.param("services", marks=pytest.mark.services)
FOLDS = 3


class Lab:
    """A server with one study on it."""

    def __init__(self, data_dir, stack, pair, workers=2, **environment):
        self.data_dir, self.postgres, self.redis = data_dir, None, None
        environment = {**mishaps.ENVIRONMENT, "PYTHONPATH": str(ROOT), **environment}
        if pair == "services":
            self.postgres, self.redis = map(stack.enter_context, (Postgres(), Redis()))
            environment |= {"DATABASE_URL": self.postgres.url, "REDIS_URL": self.redis.url}
        server = Server(data_dir, "--workers", str(workers), program=mishaps.PROGRAM, **environment)
        self.server = stack.enter_context(server)
        self.study = RemoteStudy(self.server.admin_api())

    def signal_file(self, name):
        return Path(self.data_dir, "run", name)

    def pause_at(self, place):
        self.signal_file(f"pause-{place}").touch()

    def paused_at(self, place):
        file = self.signal_file(f"paused-{place}")
        pid = wait_until(lambda: file.exists() and file.read_text(), f"a process to reach {place}")
        return psutil.Process(int(pid))

    def go_on(self, place):
        self.signal_file(f"paused-{place}").unlink()

    def folds_begun(self):
        return len(self.signal_file("folds").read_text().split())

    def start_experiment_and_hold_a_fold(self):
        self.pause_at("fold")
        return self.study.start_experiment(), self.paused_at("fold")

    def assert_ends_once_with_a_whole_result(self, job):
        self.study.finish(job)
        assert self.study.times_told_of(job) == 1
        (result,) = self.study.listed("results")
        assert result["duration"] == FOLDS * SECONDS
        assert result["macro_f1"] > 0.8


@pytest.fixture(params=["embedded", SERVICES])
def pair(request):
    return request.param


@pytest.fixture
def open_lab(tmp_path):
    with ExitStack() as stack:
        yield partial(Lab, tmp_path / "data", stack)


@pytest.fixture
def lab(open_lab, pair):
    lab = open_lab(pair)
    lab.study.upload(FOLDS)
    return lab


def test_a_fold_whose_worker_is_killed_is_run_again_to_the_same_result(lab):
    job, worker = lab.start_experiment_and_hold_a_fold()
    (half_written,) = wait_until(lambda: only_partial_file(lab), "the other folds to end")
    half_written.write_bytes(half_written.read_bytes()[:100])
    kill(worker, worker.parent())
    lab.assert_ends_once_with_a_whole_result(job)
    assert lab.folds_begun() == FOLDS + 1

    shutil.rmtree(lab.data_dir / "cache")
    lab.study.finish(lab.study.start_experiment())
    assert len({result["accuracy"] for result in lab.study.listed("results")}) == 1


def only_partial_file(lab):
    status = lab.study.api("GET", "server/")
    runs = status["queues"][0]
    is_alone = (runs["queued"], runs["running"]) == (0, 1)
    return is_alone and list((lab.data_dir / "cache").rglob("*.partial"))


def test_with_the_broker_killed_edits_are_saved_and_jobs_wait_for_it(lab):
    job, _ = lab.start_experiment_and_hold_a_fold()
    kill(*(lab.redis.family() if lab.redis else lab.server.family("valkey")))
    track = lab.study.track_path()
    lab.study.mark(track, "meanwhile")
    other = RemoteStudy(lab.study.api, "Other")
    lab.go_on("fold")
    if lab.redis:
        assert not lab.server.answers("/healthz")
        lab.redis.start()
    other.upload(1)
    lab.assert_ends_once_with_a_whole_result(job)
    assert lab.folds_begun() == FOLDS
    assert lab.study.marks(track) == ["meanwhile"]


@pytest.mark.services
def test_a_worker_that_began_a_fold_while_the_broker_was_down_listens_again(open_lab):
    lab = open_lab("services", workers=1)
    lab.study.upload(FOLDS)
    job, _ = lab.start_experiment_and_hold_a_fold()
    kill(*lab.redis.family())
    lab.go_on("fold")
    wait_until(lambda: lab.folds_begun() > 1, "the fold whose message had been fetched ahead")
    lab.redis.start()
    lab.assert_ends_once_with_a_whole_result(job)
    wait_until(lab.server.answers, "health to return")


def test_a_web_server_killed_in_mid_save_loses_no_acknowledged_edit(lab):
    track, acknowledged = lab.study.track_path(), [f"edit {number}" for number in range(5)]
    for name in acknowledged:
        revision = lab.study.mark(track, name)["revision"]
    lab.pause_at("save")
    with ThreadPoolExecutor() as background:
        cut_off = background.submit(lab.study.mark, track, "unanswered")
        lab.paused_at("save")
        kill(*lab.server.family("web server"))
        assert isinstance(cut_off.exception(), OSError | http.client.HTTPException)
    wait_until(lab.server.answers, "the web server to be back")
    assert lab.study.marks(track) == acknowledged

    for _ in range(2):
        assert lab.study.mark(track, "unanswered")["revision"] == revision + 1
    assert lab.study.marks(track) == [*acknowledged, "unanswered"]


def kill_and_start_everything(lab):
    kill(*lab.server.family(), *(lab.redis.family() if lab.redis else ()))
    lab.server.process.wait()
    if lab.postgres:
        lab.postgres.crash()
        lab.postgres.start()
        lab.redis.start()
    lab.server.start()


def test_an_upload_outlives_everything_being_killed_while_it_is_sent_and_stored(open_lab, pair):
    lab, content = open_lab(pair), study_zip(FOLDS)
    study, half = lab.study, len(content) // 2
    study.api("PUT", f"uploads/{study.announce(content)['id']}/files/0/", content[:half])
    kill_and_start_everything(lab)
    assert study.announce(content)["files"][0]["received"] == half

    upload = study.send(content)
    lab.pause_at("store")
    job = study.start_storing(upload)
    lab.paused_at("store")
    kill_and_start_everything(lab)
    study.finish(job)
    trials = study.listed("trials")
    assert [(trial["duration"], len(trial["streams"])) for trial in trials] == [(SECONDS, 1)] * 3
    lab.assert_ends_once_with_a_whole_result(study.start_experiment())


def test_a_task_delivered_twice_runs_once(lab):
    job, _ = lab.start_experiment_and_hold_a_fold()
    url = lab.redis.url if lab.redis else f"redis+socket://{broker_socket(lab.data_dir)}"
    with app.connection_for_write(url) as connection:
        for _ in range(2 * FOLDS):
            take_job.apply_async(["runs"], queue="runs", connection=connection)
        waiting = connection.default_channel.client.llen
        wait_until(lambda: not waiting("runs"), "the other worker to take them all")
    lab.go_on("fold")
    lab.assert_ends_once_with_a_whole_result(job)
    assert lab.folds_begun() == FOLDS


@pytest.mark.services
def test_postgresql_restarting_loses_no_edit_and_no_job(open_lab):
    lab = open_lab("services", HARWEB_JOB_SILENCE_SECONDS="10")
    track = lab.study.upload(FOLDS).track_path()
    lab.study.mark(track, "before")
    job, _ = lab.start_experiment_and_hold_a_fold()
    lab.postgres.crash()
    lab.go_on("fold")
    with pytest.raises(RefusalError, match=r"503.*database did not answer"):
        lab.study.mark(track, "during")
    assert not lab.server.answers("/healthz")
    wait_until(lambda: "failed during a job" in lab.server.log.read_text(), "the fold to notice")
    lab.postgres.start()
    lab.study.mark(track, "later")
    lab.assert_ends_once_with_a_whole_result(job)
    assert lab.study.marks(track) == ["before", "later"]


def test_stopping_the_server_does_not_count_against_a_job(open_lab):
    lab = open_lab("embedded", HARWEB_JOB_ATTEMPTS="1")
    lab.study.upload(FOLDS)
    job, _ = lab.start_experiment_and_hold_a_fold()
    lab.server.stop()
    lab.server.start()
    lab.assert_ends_once_with_a_whole_result(job)


def test_a_job_past_its_memory_or_time_limit_fails_and_the_worker_goes_on(open_lab):
    lab = open_lab("embedded", HARWEB_JOB_MEMORY_MB="600", HARWEB_JOB_SECONDS="25")
    study = lab.study.upload(FOLDS)
    lab.signal_file("hog").touch()
    lab.pause_at("hog")
    assert "memory limit of 600 MB" in study.ended(study.start_experiment())["error"]
    lab.signal_file("hog").unlink()

    job, _ = lab.start_experiment_and_hold_a_fold()
    assert "time limit of 25 s" in study.ended(job)["error"]
    study.finish(study.start_experiment())
    assert "starting it again" not in lab.server.log.read_text()


@pytest.mark.services
def test_many_requests_at_once_share_a_bounded_pool_of_connections(open_lab):
    lab = open_lab("services", workers=0)
    with (
        psycopg.connect(lab.postgres.url, autocommit=True) as own,
        ThreadPoolExecutor(30) as people,
    ):
        others = (
            "FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"
        )

        def count(which=""):
            return own.execute(f"SELECT count(*) {others} {which}").fetchone()[0]

        with psycopg.connect(lab.postgres.url) as holding:
            holding.execute("LOCK TABLE projects_project")
            replies = [people.submit(lab.study.api, "GET", "projects/") for _ in range(30)]
            wait_until(lambda: count("AND wait_event_type = 'Lock'") >= MOST_CONNECTIONS, "a queue")
        assert all(reply.result() for reply in replies)
        assert count() <= MOST_CONNECTIONS + 2  # the sweeper's, and the one that is closing
