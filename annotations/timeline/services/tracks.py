"""Which tracks the timeline shows to a user, and whether they may edit the open one."""

from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from annotations.activities.models import Tier
from annotations.activities.services import main_tier
from annotations.services.tracks import may_edit, visible_tracks, working_track
from annotations.tracks.models import Track
from annotations.trials.models import Trial
from harweb.accounts.models import User
from harweb.projects.access import has_role, require
from harweb.roles import Role


def track_to_open(
    user: User, trial: Trial, tier_id: int | None = None, track_id: int | None = None
) -> tuple[Tier, Track | None]:
    """With neither id, the tier is the first in which the user has an assignment."""
    require(user, trial.project_id, Role.VIEWER)
    if track_id:
        track = get_object_or_404(visible_tracks(user, trial), pk=track_id)
        return track.tier, track
    if tier_id:
        tier = get_object_or_404(trial.project.tiers, pk=tier_id)
    else:
        assigned = trial.tracks.filter(assignee=user).order_by("tier").first()
        tier = assigned.tier if assigned else main_tier(trial.project)
    return tier, working_track(user, trial, tier)


def tracks_to_choose_from(user: User, trial: Trial, tier: Tier) -> QuerySet[Track]:
    require(user, trial.project_id, Role.VIEWER)
    return visible_tracks(user, trial).filter(tier=tier)


def track_id_for_reference(user: User, trial: Trial, tier: Tier) -> int | None:
    """A tier that is not being edited shows the user's own track, or else the ground truth."""
    tracks = tracks_to_choose_from(user, trial, tier).filter(Q(assignee=user) | Q(is_truth=True))
    return tracks.values_list("pk", flat=True).last()


def read_only_reason(user: User, trial: Trial, track: Track | None) -> str:
    if not has_role(user, trial.project_id, Role.ANNOTATOR):
        return "Viewers cannot label. An owner can make you an annotator."
    if track is None:
        return "This tier of the trial is not assigned to you."
    if may_edit(user, track):
        return ""
    if track.is_locked:
        return f"This track is {track.state} and locked. A reviewer can send it back."
    return f"This track is {track.assignee or track}'s. Only they can change it."
