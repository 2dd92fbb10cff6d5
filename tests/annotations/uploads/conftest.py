import pytest

from annotations.uploads.services.ingest_path import IngestOptions, ingest_path
from tests.annotations.uploads.sender import Sender
from tests.made_files import write_files


@pytest.fixture
def sender(as_owner, project):
    return Sender(as_owner, project)


@pytest.fixture
def ingest(project, tmp_path_factory):
    def run(files, **choices):
        folder = write_files(tmp_path_factory.mktemp("in") / "study", files)
        return ingest_path(project, folder, IngestOptions(**choices))

    return run
