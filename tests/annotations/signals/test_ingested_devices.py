"""What the readers find beside the samples reaches the stored trial."""

import pytest

from annotations.uploads.services.ingest_path import ingest_path
from harweb.projects.models import Project
from tests.annotations.signals import made_devices as made
from tests.annotations.signals.test_misreads import table

pytestmark = pytest.mark.django_db


@pytest.fixture
def ingest(tmp_path):
    def ingest(files):
        folder = tmp_path / "study" / "s1" / "t1"
        folder.mkdir(parents=True)
        for name, content in files.items():
            (folder / name).write_bytes(content)
        project = Project.objects.create(name="Devices")
        assert ingest_path(project, tmp_path / "study").problems == []
        return project.trials.get()

    return ingest


def test_annotations_become_labels_and_markers(ingest):
    trial = ingest({"a.edf": made.edf([(0, 6, "sit"), (5, 2, "cough"), (9.5, None, "clap")])})
    spans = trial.tracks.values_list("labels__start_us", "labels__end_us")
    assert sorted(spans) == [(0, 6e6), (5e6, 7e6), (9.5e6, 9.5e6)]


def test_files_of_one_sensor_are_lined_up_by_its_own_clock(ingest):
    def recording(unit, phone_s):
        row = f"2023-04-05T09:15:{phone_s}.{{n:03}};734001300{{n:03}}000000;{{x}};{{y}};{{z}}"
        header = f"Phone timestamp;sensor timestamp [ns];X [{unit}];Y [{unit}];Z [{unit}]"
        return table(header, row).encode()

    trial = ingest({"band_ACC.txt": recording("g", "00"), "band_GYRO.txt": recording("dps", "02")})
    assert list(trial.streams.values_list("offset_us", flat=True)) == [0, 0]
