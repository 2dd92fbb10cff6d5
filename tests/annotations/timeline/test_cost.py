"""A pan and a save ask the database little, by token or by cookie, and remember no permission."""

import pytest
from django.contrib.sessions.models import Session
from django.db.models.sql import Query
from django.utils import timezone
from rest_framework.test import APIClient

from annotations.timeline.services import open_stores
from harweb.accounts.models import ApiToken, User
from harweb.projects.models import Member

pytestmark = pytest.mark.django_db


@pytest.fixture(params=["token", "cookie"])
def how(request):
    return request.param


@pytest.fixture
def caller(annotator, how):
    client = APIClient()
    if how == "token":
        key = ApiToken.issue(user=annotator, name="test")[1]
        client.credentials(HTTP_AUTHORIZATION=f"Token {key}")
    else:  # As release 0.1.0 signed people in.
        client.force_login(annotator, "django.contrib.auth.backends.ModelBackend")
    return client


def window_path(trial):
    return f"/api/v1/streams/{trial.streams.get().pk}/window/?start=0&end=30"


def test_a_pan_builds_no_query(caller, how, trial, django_assert_num_queries, monkeypatch):
    path = window_path(trial)
    first = caller.get(path)
    with monkeypatch.context() as patch, django_assert_num_queries(3 + (how == "cookie")):
        patch.delattr(Query, "get_compiler")
        again = caller.get(path)
    assert (again.status_code, again.content) == (200, first.content)


def test_a_save_takes_few_queries(caller, how, trial, django_assert_num_queries):
    track, stream = trial.tracks.get(), trial.streams.get()
    walk = track.tier.activities.get(name="walk")
    edit = {
        "add": [{"start": 0, "end": 1, "activity": walk.pk}],
        "alignments": [{"stream": stream.pk, "offset": 0}],
    }
    caller.get(window_path(trial))
    with django_assert_num_queries(19 + (how == "cookie")):
        saved = caller.post(f"/api/v1/tracks/{track.pk}/edits/?since=1", edit)
    assert (saved.data["revision"], len(saved.data["added"])) == (2, 1)


def end_sign_in():
    ApiToken.objects.all().delete()
    Session.objects.update(expire_date=timezone.now())


@pytest.mark.parametrize(
    ("revoke", "status"),
    [
        (end_sign_in, 401),
        (lambda: User.objects.update(is_active=False), 401),
        (lambda: Member.objects.all().delete(), 404),
    ],
)
def test_revoking_holds_from_the_next_request(caller, trial, revoke, status):
    assert caller.get(window_path(trial)).status_code == 200
    revoke()
    assert caller.get(window_path(trial)).status_code == status


def test_an_id_beyond_the_databases_range_is_not_found(caller):
    assert caller.get(f"/api/v1/tracks/{10**30}/").status_code == 404


def test_a_store_that_is_cut_short_while_open_is_not_read(caller, trial):
    assert caller.get(window_path(trial)).status_code == 200
    (trial.folder / "wrist_acc" / "values.f32").write_bytes(b"cut")
    assert "damaged" in caller.get(window_path(trial)).data["detail"]


def test_a_store_is_kept_open_and_then_let_go(trial, monkeypatch):
    stream, closings = trial.streams.get(), []
    monkeypatch.setattr(open_stores, "_stores", {})
    monkeypatch.setattr(open_stores, "KEPT_S", 0)
    monkeypatch.setattr(open_stores.threading.Timer, "start", lambda timer: closings.append(timer))
    assert open_stores.kept_open(stream) is open_stores.kept_open(stream)
    [closing] = closings
    closing.run()
    assert open_stores._stores == {}
