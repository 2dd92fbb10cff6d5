"""A bad file is named, and fails alone."""

import errno
import json
import random

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError

from annotations.layouts import file_kinds, reading
from annotations.layouts.entry import Entry, Use
from annotations.layouts.previews import preview_entry
from annotations.signals.readers import audio
from annotations.trials.models import Trial
from annotations.uploads.services import storing_labels
from annotations.uploads.services.corrections import shape_of
from harweb.errors import InputError, ReaderError
from harweb.projects.models import Project
from harweb.storage import data_path
from tests.annotations.layouts.made_studies import APPS
from tests.annotations.uploads.ingested import STUDY, offsets, truth
from tests.made_files import LABELS, mutate, sound_wav, write_files


def test_bad_files_are_named_and_the_good_ones_arrive(project, ingest):
    bad = {"s1/t1/labels.csv": LABELS + "3,x,run\n4,5,a\n", "s3/t1/acc.wav": b"RIFFnonsense"}
    report = ingest(STUDY | bad | {"s3/t1/labels.csv": LABELS})
    assert report.problems[0].startswith("study/s1/t1/labels.csv, row 4: 'x' is not a time")
    assert [problem.split(":")[0] for problem in report.problems[1:]] == [
        "study/s3/t1/acc.wav",
        "study/s3/t1/labels.csv",
    ]
    assert [str(trial) for trial in project.trials.all()] == ["s1/t1", "s2/t1"]
    assert ingest(STUDY).problems == []
    assert len(truth(project.trials.first())) == 2


def test_a_failure_while_storing_leaves_no_rows_and_no_files(project, ingest, monkeypatch):
    def fail(*arguments):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(storing_labels, "import_labels", fail)
    with pytest.raises(OSError, match="No space"):
        ingest(STUDY)
    assert (project.subjects.count(), project.trials.count()) == (0, 0)
    assert [*data_path("trials").iterdir(), *data_path("cache", "scratch").iterdir()] == []


@pytest.mark.parametrize("layout", APPS)
def test_a_damaged_study_gives_trials_or_clear_errors(project, ingest, layout):
    chance = random.Random(layout)
    for number in range(6):
        name = chance.choice(list(APPS[layout]))
        files = APPS[layout] | {name: mutate(APPS[layout][name].encode(), chance)}
        try:
            problems = ingest(files, trial=f"t{number}").problems
        except InputError as error:
            problems = [str(error)]
        assert all(problem.startswith("study/") for problem in problems)
        assert not any("unexpectedly" in problem for problem in problems)
    assert not project.trials.filter(streams=None).exists()
    assert not list(data_path("cache", "scratch").iterdir())


def raising(error):
    def fail(*arguments):
        raise error

    return fail


TRIAL = {"subject": "s1", "name": "t1"}
PANIC = type("PanicException", (BaseException,), {})


@pytest.mark.parametrize("error", [TypeError, MemoryError, OSError, PANIC])
def test_a_fault_in_a_reader_fails_only_its_file(project, ingest, monkeypatch, caplog, error):
    monkeypatch.setattr(audio, "read", raising(error()))
    monkeypatch.setattr(reading, "read_labels", raising(error()))
    problems = ingest(STUDY).problems
    assert [problem.partition(". ")[0] for problem in problems] == [
        f"study/s1/t1/{name}: Reading it failed unexpectedly ({error.__name__})"
        for name in ("labels.csv", "wrist_mic.wav")
    ]
    assert [list(offsets(trial)) for trial in project.trials.all()] == [["wrist_acc"]] * 2
    assert [record.exc_info[0] for record in caplog.records] == [error] * 2


def test_a_fault_while_looking_for_labels_leaves_the_file_to_its_reader(ingest, monkeypatch):
    monkeypatch.setattr(file_kinds, "header_of", raising(TypeError()))
    (outcome,) = ingest({"s1/t1/skin.csv": "time_s,temp\n0,30\n1,31\n2,32\n"}).outcomes
    assert (outcome.error, len(outcome.added_to)) == (None, 1)


def test_a_fault_in_a_reader_fails_only_its_preview(tmp_path, monkeypatch):
    for function in ("read", "shape"):
        monkeypatch.setattr(audio, function, raising(TypeError()))
    file = write_files(tmp_path, {"a.wav": sound_wav()}) / "a.wav", Entry("a.wav", Use.SENSOR)
    assert isinstance(preview_entry(*file).error, ReaderError)
    assert shape_of(*file) == ""


@pytest.mark.parametrize(
    "error", [OSError(errno.ENOSPC, "full"), OperationalError("gone"), KeyboardInterrupt()]
)
def test_what_is_not_the_fault_of_a_file_stops_the_ingest(project, ingest, monkeypatch, error):
    monkeypatch.setattr(audio, "read", raising(error))
    with pytest.raises(type(error)):
        ingest(STUDY)
    assert not project.trials.exists()


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        ({"version": 2}, "Upgrade harweb"),
        ({"version": 1, "trials": [{"subject": "s"}]}, r"trials\[0\] lacks 'name'"),
        ({"version": 1, "placements": {"a": 3}}, "placements.a must be text"),
        ({"version": 1, "trials": [TRIAL | {"zone": "Mars"}]}, r"trials\[0\]: 'Mars' is not a"),
        (
            {"version": 1, "trials": [TRIAL | {"streams": [{"file": "a", "kind": "smell"}]}]},
            r"trials\[0\]\.streams\[0\]: .*smell",
        ),
    ],
)
def test_a_manifest_that_cannot_be_trusted_is_refused(
    transactional_db, tmp_path, manifest, message
):
    write_files(tmp_path, STUDY | {"harweb.json": json.dumps(manifest)})
    with pytest.raises(CommandError, match=f"harweb.json: .*{message}.* take it away"):
        call_command("ingest", tmp_path, "--project", "New")
    assert not Project.objects.exists()


def test_the_command_names_the_flag_that_settles_a_question(transactional_db, tmp_path, capsys):
    rows = "".join(f"0.{step},0.{step % 7},1.{step % 3}\n" for step in range(50))
    write_files(tmp_path, {"s1/t1/acc.csv": "x,y,z\n" + rows})
    with pytest.raises(CommandError):
        call_command("ingest", tmp_path, "--project", "New")
    assert "--rate" in capsys.readouterr().err
    call_command("ingest", tmp_path, "--project", "New", "--rate", "25", "--json")
    assert json.loads(capsys.readouterr().out)["files"][0]["trials"] == ["s1/t1"]
    assert Trial.objects.get().duration_us == 2_000_000
