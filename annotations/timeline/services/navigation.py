"""Where the timeline's "next" and "previous" lead."""

from django.db.models import Q
from django.urls import reverse

from annotations.activities.models import Tier
from annotations.tracks.models import Track, TrackState
from annotations.trials.models import Trial
from harweb.accounts.models import User


def is_assignment(user: User, track: Track | None) -> bool:
    return track is not None and track.assignee_id == user.pk


def neighbours(user: User, trial: Trial, tier: Tier, track: Track | None) -> dict[str, str | None]:
    """An assignment leads only to the user's other assignments, never to a shared ground truth."""
    step = _assignment if is_assignment(user, track) else _trial
    return {"next": step(user, trial, tier, "gt"), "previous": step(user, trial, tier, "lt")}


def _beyond(trial: Trial, side: str) -> Q:
    """Trials that are listed after this one, for the side "gt", or before it, for "lt"."""
    of_its_subject = Q(subject=trial.subject, **{f"name__{side}": trial.name})
    return Q(**{f"subject__name__{side}": trial.subject.name}) | of_its_subject


def _trial(_user: User, trial: Trial, tier: Tier, side: str) -> str | None:
    trials = trial.project.trials.filter(_beyond(trial, side)).values_list("pk", flat=True)
    pk = trials.first() if side == "gt" else trials.last()
    return f"{reverse('timeline', args=[pk])}?tier={tier.pk}" if pk else None


def _assignment(user: User, trial: Trial, tier: Tier, side: str) -> str | None:
    in_other_trials = Q(trial__in=trial.project.trials.filter(_beyond(trial, side)))
    in_other_tiers = Q(trial=trial, **{f"tier__pk__{side}": tier.pk})
    tracks = (
        Track.objects.filter(in_other_trials | in_other_tiers, assignee=user)
        .exclude(state=TrackState.APPROVED)
        .order_by("trial__subject__name", "trial__name", "tier")
    )
    track = tracks.first() if side == "gt" else tracks.last()
    return track.get_absolute_url() if track else None
