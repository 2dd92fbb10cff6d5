from datetime import timedelta
from io import StringIO

import pytest
from django.core.management import call_command
from django.utils import timezone
from rest_framework.test import APIClient

from harweb.accounts import throttle
from harweb.accounts.models import ApiToken, SignInLink, User
from harweb.accounts.services import create_user, first_admin, sign_in_url
from tests.factories import client_of
from tests.servers import wait_until

PASSWORD = "a long demo phrase"


@pytest.fixture
def user(db):
    return create_user("demo-user", PASSWORD, email="demo@example.org")


def is_signed_in(client):
    return client.get("/").status_code == 200


def printed(*arguments):
    output = StringIO()
    call_command(*arguments, stdout=output)
    return output.getvalue().strip()


def test_a_link_signs_in_once(user):
    url, first, second = sign_in_url(user), APIClient(), APIClient()
    first.get(url)
    assert second.get(url).status_code == 403
    assert (is_signed_in(first), is_signed_in(second)) == (True, False)


def test_an_expired_link_is_refused(user, client):
    url = sign_in_url(user)
    SignInLink.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert b"expired" in client.get(url).content
    assert not is_signed_in(client)


def test_the_user_command_makes_an_account_without_a_password(db, client):
    client.get(printed("user", "demo-new", "--admin"))
    made = User.objects.get(username="demo-new")
    assert is_signed_in(client)
    assert made.is_admin
    assert not made.has_usable_password()


def test_guessing_is_cut_off_even_for_the_right_password(user, client):
    for _ in range(throttle.PER_NAME):
        client.post("/sign-in/", {"username": "demo-user", "password": "wrong"})
    reply = client.post("/sign-in/", {"username": "DEMO-USER", "password": PASSWORD})
    assert reply.status_code == 429
    assert not is_signed_in(client)


def test_a_token_is_stored_hashed_and_works_until_revoked(user):
    key = printed("token", "demo-user")
    token, script = ApiToken.objects.get(), APIClient(HTTP_AUTHORIZATION=f"Token {key}")
    assert key not in str(vars(token))
    assert script.get("/api/v1/account/").json()["username"] == "demo-user"
    assert script.delete(f"/api/v1/account/tokens/{token.pk}/").status_code == 204
    assert script.get("/api/v1/account/").status_code == 401


def test_nobody_revokes_the_token_of_another(user, as_owner):
    token, _ = ApiToken.issue(user=user, name="theirs")
    assert as_owner.delete(f"/api/v1/account/tokens/{token.pk}/").status_code == 404


def test_changing_a_password_takes_the_current_one(user):
    client, url = client_of(user), "/api/v1/account/password/"
    assert client.post(url, {"current": "wrong", "new": "another demo phrase"}).status_code == 400
    assert "too common" in client.post(url, {"current": PASSWORD, "new": "password"}).text
    assert client.post(url, {"current": PASSWORD, "new": "another demo phrase"}).status_code == 204
    assert User.objects.get().check_password("another demo phrase")


def test_nobody_makes_themselves_an_admin(user):
    client_of(user).patch("/api/v1/account/", {"is_admin": True})
    assert not User.objects.get().is_admin


def test_a_mailed_link_resets_a_forgotten_password(
    user, settings, mailoutbox, django_capture_on_commit_callbacks
):
    settings.SENDS_EMAIL, client = True, APIClient()
    with django_capture_on_commit_callbacks(execute=True):
        client.post("/sign-in/forgot/", {"email": "Demo@example.org"}, format="multipart")
    [mail] = wait_until(lambda: mailoutbox, "the mail")
    client.get(next(word for word in mail.body.split() if word.startswith("http")))
    reply = client.post("/api/v1/account/password/", {"new": "another demo phrase"})
    assert reply.status_code == 204


@pytest.mark.parametrize(
    ("wanted", "reached"), [("/inbox/", "/inbox/"), ("//elsewhere.example/", "/"), ("", "/")]
)
def test_a_link_leads_on_only_to_a_page_of_this_server(client, owner, wanted, reached):
    assert client.get(f"{sign_in_url(owner)}&next={wanted}")["Location"] == reached


def test_someone_who_chose_the_name_admin_is_not_promoted_for_it(db):
    former_member = create_user("admin", PASSWORD)
    assert first_admin() != former_member


def test_a_new_password_ends_a_lock_out(user):
    def sign_in(password):
        form = {"username": "Demo-User", "password": password}
        return APIClient().post("/sign-in/", form, format="multipart").status_code

    for _ in range(throttle.PER_NAME):
        sign_in("wrong")
    assert sign_in(PASSWORD) == 429
    by_link = APIClient()
    by_link.get(sign_in_url(user))
    by_link.post("/api/v1/account/password/", {"new": "another demo phrase"})
    assert sign_in("another demo phrase") == 302
