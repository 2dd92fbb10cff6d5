"""A whole server's data, backed up while in use, from SQLite to PostgreSQL and back."""

import pytest

from tests.remote_study import RemoteStudy
from tests.servers import Api, Server, harweb
from tests.services import Postgres

pytestmark = [pytest.mark.slow, pytest.mark.services]


def seen_through(study, track):
    (result,) = study.listed("results")
    stream = study.listed("trials")[0]["streams"][0]["id"]
    paths = [f"{study.path}{what}/" for what in ("trials", "experiments", "results", "log")]
    paths += [f"{track}labels/", f"{track}revisions/", f"results/{result['id']}/score/"]
    return [study.api("GET", path) for path in (*paths, f"streams/{stream}/window/?start=0&end=9")]


def test_everything_moves_to_postgresql_and_back(tmp_path):
    there, back = tmp_path / "there.zip", tmp_path / "back.zip"
    with Server(tmp_path / "first") as server:
        study = RemoteStudy(server.admin_api()).upload()
        study.finish(study.start_experiment())
        study.mark(track := study.track_path(), "Ünï ✓")
        before = seen_through(study, track)
        server.harweb("backup", there).check_returncode()
        assert "in use" in server.harweb("restore", there).stderr

    with Postgres() as postgres:
        harweb(tmp_path / "second", "restore", there, DATABASE_URL=postgres.url).check_returncode()
        with Server(tmp_path / "second", DATABASE_URL=postgres.url) as server:
            study.api = Api(server.port, study.api.token)
            assert seen_through(study, track) == before
            study.mark(track, "on PostgreSQL")
            before = seen_through(study, track)
            server.harweb("backup", back).check_returncode()

    harweb(tmp_path / "third", "restore", back).check_returncode()
    with Server(tmp_path / "third", "--workers", "0") as server:
        study.api = Api(server.port, study.api.token)
        assert seen_through(study, track) == before


def test_a_later_release_restores_into_a_postgresql_that_it_has_already_migrated(
    tmp_path, later_release
):
    harweb(tmp_path / "old", "user", "demo-kept").check_returncode()
    harweb(tmp_path / "old", "backup", tmp_path / "old.zip").check_returncode()
    with Postgres() as postgres:
        later = {"program": later_release, "DATABASE_URL": postgres.url}
        harweb(tmp_path / "new", "migrate", "--skip-checks", **later).check_returncode()
        harweb(tmp_path / "new", "restore", tmp_path / "old.zip", **later).check_returncode()
        harweb(tmp_path / "new", "token", "demo-kept", **later).check_returncode()
