import logging

import pytest

from harweb.accounts.models import ApiToken
from harweb.accounts.services import sign_in_url
from harweb.hosting.logs import WithoutSecrets


def logged(message):
    return WithoutSecrets().format(logging.makeLogRecord({"msg": message}))


def test_tokens_and_links_are_hidden(owner):
    key = ApiToken.issue(user=owner, name="script")[1]
    assert logged(f"Bad header 'Token {key}'") == "Bad header 'Token [hidden]'"
    assert logged(sign_in_url(owner)).endswith("?key=[hidden]")


@pytest.mark.parametrize("login", ["postgres://lab", "redis://"])
def test_the_password_in_a_url_is_hidden(login):
    assert logged(f"{login}:s3cret@db:5432/0") == f"{login}:[hidden]@db:5432/0"


def test_the_names_of_stored_files_stay_readable():
    path = f"trials/{'a1' * 16}/originals/{'b2' * 32}"
    assert logged(path) == path


def test_changes_and_refusals_are_logged_without_their_query(as_owner, caplog):
    with caplog.at_level(logging.INFO, "harweb.hosting.logs"):
        as_owner.post("/api/v1/projects/?private=1", {"name": "New"})
        as_owner.get("/no%0Athing/?private=1")
    lines = [message.partition(" in ")[0] for message in caplog.messages]
    assert lines == ["POST /api/v1/projects/ 201", "GET /no%0Athing/ 404"]
