"""What the readers find beside the samples reaches the stored trial."""

import pytest

from annotations.uploads.services.ingest_path import ingest_path
from harweb.projects.models import Project
from tests.annotations.signals import made_devices as made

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
    def recording(unit, delay_ms):
        header = f"Phone timestamp;sensor timestamp [ns];X [{unit}];Y [{unit}];Z [{unit}]\n"
        rows = (
            f"2023-04-05T09:15:{(20 * n + delay_ms) / 1000:06.3f};{734001300_000 + 20 * n}000000;"
            f"{x};{y};{z}\n"
            for n, (x, y, z) in enumerate(made.G)
        )
        return (header + "".join(rows)).encode()

    trial = ingest({"band_ACC.txt": recording("g", 0), "band_GYRO.txt": recording("dps", 400)})
    assert list(trial.streams.values_list("offset_us", flat=True)) == [0, 0]
