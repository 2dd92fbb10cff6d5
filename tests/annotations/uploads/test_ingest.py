"""Files in, trials out."""

import json
from datetime import UTC, datetime, timedelta

import pytest

from annotations.services.erasure import erase_subject
from annotations.trials.models import Stream, Trial
from annotations.uploads.models import Original
from annotations.uploads.services.ingest_path import ingest_path
from harweb.storage import data_path
from tests.annotations.uploads.ingested import STUDY, dated, offsets, truth
from tests.made_files import LABELS, sensor_csv, sound_wav, write_files, zipped


def test_a_zip_becomes_trials_with_their_originals(project, tmp_path):
    members = {f"My study/{name}": content for name, content in STUDY.items()}
    junk = {"My study/README.txt": "Hello", "__MACOSX/._x": "x"}
    report = ingest_path(
        project, write_files(tmp_path, {"a.zip": zipped(members | junk)}) / "a.zip"
    )
    first, second = project.trials.all()
    assert (report.problems, str(first), str(second)) == ([], "s1/t1", "s2/t1")
    described = [(s.name, s.kind, s.placement, s.rate_hz) for s in first.streams.all()]
    assert described == [("wrist_acc", "motion", "wrist", 10), ("wrist_mic", "audio", "wrist", 800)]
    assert (first.duration_us, truth(first)) == (4_000_000, [(0.5, 1.5, "walk"), (2, 3, "sit")])
    kept = {str(each): (first.folder / each.file).read_bytes() for each in first.originals.all()}
    assert (kept["wrist_mic.wav"], kept["labels.csv"]) == (sound_wav(), LABELS.encode())


def test_the_same_files_again_add_nothing_even_after_a_renaming(project, ingest):
    ingest(STUDY)
    project.trials.update(name="renamed")
    assert {outcome.status for outcome in ingest(STUDY).outcomes} == {"duplicate"}
    assert (Trial.objects.count(), Stream.objects.count(), Original.objects.count()) == (2, 3, 4)


def test_a_linked_folder_is_read_and_a_loop_of_links_ends(project, tmp_path):
    write_files(tmp_path, {"study/s1/t1/a.csv": sensor_csv(), "away/t1/a.csv": sensor_csv(seed=1)})
    (tmp_path / "study/s2").symlink_to(tmp_path / "away")
    (tmp_path / "study/s1/loop").symlink_to(tmp_path / "study")
    ingest_path(project, tmp_path / "study")
    assert [str(trial) for trial in project.trials.all()] == ["s1/t1", "s2/t1"]


def test_other_content_never_takes_a_streams_place(ingest):
    ingest({"s1/t1/acc.csv": sensor_csv()})
    (problem,) = ingest({"s1/t1/acc.csv": sensor_csv(seed=2)}).problems
    assert "already has another stream named 'acc'" in problem


def test_clock_times_line_up_and_a_later_stream_moves_nothing(project, ingest):
    labels = "start,end,label\n2024-03-25 10:00:11,2024-03-25 10:00:12.5,walk\n"
    ingest({"s/t/a.csv": dated(11.25), "s/t/b.csv": dated(10), "s/t/labels.csv": labels})
    ingest({"s/t/c.csv": dated(9)})
    trial = project.trials.get()
    assert trial.started_at == datetime(2024, 3, 25, 9, 0, 10, tzinfo=UTC)
    assert (offsets(trial), trial.duration_us) == ({"a": 1.25, "b": 0, "c": -1}, 5_250_000)
    assert truth(trial) == [(1, 2.5, "walk")]


@pytest.mark.parametrize(
    "stamp",
    [lambda time_s: f"2024-03-25 10:00:{10 + time_s:06.3f}", lambda time_s: 1711357210 + time_s],
)
def test_a_zone_that_comes_later_fits_a_start_in_wall_time_or_in_utc(project, ingest, stamp):
    ingest({"s/t/a.csv": sensor_csv(stamp=stamp)})
    ingest({"s/t/b.csv": dated(11)})
    trial = project.trials.get()
    assert trial.started_at == datetime(2024, 3, 25, 9, 0, 10, tzinfo=UTC)
    assert offsets(trial) == {"a": 0, "b": 1}


def test_columns_split_a_file_and_erasing_a_subject_removes_every_copy(
    project, owner, ingest, django_capture_on_commit_callbacks
):
    rows = [
        f"{subject},{step / 10},{step % 7},{'walk' if step < 10 else 'sit'}"
        for subject in ("a", "b")
        for step in range(20)
    ]
    ingest({"all.csv": "\n".join(["subject,time,acc_x,label", *rows]) + "\n"})
    first, second = project.trials.all()
    assert truth(second) == [(0, 1, "walk"), (1, 2, "sit")]
    with django_capture_on_commit_callbacks(execute=True):
        erase_subject(first.subject, owner)
    assert second.originals.get().is_erased
    assert list(data_path("trials").glob("*/originals/*")) == []


def test_times_of_day_line_up_with_a_dated_stream_across_midnight(project, ingest):
    def at(first_s, spelling):
        first = datetime(2024, 3, 25, 23, 59, first_s)
        return sensor_csv(stamp=lambda time_s: f"{first + timedelta(seconds=time_s):{spelling}}")

    labels = "start,end,label\n23:59:58.5,00:00:00,walk\n00:00:01,00:00:02,sit\n"
    files = {"a.csv": at(58, "%F %T.%f"), "b.csv": at(59, "%T.%f"), "labels.csv": labels}
    ingest({f"s1/t1/{name}": content for name, content in files.items()})
    assert offsets(project.trials.get()) == {"a": 0, "b": 1}
    assert truth(project.trials.get()) == [(0.5, 2, "walk"), (3, 4, "sit")]


def test_content_outweighs_a_name_like_that_of_labels_or_a_description(project, ingest):
    records = json.dumps([{"t": step / 10, "x": step % 7} for step in range(40)])
    files = {"events.csv": sensor_csv(), "protocol.csv": sensor_csv(), "hip.json": records}
    ingest({f"s1/t1/{name}": text for name, text in (files | {"setup.json": '{"a": 1}'}).items()})
    assert set(offsets(project.trials.get())) == {"events", "protocol", "hip"}


def test_a_column_with_one_session_leaves_its_file_beside_its_labels(project, ingest):
    header, *rows = sensor_csv().splitlines()
    marked = "\n".join([f"{header},session", *(f"{row},a81f" for row in rows)]) + "\n"
    ingest({"s1/t1/acc.csv": marked, "s1/t1/labels.csv": LABELS})
    assert (str(project.trials.get()), len(truth(project.trials.get()))) == ("s1/t1", 2)
