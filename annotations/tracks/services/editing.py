"""What a user does to a track's labels. Each function checks that the track is theirs to edit."""

from django.http import Http404

from annotations.activities.models import Tier
from annotations.services.tracks import require_editor, working_track
from annotations.tracks.models import Revision, Track
from annotations.tracks.services.revisions import Edit, apply_edit, restore_revision
from annotations.trials.models import Trial
from harweb.accounts.models import User
from harweb.projects.access import require
from harweb.roles import Role


def track_to_label(user: User, trial: Trial, tier: Tier) -> Track:
    """Return the user's assignment, or else the ground truth unless that is hidden from them."""
    require(user, trial.project_id, Role.ANNOTATOR)
    track = working_track(user, trial, tier)
    if track is None:
        raise Http404
    return track


def edit_track(track: Track, edit: Edit, user: User) -> Revision:
    require_editor(user, track)
    return apply_edit(track, edit, user)


def restore_track(track: Track, number: int, user: User) -> Revision:
    require_editor(user, track)
    if number > track.head:
        raise Http404
    return restore_revision(track, number, user)
