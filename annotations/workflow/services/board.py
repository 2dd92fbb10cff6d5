"""The state of a study at a glance: each trial's review state, and the time labelled."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

from django.db.models import Prefetch, QuerySet, prefetch_related_objects

from annotations.activities.models import Activity, Tier
from annotations.activities.services import Usage, usage
from annotations.services.tracks import without_hidden
from annotations.tracks.models import Track, TrackState
from annotations.trials.models import Trial
from annotations.trials.services.loading import truth_tracks
from harweb.accounts.models import User
from harweb.projects.access import require
from harweb.roles import Role

STATES = {
    "open": "Not started",
    "assigned": "Assigned",
    "draft": "In progress",
    "sent_back": "Sent back",
    "submitted": "Submitted",
    "labelled": "Labelled",
    "approved": "Approved",
}
_THIN_BELOW_MEDIAN = 0.25


@dataclass(frozen=True)
class BoardCell:
    trial: Trial
    state: str
    assignments: list[Track]

    @property
    def state_name(self) -> str:
        return STATES[self.state]


@dataclass(frozen=True)
class LabelledTime:
    activity: Activity
    time_us: int
    labels: int
    trials: int
    thin: bool
    """It has under a quarter of the median activity's time."""


def state_of(tracks: Sequence[Track]) -> str:
    truth = next((track for track in tracks if track.is_truth), None)
    worked = [track for track in tracks if track.assignee_id or track.is_truth]
    if truth and truth.state == TrackState.APPROVED:
        later = {track.state for track in worked if track.changed_at > truth.changed_at}
        reopened = (TrackState.SENT_BACK, TrackState.SUBMITTED)
        return next((state.value for state in reopened if state in later), "approved")
    for state in (TrackState.SENT_BACK, TrackState.SUBMITTED):
        if any(track.state == state for track in worked):
            return state.value
    if assigned := [track for track in worked if track.assignee_id]:
        return "draft" if any(track.head for track in assigned) else "assigned"
    if truth and truth.head:
        return "labelled" if truth.finished else "draft"
    return "open"


def cells(user: User, tier: Tier, trials: QuerySet[Trial] | Sequence[Trial]) -> list[BoardCell]:
    require(user, tier.project_id, Role.VIEWER)
    found = list(trials)
    visible = without_hidden(user, tier.tracks.select_related("assignee"))
    prefetch_related_objects(found, "subject", Prefetch("tracks", visible))
    return [
        BoardCell(trial, state_of(tracks), [track for track in tracks if track.assignee_id])
        for trial in found
        for tracks in [list(trial.tracks.all())]
    ]


def labelled_time(user: User, tier: Tier) -> list[LabelledTime]:
    """Return each activity's share of the ground truth, longest first."""
    require(user, tier.project_id, Role.VIEWER)
    used = usage(without_hidden(user, truth_tracks(tier)))
    nothing = Usage(time_us=0, labels=0, trials=0)
    totals = [(activity, used.get(activity.pk, nothing)) for activity in tier.activities.all()]
    typical_us = median([total["time_us"] for _, total in totals] or [0])
    times = [
        LabelledTime(
            activity,
            int(total["time_us"]),
            total["labels"],
            total["trials"],
            thin=total["time_us"] < _THIN_BELOW_MEDIAN * float(typical_us),
        )
        for activity, total in totals
    ]
    return sorted(times, key=lambda each: -each.time_us)
