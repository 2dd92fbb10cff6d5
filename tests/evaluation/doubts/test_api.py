import pytest
from django.utils.html import escape

from annotations.activities.services import main_tier
from annotations.trials.services.loading import load_track
from tests.factories import LABELS, client_of, make_trial, run_jobs
from tests.reviewed import labelled_by

SWAPPED = [*LABELS[:2], (18, 24, "sit"), LABELS[3]]


@pytest.fixture
def mislabelled(project):
    for subject in range(4):
        make_trial(project, f"s{subject}/t1")
    return make_trial(project, "s9/t1", labels=SWAPPED, signal=LABELS)


def search(client, project):
    url = f"/api/v1/tiers/{main_tier(project).pk}/doubts/"
    client.post(url)
    run_jobs()
    return client.get(url).json()["results"]


def settle(client, doubt, state):
    return client.post(f"/api/v1/doubts/{doubt['id']}/settle/", {"state": state})


def test_a_swapped_label_heads_the_queue_and_is_fixed_in_one_step(project, mislabelled, as_owner):
    doubt = search(as_owner, project)[0]
    assert (doubt["trial"], doubt["start"], doubt["suggested"]) == (mislabelled.pk, 18, "walk")
    assert "s9/t1" in as_owner.get(f"/projects/{project.pk}/doubts/").text
    settle(as_owner, doubt, "fixed")
    truth = mislabelled.tracks.get()
    assert [name for _, _, name in load_track(truth).rows()] == [name for _, _, name in LABELS]
    assert truth.labels.get(added_in=2).origin == "model"
    assert settle(as_owner, doubt, "dismissed").status_code == 409


def test_a_dismissed_doubt_does_not_come_back(project, mislabelled, as_owner):
    settle(as_owner, search(as_owner, project)[0], "dismissed")
    assert (mislabelled.pk, 18) not in [(d["trial"], d["start"]) for d in search(as_owner, project)]


def test_a_project_without_labels_is_told_so(project, as_owner):
    reply = as_owner.post(f"/api/v1/tiers/{main_tier(project).pk}/doubts/")
    assert "no labels to check" in reply.json()["detail"]


def test_a_doubt_opens_on_the_truth_for_someone_with_a_track_of_their_own(trial, annotator):
    own = labelled_by(annotator, trial, LABELS)
    doubt = own.tier.doubts.create(trial=trial, start_us=0, end_us=1, confidence=1, score=1)
    client, link = client_of(annotator), doubt.get_absolute_url()
    assert escape(link) in client.get(f"/projects/{trial.project_id}/doubts/").text
    page = client.get(link)
    assert page.context["track"].is_truth
    assert "doubts/on-timeline" in page.text
    assert "doubts/on-timeline" not in client.get(f"{own.get_absolute_url()}&doubt={doubt.pk}").text
