"""What users are told when the disk or the database fails. test_crashes.py does it for real."""

import errno

import pytest
from django.db import OperationalError
from django.db.backends.utils import CursorWrapper

from annotations.tracks.models import Revision


def fail_with(error):
    def fail(*_, **__):
        raise error

    return fail


@pytest.mark.parametrize("path", ["/", "/api/v1/projects/"])
def test_a_lost_database_answers_503(as_owner, monkeypatch, path):
    as_owner.raise_request_exception = False
    with monkeypatch.context() as patch:
        patch.setattr(CursorWrapper, "execute", fail_with(OperationalError("server closed")))
        reply = as_owner.get(path)
    assert reply.status_code == 503
    assert "The database did not answer" in reply.text


@pytest.mark.parametrize(
    "error", [OSError(errno.ENOSPC, "full"), OperationalError("database or disk is full")]
)
def test_an_edit_that_meets_a_full_disk_answers_507_and_changes_nothing(
    as_owner, trial, monkeypatch, error
):
    track = f"/api/v1/tracks/{trial.tracks.get().pk}"
    before = as_owner.get(f"{track}/labels/").json()
    monkeypatch.setattr(Revision, "save", fail_with(error))
    reply = as_owner.post(f"{track}/edits/", {"remove": [before["labels"][0]["uid"]]})
    assert reply.status_code == 507
    assert as_owner.get(f"{track}/labels/").json() == before
