from datetime import timedelta

from django.utils import timezone

from annotations.activities.services import main_tier
from annotations.services.tracks import truth_track
from annotations.tracks.services.edits import Edit
from annotations.tracks.services.revisions import apply_edit
from harweb.accounts.models import User
from harweb.projects.models import Invitation
from harweb.projects.notifications import notify
from tests.factories import client_of
from tests.servers import free_port, wait_until

NEWCOMER = {"username": "demo-newcomer", "password": "a long demo phrase"}


def invite(client, project, **fields):
    url = f"/api/v1/projects/{project.pk}/invitations/"
    return client.post(url, {"role": "annotator", **fields}).json()["url"]


def member_url(user):
    return f"/api/v1/members/{user.memberships.get().pk}/"


def test_an_invitation_makes_one_account_with_its_role(project, as_owner, client):
    url = invite(as_owner, project)
    assert client.get(url).status_code == 200
    client.post(url, NEWCOMER)
    assert project.members.get(user__username="demo-newcomer").role == "annotator"
    client.logout()
    assert client.post(url, NEWCOMER | {"username": "demo-second"}).status_code == 403
    assert not User.objects.named("demo-second")


def test_a_refused_form_does_not_use_the_invitation_up(project, as_owner, client):
    url = invite(as_owner, project)
    assert "is taken" in client.post(url, NEWCOMER | {"username": "DEMO-OWNER"}).text
    assert client.post(url, NEWCOMER).status_code == 302


def test_an_expired_invitation_is_refused(project, as_owner, client):
    url = invite(as_owner, project)
    Invitation.objects.update(expires_at=timezone.now() - timedelta(seconds=1))
    assert client.post(url, NEWCOMER).status_code == 403


def test_an_invitation_never_lowers_a_role(project, as_owner):
    as_owner.post(invite(as_owner, project, role="viewer"))
    assert project.members.get().role == "owner"


def test_an_invitation_is_mailed_where_mail_is_set_up(
    project, as_owner, settings, mailoutbox, django_capture_on_commit_callbacks
):
    settings.SENDS_EMAIL = True
    with django_capture_on_commit_callbacks(execute=True):
        url = invite(as_owner, project, email="demo@example.org")
    assert url in wait_until(lambda: mailoutbox, "the mail")[0].body


def test_a_removed_member_is_out_at_once_and_their_work_keeps_their_name(
    project, trial, as_owner, annotator
):
    theirs = client_of(annotator)
    revision = apply_edit(truth_track(trial, main_tier(project)), Edit(), annotator)
    assert theirs.get(project.get_absolute_url()).status_code == 200
    as_owner.delete(member_url(annotator))
    assert theirs.get(project.get_absolute_url()).status_code == 404
    assert theirs.get(f"/api/v1/trials/{trial.pk}/").status_code == 404
    revision.refresh_from_db()
    assert revision.author == annotator


def test_the_last_owner_can_neither_leave_nor_step_down(project, owner, as_owner):
    assert as_owner.delete(member_url(owner)).status_code == 409
    assert as_owner.patch(member_url(owner), {"role": "viewer"}).status_code == 409


def test_members_may_leave_but_not_promote_themselves(project, viewer):
    client, url = client_of(viewer), member_url(viewer)
    assert client.patch(url, {"role": "owner"}).status_code == 403
    assert client.delete(url).status_code == 204


def test_a_removed_owner_cannot_return_by_their_own_invitation(project, as_owner, reviewer):
    as_owner.patch(member_url(reviewer), {"role": "owner"})
    theirs = client_of(reviewer)
    url = invite(theirs, project, role="owner")
    as_owner.delete(member_url(reviewer))
    assert theirs.post(url).status_code == 403


def test_an_invitation_that_could_not_be_mailed_says_so_and_still_works(
    project, as_owner, settings, client
):
    settings.SENDS_EMAIL, settings.EMAIL_BACKEND = (
        True,
        "django.core.mail.backends.smtp.EmailBackend",
    )
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", free_port()
    body = {"role": "viewer", "email": "demo@example.org"}
    reply = as_owner.post(f"/api/v1/projects/{project.pk}/invitations/", body).json()
    assert reply["mailed_to"] == ""
    assert reply["mail_problem"].startswith("No mail went to demo@example.org")
    assert client.get(reply["url"]).status_code == 200


def test_following_an_inbox_item_marks_only_it_as_read(project, owner, as_owner, annotator):
    for link in ("/my-work/", ""):
        notify(project, [owner], "Look", link=link)
    newer, older = owner.notifications.all()
    link = f"/inbox/?follow={older.pk}"
    assert link in as_owner.get("/inbox/").text
    assert client_of(annotator).get(link).status_code == 404
    assert as_owner.get(link)["Location"] == "/my-work/"
    assert list(owner.notifications.filter(read=False)) == [newer]
