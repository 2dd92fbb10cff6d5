"""What a user may do next with a track, and which tracks they may compare."""

from dataclasses import dataclass

from annotations.activities.models import Tier
from annotations.services.tracks import (
    is_blind,
    may_edit,
    refuse_if_blind,
    require_track,
    truth_track,
    visible_tracks,
)
from annotations.tracks.models import Track, TrackState
from annotations.trials.models import Trial
from harweb.accounts.models import User
from harweb.projects.access import has_role, require
from harweb.roles import Role


@dataclass(frozen=True)
class ReviewOptions:
    actions: list[str]
    """Of submit, approve and send-back."""
    blind: bool
    may_compare: bool


def review_options(user: User, track: Track) -> ReviewOptions | None:
    """Return None where there is nothing to review, as for someone who works alone."""
    require_track(user, track, Role.VIEWER)
    trial = track.trial
    others = tracks_to_compare(user, trial, track.tier)
    works_alone = not trial.project.members.exclude(user=user).exists()
    if works_alone and not (others or track.assignee or track.is_locked):
        return None
    blind = is_blind(user, trial)
    reviews = has_role(user, trial.project_id, Role.REVIEWER) and not blind
    allowed = {
        "submit": may_edit(user, track) and (track.assignee == user or not reviews),
        "approve": reviews
        and (track.state == TrackState.SUBMITTED or not (track.assignee or track.is_locked)),
        "send-back": reviews and track.is_locked,
    }
    actions = [action for action, offered in allowed.items() if offered]
    return ReviewOptions(actions, blind, may_compare=bool(others) and not blind)


def tracks_to_compare(user: User, trial: Trial, tier: Tier) -> list[Track]:
    """Return the tracks beside the ground truth that are begun and that the user may see."""
    require(user, trial.project_id, Role.VIEWER)
    return list(visible_tracks(user, trial).filter(tier=tier, is_truth=False, head__gt=0))


def track_to_adjudicate(user: User, trial: Trial, tier: Tier) -> Track:
    require(user, trial.project_id, Role.VIEWER)
    refuse_if_blind(user, [trial.pk])
    return truth_track(trial, tier)
