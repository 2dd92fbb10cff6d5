import pytest

from annotations.activities.services import main_tier
from annotations.services.tracks import truth_track
from annotations.tracks.services.edits import Done, Edit
from annotations.tracks.services.revisions import apply_edit, labels_at
from tests.factories import client_of, make_trial, new_labels
from tests.reviewed import labelled_by

AGREED = [(2, 8, "walk"), (20, 25, "sit")]


@pytest.fixture
def truth(project, owner, annotator, reviewer):
    """It has what two finished tracks agree on. They differ from 8 to 10 s and from 26 to 28 s."""
    trial, tier = make_trial(project, labels=None), main_tier(project)
    labelled_by(annotator, trial, [(2, 10, "walk"), (20, 25, "sit")])
    labelled_by(reviewer, trial, [*AGREED, (26, 28, "sit")])
    truth = truth_track(trial, tier)
    apply_edit(truth, Edit(new_labels(tier, AGREED), summary="Filled in the majority"), owner)
    return truth


def approve(client, track, **body):
    reply = client.post(f"/api/v1/tracks/{track.pk}/approve/", body)
    track.refresh_from_db()
    return reply


def settle(client, truth, start, end, **body):
    body["ranges"] = [{"start": start, "end": end}]
    assert client.post(f"/api/v1/tracks/{truth.pk}/settled/", body).status_code == 204


def ignored(truth):
    return [(each.start_us, each.end_us) for each in labels_at(truth).filter(kind="ignored")]


def test_approval_names_what_is_undecided_and_changes_nothing(truth, as_owner):
    reply = approve(as_owner, truth)
    assert reply.status_code == 409
    assert "decided: 8.00–10.00 s, 26.00–28.00 s." in reply.json()["detail"]
    assert (truth.head, truth.is_locked) == (1, False)


@pytest.mark.parametrize(
    ("answer", "left_out"),
    [(0, []), (1, [(8_000_000, 10_000_000), (26_000_000, 28_000_000)])],
    ids=["as NULL", "as ignored"],
)
def test_undecided_time_counts_as_the_reviewer_answers(truth, as_owner, answer, left_out):
    approve(as_owner, truth, **approve(as_owner, truth).json()["answers"][answer]["send"])
    assert (truth.is_locked, truth.finished, ignored(truth)) == (True, True, left_out)


def test_null_that_was_chosen_is_decided_until_that_is_taken_back(truth, as_owner):
    settle(as_owner, truth, 8, 10)
    settle(as_owner, truth, 26, 27)
    assert "decided: 27.00–28.00 s." in approve(as_owner, truth).json()["detail"]
    settle(as_owner, truth, 8, 10, settled=False)
    assert "8.00–10.00 s" in approve(as_owner, truth).json()["detail"]


def test_a_track_votes_only_where_it_is_done(truth, owner, as_owner):
    third = labelled_by(owner, truth.trial, AGREED[:1])
    apply_edit(third, Edit(done=Done(until_us=15_000_000)), owner)
    apply_edit(truth, Edit(done=Done(finished=True)), owner)
    assert "decided: 26.00–28.00 s." in approve(as_owner, truth).json()["detail"]


def test_approving_a_track_over_an_adjudicated_truth_asks_first(truth, annotator, as_owner):
    track = annotator.assignments.get()
    client_of(annotator).post(f"/api/v1/tracks/{track.pk}/submit/")
    assert "already labelled" in approve(as_owner, track, replace=False).json()["detail"]
    approve(as_owner, truth, undecided="null")
    question = approve(as_owner, track).json()
    assert "approved and locked" in question["detail"]
    assert labels_at(truth).first().end_us == 8_000_000
    assert approve(as_owner, track, **question["answers"][0]["send"]).status_code == 200
    truth.refresh_from_db()
    assert labels_at(truth).first().end_us == 10_000_000


def test_a_reworked_track_replaces_its_own_approval_without_a_question(
    project, annotator, as_owner
):
    track = labelled_by(annotator, make_trial(project, labels=None), AGREED)
    for _ in range(2):
        client_of(annotator).post(f"/api/v1/tracks/{track.pk}/submit/")
        assert approve(as_owner, track, replace=False).status_code == 200
        as_owner.post(f"/api/v1/tracks/{track.pk}/send-back/", {"reason": "Once more"})
