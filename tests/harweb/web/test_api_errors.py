import pytest

from harweb.projects.api.audit import Inbox


@pytest.mark.parametrize("depth", [100, 900, 100_000])
def test_deep_nesting_is_refused_in_json(as_owner, depth):
    body = '{"name": ' + "[" * depth + "]" * depth + "}"
    reply = as_owner.post("/api/v1/projects/", body, content_type="application/json")
    assert reply.status_code == 400
    assert "nested" in reply.json()["detail"]


def test_a_fault_is_answered_in_json(as_owner, monkeypatch):
    monkeypatch.setattr(Inbox, "get_queryset", lambda self: 1 / 0)
    as_owner.raise_request_exception = False
    reply = as_owner.get("/api/v1/inbox/")
    assert reply.status_code == 500
    assert "met a fault" in reply.json()["detail"]


def test_what_django_refuses_is_answered_in_json(as_owner, settings):
    settings.DATA_UPLOAD_MAX_NUMBER_FIELDS = 1
    assert "too many fields" in as_owner.get("/api/v1/inbox/?a=1&b=2").json()["detail"]
    stranger = as_owner.get("/api/v1/inbox/", HTTP_HOST="elsewhere.example")
    assert "HARWEB_ALLOWED_HOSTS" in stranger.json()["detail"]
