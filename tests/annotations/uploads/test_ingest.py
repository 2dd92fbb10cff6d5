"""Files in, trials out."""

import errno
import json
import random
from datetime import UTC, datetime, timedelta

import pytest
from django.core.management import CommandError, call_command
from django.db import OperationalError

from annotations.layouts import file_kinds, reading
from annotations.layouts.archives import FoundFile, Unpacker
from annotations.layouts.entry import Entry, Use
from annotations.layouts.planning import plan_files
from annotations.layouts.previews import preview_entry
from annotations.services.erasure import erase_subject
from annotations.signals.readers import audio
from annotations.trials.models import Stream, Trial
from annotations.trials.services.loading import load_track, store_of
from annotations.uploads.models import Original
from annotations.uploads.services import storing
from annotations.uploads.services.corrections import shape_of
from annotations.uploads.services.ingest_path import IngestOptions, ingest_path
from harweb.errors import InputError, ReaderError
from harweb.projects.models import Project
from harweb.storage import data_path
from tests.annotations.layouts.made_studies import APPS
from tests.made_files import LABELS, mutate, sensor_csv, sound_wav, write_files, zipped
from tests.shared_data import shared_path

STUDY = {
    "s1/t1/wrist_acc.csv": sensor_csv(),
    "s1/t1/wrist_mic.wav": sound_wav(),
    "s1/t1/labels.csv": LABELS,
    "s2/t1/wrist_acc.csv": sensor_csv(seed=1),
}


@pytest.fixture
def ingest(project, tmp_path_factory):
    def run(files, **choices):
        folder = write_files(tmp_path_factory.mktemp("in") / "study", files)
        return ingest_path(project, folder, IngestOptions(**choices))

    return run


def truth(trial, tier="Activities"):
    rows = load_track(trial.tracks.get(is_truth=True, tier__name=tier)).rows()
    return [(start / 1e6, end / 1e6, name) for start, end, name in rows]


def offsets(trial):
    return {stream.name: stream.offset_us / 1e6 for stream in trial.streams.all()}


def dated(first_s):
    return sensor_csv(stamp=lambda time_s: f"2024-03-25T10:00:{first_s + time_s:06.3f}+01:00")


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

    monkeypatch.setattr(storing, "import_labels", fail)
    with pytest.raises(OSError, match="No space"):
        ingest(STUDY)
    assert (project.subjects.count(), project.trials.count()) == (0, 0)
    assert [*data_path("trials").iterdir(), *data_path("cache", "scratch").iterdir()] == []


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


def test_new_labels_lie_beside_the_truth_unless_told_to_replace_it(project, ingest):
    ingest({"s1/t1/acc.csv": sensor_csv(), "s1/t1/labels.csv": LABELS})
    newer, trial = {"s1/t1/labels.csv": "start,end,label\n0,1,run\n"}, project.trials.get()
    assert "beside it" in ingest(newer).outcomes[0].warnings[0]
    assert (trial.tracks.count(), len(truth(trial))) == (2, 2)
    ingest(newer, replace_labels=True)
    assert truth(trial) == [(0, 1, "run")]


def test_the_labels_that_would_become_the_truth_are_those_that_replace_it(project, ingest):
    files = {"a.csv": sensor_csv(), "labels.csv": LABELS, "second_opinion.csv": "0,1,run\n"}
    ingest({f"s1/t1/{name}": text for name, text in files.items()}, replace_labels=True)
    trial = project.trials.get()
    assert (trial.tracks.count(), truth(trial)) == (2, [(0.5, 1.5, "walk"), (2, 3, "sit")])


@pytest.mark.parametrize("stray", [{"ben/walk/a.csv": "broken"}, {"ben/sit/a.csv": sensor_csv()}])
def test_labels_never_go_to_another_subjects_trial_of_the_same_name(project, ingest, stray):
    report = ingest({"anna/walk/a.csv": sensor_csv(seed=1), "ben/walk/labels.csv": LABELS} | stray)
    assert "no recording of ben/walk" in report.problems[-1]
    assert not project.trials.get(name="walk").tracks.exists()


def test_rows_of_a_subject_who_is_not_here_are_left_out(project, ingest):
    rows = "subject,trial,start,end,label\ns1,t1,0,1,walk\ns2,t1,2,3,sit\n"
    ingest({"s1/t1/a.csv": sensor_csv(), "labels.csv": rows})
    assert truth(project.trials.get()) == [(0, 1, "walk")]


def test_labels_in_a_folder_of_their_own_find_their_trial_and_say_so(project, ingest):
    report = ingest({"p1/hall/mic.wav": sound_wav(), "drafts/hall/labels.csv": "0,1,door\n"})
    assert truth(project.trials.get()) == [(0, 1, "door")]
    assert "put in p1/hall" in report.outcomes[0].warnings[0]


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


@pytest.mark.parametrize("row", ["101,102,walk", "1,2,walk"])
def test_labels_may_count_from_the_time_column_or_from_the_start(project, ingest, row):
    late = sensor_csv(stamp=lambda time_s: f"{100 + time_s:.1f}")
    ingest({"s/t/a.csv": late, "s/t/labels.csv": f"start,end,label\n{row}\n"})
    assert truth(project.trials.get()) == [(1, 2, "walk")]


def test_labels_wholly_outside_the_trial_are_refused(ingest):
    files = {"s/t/a.csv": sensor_csv(), "s/t/labels.csv": "start,end,label\n500,1500,walk\n"}
    assert "wholly outside" in ingest(files).problems[0]


def test_overlaps_are_asked_about_and_activities_keep_their_tiers(project, ingest):
    files = {"s/1/a.csv": sensor_csv(), "s/1/labels.csv": "0,4,sit\n1,2,wave\n"}
    assert "--overlap" in ingest(files).problems[0]
    ingest(files | {"s/2/a.csv": sensor_csv(), "s/2/labels.csv": "0,3,wave\n"}, overlap="tiers")
    first, second = project.trials.all()
    assert (truth(first), truth(first, "Tier 2")) == ([(0, 4, "sit")], [(1, 2, "wave")])
    assert truth(second, "Tier 2") == [(0, 3, "wave")]


def test_one_label_file_can_cover_several_trials(project, ingest):
    events = "filename\tonset\toffset\tevent_label\nhall.wav\t0\t1\tdoor\nyard.wav\t1\t2\tdog\n"
    ingest({"p1/hall.wav": sound_wav(), "p1/yard.wav": sound_wav(3), "truth.tsv": events})
    assert {str(trial): truth(trial) for trial in project.trials.all()} == {
        "p1/hall": [(0, 1, "door")],
        "p1/yard": [(1, 2, "dog")],
    }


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


def test_an_empatica_folder_is_one_trial_with_its_button_presses(project, ingest):
    assert not ingest(APPS["empatica"]).problems
    trial = project.trials.get()
    assert offsets(trial) == {"ACC": 0, "BVP": 0, "EDA": 0}
    assert list(trial.tracks.get().labels.values_list("start_us", "kind")) == [(500_000, "marker")]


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


def test_hapt_counts_samples_from_one(project, ingest):
    samples = "".join(f"0.{step * step % 17} -0.1{step % 5} 0.9{step % 9}\n" for step in range(100))
    files = {f"RawData/{sensor}_exp03_user02.txt": samples for sensor in ("acc", "gyro")}
    ingest(files | {"activity_labels.txt": "1 WALKING  \n", "RawData/labels.txt": "3 2 1 11 50\n"})
    trial = project.trials.get()
    assert (str(trial), trial.duration_us) == ("user02/exp03", 2_000_000)
    assert truth(trial) == [(0.2, 1, "WALKING")]
    assert [stream.channels[2]["unit"] for stream in trial.streams.all()] == ["g", "rad/s"]


def test_pamap2_gives_three_units_and_a_heart_rate(project, ingest):
    rows = [
        [8.38 + step / 100, 4 * (step >= 50), "NaN" if step % 11 else 90, *range(3, 54)]
        for step in range(100)
    ]
    text = "".join(" ".join(map(str, row)) + "\n" for row in rows) + "9.38 4"
    report = ingest({"Protocol/subject101.dat": text})
    trial = project.trials.get()
    assert (str(trial), truth(trial)) == ("subject101/protocol", [(0.5, 1, "walking")])
    counts = {stream.name: stream.sample_count for stream in trial.streams.all()}
    assert counts == {"hand": 100, "chest": 100, "ankle": 100, "heart_rate": 10}
    assert store_of(trial.streams.get(name="chest")).samples.values[0, 1] == 21
    assert "cut short" in report.outcomes[0].warnings[0]


def test_a_phyphox_zip_is_one_dated_trial(project, ingest):
    header = '"Time (s)",' + ",".join(f'"Acceleration {axis} (m/s^2)"' for axis in "xyz")
    rows = sensor_csv(stamp=lambda time_s: f"{time_s + 0.25:.6E}").split("\n", 1)[1]
    times = '"event","experiment time","system time","system time text"\n'
    times += '"START",0.0E0,1711357200.5,"2024-03-25 10:00:00.500 UTC+01:00"\n'
    ingest({"p1/walk.zip": zipped({"Raw Data.csv": f"{header}\n{rows}", "meta/time.csv": times})})
    trial = project.trials.get()
    assert (str(trial), trial.streams.get().kind) == ("p1/walk", "motion")
    assert trial.started_at == datetime(2024, 3, 25, 9, 0, 0, 750_000, tzinfo=UTC)


def test_a_sensor_logger_zip_lines_up_and_keeps_its_annotations(project, tmp_path):
    def sensor(first_ms):
        steps = range(first_ms, first_ms + 2000, 100)
        rows = (
            f"{(1711357200_000 + ms) * 10**6},{ms / 1000},{ms % 7},{ms % 3},0.{ms}" for ms in steps
        )
        return "\n".join(["time,seconds_elapsed,z,y,x", *rows]) + "\n"

    members = {
        "Metadata.csv": "version,recording time,recording timezone\n3,2024-03-25,Europe/Zurich\n",
        "Accelerometer.csv": sensor(100),
        "Gyroscope.csv": sensor(150),
        "Location.csv": "",
        "Annotation.csv": "time,seconds_elapsed,text\n1711357201100000000,1.1,clap\n",
    }
    report = ingest_path(project, write_files(tmp_path, {"run.zip": zipped(members)}) / "run.zip")
    trial = project.trials.get()
    assert (report.problems, trial.name, trial.zone) == ([], "run", "Europe/Zurich")
    assert offsets(trial) == {"Accelerometer": 0, "Gyroscope": 0.05}
    assert trial.streams.first().channels[0]["quantity"] == "linear_acceleration"
    assert list(trial.tracks.values_list("labels__text", "labels__start_us")) == [("clap", 10**6)]


@pytest.mark.parametrize(
    ("manifest", "message"),
    [
        ({"version": 2}, "Upgrade harweb"),
        ({"version": 1, "trials": [{"subject": "s"}]}, r"trials\[0\] lacks 'name'"),
        ({"version": 1, "placements": {"a": 3}}, "placements.a must be text"),
    ],
)
def test_a_manifest_that_cannot_be_trusted_is_refused(
    transactional_db, tmp_path, manifest, message
):
    write_files(tmp_path, STUDY | {"harweb.json": json.dumps(manifest)})
    with pytest.raises(CommandError, match=message):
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


@pytest.mark.parametrize(
    ("name", "trials", "streams"),
    [("hapt", 41, 82), ("sports", 16, 80), ("pocket", 24, 48), ("two-mics", 15, 45)],
)
def test_the_real_data_sets_are_planned_whole(tmp_path, name, trials, streams):
    archive = FoundFile(f"{name}.zip", shared_path(f"{name}.zip"))
    entries = plan_files(Unpacker(tmp_path).expand([archive])).entries
    sensors = [(entry.subject, entry.trial) for entry in entries if entry.use == "sensor"]
    assert (len(set(sensors)), len(sensors)) == (trials, streams)


def test_a_real_label_column_becomes_the_ground_truth(project):
    ingest_path(project, shared_path("exports/label-column.csv"))
    assert len(truth(project.trials.get())) == 8
