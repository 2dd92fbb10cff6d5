import pytest

from annotations.recipes.toml import parse_recipe
from annotations.uploads.services.ingest_path import IngestOptions, ingest_path
from tests.made_files import write_files


@pytest.fixture
def ingest(project, tmp_path_factory):
    def run(files, recipe="", **choices):
        folder = write_files(tmp_path_factory.mktemp("in") / "study", files)
        parsed = parse_recipe(recipe) if recipe else None
        return ingest_path(project, folder, IngestOptions(recipe=parsed, **choices))

    return run
