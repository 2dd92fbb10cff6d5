"""Services hold the rules themselves, so they are called here with no route in front."""

import pytest
from django.core.exceptions import PermissionDenied
from django.http import Http404

from annotations.activities import services as activities
from annotations.exports.services import downloads, trial_files
from annotations.exports.windows import Windowing
from annotations.services import erasure
from annotations.signals.recording import Alignment
from annotations.timeline.services.alignment import align
from annotations.timeline.services.tracks import track_to_open
from annotations.tracks.services import editing as tracks
from annotations.tracks.services.edits import Edit
from annotations.trials.services import editing as trials
from annotations.trials.services import media, overview
from annotations.uploads.services import corrections, lifecycle
from annotations.uploads.services import review as upload_review
from annotations.workflow.services import assignments, board, review

FILES = [{"path": "a.csv", "size": 1}]


class Study:
    def __init__(self, trial, owner):
        self.trial, self.project = trial, trial.project
        self.truth, self.stream = trial.tracks.get(), trial.streams.get()
        self.tier = self.truth.tier
        self.activity = self.tier.activities.first()
        self.upload = lifecycle.begin_upload(self.project, owner, FILES)
        self.correction = self.project.corrections.create(shape="any")
        self.original = trial.originals.create(path="labels.csv", size=1, holds_labels=True)
        self.item = self.upload.items.create(entry={"path": "labels.csv"}, trial_ids=[trial.pk])


@pytest.fixture
def study(trial, owner):
    return Study(trial, owner)


@pytest.fixture
def blind(study, reviewer, owner):
    """A reviewer, whose role alone would let them see everything."""
    assignments.assign(study.tier, [study.trial], [reviewer.username], blind=True, by=owner)
    return reviewer


CHANGES = {
    "name a tier": lambda s, user: activities.name_tier(s.tier, "Other", user),
    "delete a tier": lambda s, user: activities.delete_tier(s.tier, user),
    "add an activity": lambda s, user: activities.create_activity(s.tier, user, name="new"),
    "edit an activity": lambda s, user: activities.update_activity(s.activity, user, name="new"),
    "delete an activity": lambda s, user: activities.retire_activity(s.activity, user),
    "edit a subject": lambda s, user: trials.edit_subject(s.trial.subject, user, {}),
    "edit a trial": lambda s, user: trials.edit_trial(s.trial, user, {}),
    "edit a stream": lambda s, user: trials.edit_stream(s.stream, user, {}),
    "delete a stream": lambda s, user: trials.delete_stream(s.stream, user),
    "convert a video": lambda s, user: media.request_conversion(s.stream, user),
    "erase a subject": lambda s, user: erasure.erase_subject(s.trial.subject, user),
    "erase a trial": lambda s, user: erasure.erase_trial(s.trial, user),
    "align": lambda s, user: align(s.stream, Alignment(1), user),
    "start labelling": lambda s, user: tracks.track_to_label(user, s.trial, s.tier),
    "edit labels": lambda s, user: tracks.edit_track(s.truth, Edit(), user),
    "restore labels": lambda s, user: tracks.restore_track(s.truth, 0, user),
    "assign": lambda s, user: assignments.assign(s.tier, [s.trial], [], False, user),
    "withdraw": lambda s, user: assignments.withdraw(s.truth, user),
    "submit": lambda s, user: assignments.submit(s.truth, user),
    "approve": lambda s, user: assignments.approve(s.truth, user),
    "send back": lambda s, user: assignments.send_back(s.truth, user, "Look again"),
    "begin an upload": lambda s, user: lifecycle.begin_upload(s.project, user, FILES),
    "send a chunk": lambda s, user: lifecycle.receive_chunk(s.upload.files.get(), 0, [], user),
    "read an upload": lambda s, user: lifecycle.start_reading(s.upload, user=user),
    "correct an upload": lambda s, user: upload_review.correct_items(s.upload, [], {}, user),
    "store an upload": lambda s, user: lifecycle.start_storing(s.upload, user),
    "discard an upload": lambda s, user: lifecycle.discard_upload(s.upload, user),
    "delete a correction": lambda s, user: corrections.delete_correction(s.correction, user),
}
SHOWING_LABELS = {
    "label file": lambda s, user: trial_files.label_file(user, s.trial, "csv"),
    "original": lambda s, user: trial_files.open_original(user, s.original),
    "export": lambda s, user: downloads.start_export(s.project, user, "folder", None, Windowing()),
    "preview": lambda s, user: upload_review.fetch_item(user, s.item.pk),
    "adjudication": lambda s, user: review.track_to_adjudicate(user, s.trial, s.tier),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_viewer_changes_nothing(study, viewer, change):
    with pytest.raises(PermissionDenied, match="needs the role"):
        CHANGES[change](study, viewer)


def test_nothing_exists_for_an_outsider(study, outsider):
    for call in (CHANGES | SHOWING_LABELS).values():
        with pytest.raises(Http404):
            call(study, outsider)


@pytest.mark.parametrize("what", SHOWING_LABELS)
def test_someone_blind_is_refused_what_shows_labels(study, blind, what):
    with pytest.raises(PermissionDenied, match="blind"):
        SHOWING_LABELS[what](study, blind)


@pytest.mark.parametrize(
    "change", ["edit labels", "restore labels", "withdraw", "submit", "approve", "send back"]
)
def test_the_ground_truth_does_not_exist_for_someone_blind(study, blind, change):
    with pytest.raises(Http404):
        CHANGES[change](study, blind)


def test_lists_leave_out_what_is_hidden_from_someone_blind(study, blind, owner):
    def seen_by(user):
        return (
            study.truth in overview.listed_tracks(user, study.trial),
            study.original in overview.listed_originals(user, study.trial),
            study.truth == track_to_open(user, study.trial)[1],
            bool(activities.visible_usage(user, study.tier)),
            any(each.time_us for each in board.labelled_time(user, study.tier)),
        )

    assert all(seen_by(owner))
    assert not any(seen_by(blind))


def test_only_its_assignee_edits_a_track(study, blind, owner):
    track = study.trial.tracks.get(assignee=blind)
    with pytest.raises(PermissionDenied, match="Only they"):
        tracks.edit_track(track, Edit(), owner)
    assert tracks.edit_track(track, Edit(), blind).number == 1
