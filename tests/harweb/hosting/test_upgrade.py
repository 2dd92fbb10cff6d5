import fcntl
import sqlite3
from contextlib import closing

import pytest
from django.core.management import call_command

from tests.servers import harweb

pytestmark = [pytest.mark.slow, pytest.mark.django_db(transaction=True)]


def projects_in(data_dir, column):
    with closing(sqlite3.connect(data_dir / "harweb.sqlite3")) as database:
        return [name for (name,) in database.execute(f"SELECT {column} FROM projects_project")]


def assert_refused(done, words):
    assert done.returncode == 1
    assert words in done.stderr
    assert "Traceback" not in done.stderr


@pytest.fixture
def backup(trial, tmp_path):
    call_command("backup", tmp_path / "backup.zip")
    return tmp_path / "backup.zip"


def test_a_later_release_restores_this_ones_backup_but_not_the_other_way(
    backup, later_release, tmp_path
):
    data, newer = tmp_path / "data", tmp_path / "newer.zip"
    harweb(data, "migrate", "--skip-checks", program=later_release).check_returncode()
    harweb(data, "restore", backup, program=later_release).check_returncode()
    assert projects_in(data, "title") == ["WORKSHOP"]

    harweb(data, "backup", newer, program=later_release).check_returncode()
    assert_refused(harweb(tmp_path / "other", "restore", newer), "written by a newer harweb")


def test_an_upgrade_waits_for_the_old_server_and_keeps_a_way_back(backup, later_release, tmp_path):
    data = tmp_path / "data"
    harweb(data, "restore", backup).check_returncode()
    with (data / "run" / "use.lock").open() as held_by_a_server:
        fcntl.flock(held_by_a_server, fcntl.LOCK_SH)
        assert_refused(harweb(data, "user", "demo-new", program=later_release), "Stop that one")

    harweb(data, "user", "demo-new", program=later_release).check_returncode()
    assert projects_in(data, "title") == ["WORKSHOP"]
    assert_refused(harweb(data, "serve"), "written by a newer harweb")

    for path in data.glob("harweb.sqlite3*"):
        path.unlink()
    (copy,) = (data / "backups").iterdir()
    harweb(data, "restore", copy).check_returncode()
    assert projects_in(data, "name") == ["Workshop"]
    assert any((data / "trials").iterdir())
