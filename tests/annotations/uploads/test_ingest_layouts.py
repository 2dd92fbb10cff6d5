"""Known data sets and apps, ingested as they come."""

from datetime import UTC, datetime

import pytest

from annotations.layouts.archives import FoundFile, Unpacker
from annotations.layouts.planning import plan_files
from annotations.trials.services.loading import store_of
from annotations.uploads.services.ingest_path import ingest_path
from tests.annotations.layouts.made_studies import APPS
from tests.annotations.uploads.ingested import offsets, truth
from tests.made_files import sensor_csv, write_files, zipped
from tests.shared_data import shared_path


def test_an_empatica_folder_is_one_trial_with_its_button_presses(project, ingest):
    assert not ingest(APPS["empatica"]).problems
    trial = project.trials.get()
    assert offsets(trial) == {"ACC": 0, "BVP": 0, "EDA": 0}
    assert list(trial.tracks.get().labels.values_list("start_us", "kind")) == [(500_000, "marker")]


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
    ("name", "trials", "streams"),
    [("hapt", 41, 82), ("sports", 16, 80), ("pocket", 24, 48), ("two-mics", 15, 45)],
)
def test_the_real_data_sets_are_planned_whole(tmp_path, name, trials, streams):
    archive = FoundFile(f"{name}.zip", shared_path(f"{name}.zip"))
    entries = plan_files(Unpacker(tmp_path).expand([archive])).entries
    sensors = [(entry.subject, entry.trial) for entry in entries if entry.use == "sensor"]
    assert (len(set(sensors)), len(sensors)) == (trials, streams)
