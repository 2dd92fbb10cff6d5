"""A real server whose data folder, database included, lies on a small file system."""

import os
import subprocess
from contextlib import suppress

import pytest

from tests.remote_study import SECONDS, RemoteStudy, study_zip
from tests.servers import RefusalError, Server

pytestmark = pytest.mark.slow


@pytest.fixture
def small_disk(tmp_path):
    disk = tmp_path / "disk"
    disk.mkdir()
    if subprocess.call(["mount", "-t", "tmpfs", "-o", "size=32m", "tmpfs", disk]):
        pytest.skip("mounting a file system needs root on Linux")
    yield disk
    subprocess.check_call(["umount", "--lazy", disk])


def fill(disk, leaving=0):
    with (disk / "ballast").open("ab", buffering=0) as ballast, suppress(OSError):
        while True:
            ballast.write(bytes(4096))
    os.truncate(disk / "ballast", (disk / "ballast").stat().st_size - leaving)


def mark_until_refused(study, track):
    acknowledged = []
    for number in range(2000):
        try:
            study.mark(track, name := f"edit {number:04}")
        except RefusalError as refusal:
            return acknowledged, refusal
        acknowledged.append(name)
    pytest.fail("a full disk took every edit")


def test_a_full_disk_is_named_and_nothing_acknowledged_is_lost(small_disk):
    with Server(small_disk, HARWEB_JOB_SILENCE_SECONDS="10") as server:
        study = RemoteStudy(server.admin_api()).upload(2)
        track, larger = study.track_path(), study_zip(12)
        other = RemoteStudy(study.api, "Other")
        upload = other.send(larger)
        chunk = f"uploads/{study.announce(larger)['id']}/files/0/"

        fill(small_disk, leaving=100_000)
        acknowledged, refusal = mark_until_refused(study, track)
        assert refusal.status == 507
        assert "disk is full" in str(refusal)
        with pytest.raises(RefusalError, match="disk is full"):
            study.api("PUT", chunk, larger)
        assert study.marks(track) == acknowledged

        # Room for the database to go on, but not for the recordings.
        fill(small_disk, leaving=400_000)
        assert "disk is full" in other.ended(other.start_storing(upload))["error"]

        (small_disk / "ballast").unlink()
        other.finish(other.start_storing(upload))
        assert [trial["duration"] for trial in other.listed("trials")] == [SECONDS] * 12
        study.mark(track, "with room again")
        assert study.marks(track) == [*acknowledged, "with room again"]
        study.finish(study.start_experiment())
