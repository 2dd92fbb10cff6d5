"""A file that kills its reader, or is over a limit, fails alone."""

import os

import psutil
import pytest

from annotations.uploads.services import ingest
from annotations.uploads.services.ingest_path import IngestOptions, ingest_path
from harweb import reader_process
from tests.annotations.uploads.dying_readers import read_or_die
from tests.annotations.uploads.sender import statuses


def table(seed, header="time,acc_x,acc_y,acc_z"):
    return "\n".join([header, *(f"{n / 50},{n % 7},{seed},1" for n in range(200))]).encode()


@pytest.fixture
def _isolated(monkeypatch):
    monkeypatch.setattr(reader_process, "is_enabled", True)


@pytest.mark.usefixtures("_isolated")
def test_the_good_files_arrive_and_share_one_process(sender, project, settings, monkeypatch):
    settings.JOB_MEMORY_MB = 350
    monkeypatch.setattr(ingest, "read_sensor_entry", read_or_die)
    names, children = ("a-crash", "b-greedy", "c", "d"), psutil.Process().children()
    sender.send({f"s1/{name}/wrist.csv": table(n) for n, name in enumerate(names)})
    upload = sender.store(confirmed=True)

    crash, greedy, *good = upload["items"]
    assert statuses(upload) == ["problem", "problem", "stored", "stored"]
    assert "Segmentation fault" in crash["message"]
    assert "memory limit of 350 MB" in greedy["message"]
    assert project.trials.count() == 2
    [reader] = {text for item in good for text in item["warnings"] if text.startswith("Read by")}
    assert reader != f"Read by {os.getpid()}"
    assert psutil.Process().children() == children


@pytest.mark.usefixtures("_isolated")
def test_questions_and_labels_come_back_as_they_are(project, tmp_path):
    folder = tmp_path / "s1" / "t1"
    folder.mkdir(parents=True)
    (folder / "wrist.csv").write_bytes(table(0))
    (folder / "hip.csv").write_text("acc_x,acc_y,acc_z\n" + "1,2,3\n2,3,1\n" * 50)
    (folder / "labels.csv").write_text("start,end,label\n1,2,walk\n")
    with reader_process.reader_process(2000):
        report = ingest_path(project, tmp_path, IngestOptions(accept_guess=True))
    [asked] = [outcome.error for outcome in report.outcomes if outcome.error]
    assert (asked.option, asked.file.rpartition("/")[2]) == ("rate_hz", "hip.csv")
    assert project.trials.get().tracks.get().labels.count() == 1


def test_a_file_over_the_limit_is_not_copied(project, tmp_path, monkeypatch):
    copied = []
    monkeypatch.setattr(ingest, "_keep_original", lambda *paths: copied.append(paths))
    monkeypatch.setenv("HARWEB_MAX_UPLOAD_BYTES", "100")
    (tmp_path / "wrist.csv").write_bytes(table(0))
    [problem] = ingest_path(project, tmp_path, IngestOptions(accept_guess=True)).problems
    assert "wrist.csv" in problem
    assert "over the limit of 100" in problem
    assert copied == []
