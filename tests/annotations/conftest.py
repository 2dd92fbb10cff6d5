import pytest

from annotations.uploads.services.ingest_path import ingest_path
from tests.made_files import sensor_csv, write_files


@pytest.fixture
def ingested(project, tmp_path):
    files = {"a.csv": sensor_csv(), "b.csv": sensor_csv(seed=1), "labels.txt": "0,1,<script>\n"}
    ingest_path(project, write_files(tmp_path / "s1" / "t1", files))
    return project.trials.get()
