import pytest

from annotations.uploads.services.ingest_path import IngestOptions, ingest_path
from tests.made_files import sensor_csv, write_files


@pytest.fixture
def ingested(project, tmp_path):
    files = {"a.csv": sensor_csv(), "b.csv": sensor_csv(seed=1), "labels.txt": "0,1,<script>\n"}
    ingest_path(project, write_files(tmp_path / "s1" / "t1", files))
    return project.trials.get()


@pytest.fixture
def ingest(project, tmp_path_factory):
    def run(files, **choices):
        folder = write_files(tmp_path_factory.mktemp("in") / "study", files)
        return ingest_path(project, folder, IngestOptions(**choices))

    return run
