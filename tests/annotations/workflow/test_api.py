import pytest

from annotations.activities.services import main_tier
from annotations.services.tracks import (
    import_track,
    is_blind,
    may_edit,
    visible_tracks,
    working_track,
)
from annotations.tracks.models import Track
from annotations.tracks.services.revisions import Edit, apply_edit
from annotations.trials.services.loading import load_track
from harweb.errors import ConflictError
from harweb.projects.bin import move_to_bin, restore
from tests.factories import client_of, make_trial, new_labels


@pytest.fixture
def track(project, trial, as_owner, annotator):
    """The annotator's blind assignment, with one label."""
    body = {"trials": [trial.pk], "people": [annotator.username], "blind": True}
    [assigned] = as_owner.post(f"/api/v1/projects/{project.pk}/assignments/", body).json()
    track = Track.objects.get(pk=assigned["id"])
    label(track, 1, 5)
    return track


def label(track, start, end):
    apply_edit(track, Edit(new_labels(track.tier, [(start, end, "walk")])), track.assignee)


def step(user, track, name, **body):
    return client_of(user).post(f"/api/v1/tracks/{track.pk}/{name}/", body)


def truth_rows(trial):
    truth = load_track(trial.tracks.get(is_truth=True))
    return [(start / 1e6, end / 1e6) for start, end, _ in truth.rows()]


def board_state(client, project):
    return client.get(f"/api/v1/projects/{project.pk}/board/").json()["results"][0]["state"]


def my_work(user):
    work = client_of(user).get("/api/v1/my-work/").json()
    return len(work["to_label"]), len(work["to_review"])


def test_an_assignee_works_on_their_own_track_and_blind_sees_no_other(trial, track, annotator):
    assert working_track(annotator, trial, track.tier) == track
    assert list(visible_tracks(annotator, trial)) == [track]


def test_submitting_finishes_and_locks_and_moves_the_work_to_the_reviewer(track, annotator, owner):
    assert (my_work(annotator), my_work(owner)) == ((1, 0), (0, 0))
    step(annotator, track, "submit")
    assert (my_work(annotator), my_work(owner)) == ((0, 0), (0, 1))
    with pytest.raises(ConflictError, match="locked"):
        label(track, 6, 7)
    assert track.finished


def test_approval_makes_the_labels_the_locked_ground_truth(trial, track, annotator, owner):
    step(annotator, track, "submit")
    step(owner, track, "approve")
    assert truth_rows(trial) == [(1, 5)]
    assert trial.tracks.get(is_truth=True).is_locked
    assert visible_tracks(annotator, trial).count() == 2


def test_the_truth_stays_as_approved_while_a_sent_back_track_is_reworked(
    project, trial, track, annotator, owner, as_owner
):
    step(annotator, track, "submit")
    step(owner, track, "approve")
    assert board_state(as_owner, project) == "approved"
    step(owner, track, "send-back", reason="The second walk is missing")
    assert board_state(as_owner, project) == "sent_back"
    assert "second walk" in annotator.notifications.first().text
    label(track, 18, 24)
    assert truth_rows(trial) == [(1, 5)]
    step(annotator, track, "submit")
    assert my_work(owner) == (0, 1)
    step(owner, track, "approve")
    assert truth_rows(trial) == [(1, 5), (18, 24)]


def test_merging_activities_reopens_no_settled_trial(
    project, trial, track, annotator, owner, as_owner
):
    step(annotator, track, "submit")
    step(owner, trial.tracks.get(is_truth=True), "approve")
    walk, sit = track.tier.activities.all()
    assert (
        as_owner.post(f"/api/v1/activities/{walk.pk}/merge/", {"into": sit.pk}).status_code == 204
    )
    assert (board_state(as_owner, project), my_work(owner)) == ("approved", (0, 0))


def test_sending_back_needs_a_reason(track, annotator, owner):
    step(annotator, track, "submit")
    assert step(owner, track, "send-back", reason=" ").status_code == 400


def test_a_draft_or_a_revision_that_was_not_looked_at_is_not_approved(track, annotator, owner):
    assert step(owner, track, "approve").status_code == 409
    step(annotator, track, "submit")
    assert step(owner, track, "approve", revision=1).status_code == 409


def test_only_the_assignee_submits(track, owner):
    assert step(owner, track, "submit").status_code == 403


def test_a_viewer_cannot_be_assigned(project, trial, as_owner, viewer):
    body = {"trials": [trial.pk], "people": [viewer.username]}
    assert as_owner.post(f"/api/v1/projects/{project.pk}/assignments/", body).status_code == 400


def test_withdrawing_keeps_the_labels(track, as_owner):
    as_owner.delete(f"/api/v1/tracks/{track.pk}/assignment/")
    track.refresh_from_db()
    assert (track.assignee, track.name, len(load_track(track))) == (None, "demo-annotator", 1)


def test_a_withdrawn_track_stays_its_labellers(trial, track, annotator, owner, as_owner):
    as_owner.delete(f"/api/v1/tracks/{track.pk}/assignment/")
    edit = {"finished": True}
    assert step(owner, track, "edits", **edit).status_code == 403
    assert step(owner, track, "submit").status_code == 403
    assert step(annotator, track, "edits", **edit).status_code < 300
    assert may_edit(annotator, import_track(trial, track.tier, [], "more.csv", owner))


def test_assigning_again_ends_blindness_only_on_purpose(project, trial, track, annotator, as_owner):
    def assign(**fields):
        body = {"trials": [trial.pk], "people": [annotator.username], **fields}
        return as_owner.post(f"/api/v1/projects/{project.pk}/assignments/", body)

    as_on_the_board = {"blind": False, "ask": True}
    end, keep = (answer["send"] for answer in assign(**as_on_the_board).json()["answers"])
    assert (assign().status_code, assign(**as_on_the_board | keep).status_code) == (201, 201)
    assert is_blind(annotator, trial)
    assign(**as_on_the_board | end)
    assert not is_blind(annotator, trial)
    assert "ended the blindness" in as_owner.get(f"/projects/{project.pk}/log/").text


def test_submitting_after_approval_ends_blindness(trial, track, annotator, owner):
    step(owner, trial.tracks.get(is_truth=True), "approve")
    assert is_blind(annotator, trial)
    step(annotator, track, "submit")
    assert not is_blind(annotator, trial)


def test_nobody_is_blind_to_a_trial_while_it_is_in_the_bin(trial, track, annotator, owner):
    move_to_bin(trial, owner)
    assert not is_blind(annotator, trial)
    restore(trial, owner)
    assert is_blind(annotator, trial)


def test_someone_who_becomes_a_viewer_is_not_blind(trial, track, annotator, as_owner):
    as_owner.patch(f"/api/v1/members/{annotator.memberships.get().pk}/", {"role": "viewer"})
    assert not is_blind(annotator, trial)


def test_the_board_marks_thin_activities(project, as_owner):
    make_trial(project, labels=[(0, 12, "walk"), (12, 24, "sit"), (25, 26, "jump")])
    times = as_owner.get(f"/api/v1/projects/{project.pk}/labelled-time/").json()
    assert [(each["name"], each["seconds"]) for each in times if each["thin"]] == [("jump", 1)]


def test_someone_working_alone_meets_no_workflow(project, trial, as_owner):
    assert main_tier(project).tracks.get().state == "draft"
    assert "workflow/buttons.js" not in as_owner.get(f"/trials/{trial.pk}/timeline/").text
