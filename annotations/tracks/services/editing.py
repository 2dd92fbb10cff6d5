"""What a user does to a track's labels. Each function checks that the track is theirs to edit."""

from django.db.models import Max
from django.http import Http404

from annotations.activities.models import Tier
from annotations.core.time import US_PER_S
from annotations.services.tracks import require_editor, working_track
from annotations.tracks.models import Revision, Track
from annotations.tracks.services.edits import Edit
from annotations.tracks.services.revisions import apply_edit, restore_revision
from annotations.trials.models import Trial
from harweb.accounts.models import User
from harweb.errors import InputError
from harweb.projects.access import require
from harweb.roles import Role

_OVERHANG_US = US_PER_S
"""A script may round the trial's length up, or end on a whole window."""


def track_to_label(user: User, trial: Trial, tier: Tier) -> Track:
    """Return the user's assignment, or else the ground truth unless that is hidden from them."""
    require(user, trial.project_id, Role.ANNOTATOR)
    track = working_track(user, trial, tier)
    if track is None:
        raise Http404
    return track


def edit_track(track: Track, edit: Edit, user: User) -> Revision:
    require_editor(user, track)
    _refuse_labels_past_the_end(track, edit)
    return apply_edit(track, edit, user)


def _refuse_labels_past_the_end(track: Track, edit: Edit) -> None:
    """Labels that a file put there, or that a shortened trial left there, can still be changed."""
    end_us = max((label.end_us for label in edit.add), default=0)
    duration_us = track.trial.duration_us
    if end_us <= duration_us + _OVERHANG_US:
        return
    if end_us > (track.labels.aggregate(last=Max("end_us"))["last"] or 0):
        raise InputError(
            f"A label ends at {end_us / US_PER_S:g} s, but {track.trial} ends at "
            f"{duration_us / US_PER_S:g} s. Give times in seconds from the trial's start."
        )


def restore_track(track: Track, number: int, user: User) -> Revision:
    require_editor(user, track)
    if number > track.head:
        raise Http404
    return restore_revision(track, number, user)
