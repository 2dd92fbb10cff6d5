import pytest

from annotations.activities.services import main_tier
from annotations.workflow.services.assignments import assign
from tests.factories import client_of


def comment(client, trial, text="Look here", **fields):
    body = {"target": "trial", "target_id": trial.pk, "text": text, **fields}
    return client.post(f"/api/v1/projects/{trial.project_id}/threads/", body)


def texts(client, trial):
    query = {"target": "trial", "target_id": trial.pk}
    threads = client.get(f"/api/v1/projects/{trial.project_id}/threads/", query).json()
    return [each["text"] for thread in threads for each in thread["comments"]]


def test_a_mention_tells_the_member_with_a_link_to_the_exact_view(trial, as_owner, annotator):
    view = f"/trials/{trial.pk}/timeline/?start=2&end=4&thread=999"
    thread = comment(as_owner, trial, "Ask @Demo-Annotator.", start=2.5, view=view).json()
    [news] = client_of(annotator).get("/api/v1/inbox/").json()["results"]
    assert news["link"] == f"/trials/{trial.pk}/timeline/?start=2&end=4&thread={thread['id']}"
    assert thread["start"] == 2.5


def test_a_mention_tells_no_outsider(trial, as_owner, outsider):
    comment(as_owner, trial, "@demo-outsider")
    assert not outsider.notifications.exists()


def test_a_reply_tells_those_who_spoke_before(trial, owner, as_owner, annotator):
    thread = comment(as_owner, trial).json()
    client_of(annotator).post(f"/api/v1/threads/{thread['id']}/comments/", {"text": "Agreed"})
    assert owner.notifications.get().text == "demo-annotator replied on s1/t1"
    assert texts(as_owner, trial) == ["Look here", "Agreed"]


def test_a_thread_can_be_resolved(trial, as_owner):
    url = f"/api/v1/threads/{comment(as_owner, trial).json()['id']}/"
    assert as_owner.patch(url, {"resolved": True}).json()["resolved"] is True


@pytest.mark.parametrize("view", ["javascript:alert(1)", "//example.org/", "/\\example.org"])
def test_a_thread_links_only_to_this_server(trial, as_owner, view):
    assert comment(as_owner, trial, view=view).status_code == 400


def test_someone_labelling_blind_sees_only_their_own_threads(trial, owner, as_owner, annotator):
    other = comment(as_owner, trial, "This is clearly walking").json()
    assign(main_tier(trial.project), [trial], [annotator.username], blind=True, by=owner)
    blind = client_of(annotator)
    comment(blind, trial, "Is the sensor loose?")
    assert texts(blind, trial) == ["Is the sensor loose?"]
    assert blind.patch(f"/api/v1/threads/{other['id']}/", {"resolved": True}).status_code == 404


def test_an_owner_deletes_anyones_thread_with_what_led_to_it(trial, owner, as_owner, annotator):
    thread = comment(client_of(annotator), trial, "@demo-owner").json()
    assert as_owner.delete(f"/api/v1/threads/{thread['id']}/").status_code == 204
    assert texts(as_owner, trial) == []
    assert not owner.notifications.exists()
    assert thread["link"] not in as_owner.get(f"/api/v1/projects/{trial.project_id}/log/").text
