"""Which tracks a person sees and edits: the access rule, plus blind assignments."""

from collections.abc import Container, Iterator, Sequence
from contextlib import contextmanager

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.db.models import Q, QuerySet
from django.http import Http404

from annotations.activities.models import Tier
from annotations.tracks.models import Track, TrackState
from annotations.tracks.services.edits import Done, NewLabel
from annotations.tracks.services.revisions import replacement, write_edit
from annotations.tracks.services.writing import Writer, writing
from annotations.trials.models import Trial
from harweb.accounts.models import User
from harweb.prepared import prepared
from harweb.projects.access import fetcher, has_role, require
from harweb.projects.models import Project
from harweb.roles import Role

TRUTH_NAME = "Ground truth"
_fetch_track = fetcher(Track.objects.select_related("trial__subject", "trial__project", "tier"))


def _blinding(user_id: int, is_admin: bool) -> QuerySet[Track]:
    """An assignment blinds only while its annotator can go on with it."""
    tracks = Track.objects.filter(assignee=user_id, blind=True, trial__deleted_at=None)
    if not is_admin:
        tracks = tracks.filter(
            trial__project__members__user=user_id,
            trial__project__members__role__in=Role.ANNOTATOR.and_above(),
        )
    return tracks.exclude(state=TrackState.APPROVED)


def _blind_assignments(user: User) -> QuerySet[Track]:
    return _blinding(user.pk, user.is_admin)


@prepared
def _blinding_on(user_id: int, trial_id: int, *, is_admin: bool) -> QuerySet[Track, int]:
    tracks = _blinding(user_id, is_admin).filter(trial=trial_id)
    return tracks.order_by().values_list("pk", flat=True)


def blind_trial_ids(user: User, project: Project | int) -> set[int]:
    """Return the trials of which the user may see nobody else's labels, and no predictions."""
    return set(
        _blind_assignments(user).filter(trial__project=project).values_list("trial", flat=True)
    )


def is_blind(user: User, trial: Trial | int) -> bool:
    trial_id = trial if isinstance(trial, int) else trial.pk
    return bool(_blinding_on(user.pk, trial_id, is_admin=user.is_admin))


def refuse_if_blind(user: User, trial_ids: Container[int]) -> None:
    """Guard anything that would show labels or predictions of these trials."""
    for track in _blind_assignments(user).select_related("trial__subject"):
        if track.trial_id in trial_ids:
            raise PermissionDenied(
                f"You are labelling {track.trial} blind, and this would show other labels or "
                "predictions for it. It opens once your track is approved."
            )


def without_hidden(user: User, tracks: QuerySet[Track]) -> QuerySet[Track]:
    blind = _blind_assignments(user).order_by().values("trial")
    return tracks.filter(Q(assignee=user) | ~Q(trial__in=blind))


def visible_tracks(user: User, trial: Trial) -> QuerySet[Track]:
    return without_hidden(user, trial.tracks.all())


def fetch_track(user: User, pk: int, role: Role = Role.VIEWER) -> Track:
    track = _fetch_track(user, pk, Role.VIEWER)
    require_track(user, track, role)
    return track


def require_track(user: User, track: Track, role: Role) -> None:
    """A track that is hidden from the user does not exist."""
    if track.assignee_id != user.pk and is_blind(user, track.trial_id):
        raise Http404
    require(user, track.trial.project_id, role)


def _labeller_id(track: Track) -> int | None:
    """Return whose track it is, which withdrawing the assignment does not change.

    The ground truth is nobody's, and so is a track that an import made under its file's name.
    """
    if track.assignee_id or track.is_truth:
        return track.assignee_id
    first = track.revisions.last()
    return first.author_id if first and first.summary != import_summary(track.name) else None


def import_summary(name: str) -> str:
    return f"Imported {name}"[:200]


def _is_theirs_to_edit(user: User, track: Track) -> bool:
    return _labeller_id(track) in (None, user.pk) and has_role(
        user, track.trial.project_id, Role.ANNOTATOR
    )


def may_edit(user: User, track: Track) -> bool:
    return _is_theirs_to_edit(user, track) and not track.is_locked


def require_editor(user: User, track: Track) -> None:
    """A lock is left to `apply_edit`, so that an edit repeated after submitting is harmless."""
    require_track(user, track, Role.ANNOTATOR)
    _require_assignee(user, track)


def fetch_track_to_edit(user: User, pk: int) -> Track:
    track = fetch_track(user, pk, Role.ANNOTATOR)
    _require_assignee(user, track)
    return track


def _require_assignee(user: User, track: Track) -> None:
    if not _is_theirs_to_edit(user, track):
        raise PermissionDenied(f"This track is {track}'s. Only they can change it.")


def truth_track(trial: Trial, tier: Tier) -> Track:
    """Return the ground truth, which is empty, with no time done, until its first revision."""
    return Track.objects.get_or_create(
        trial=trial, tier=tier, is_truth=True, defaults={"name": TRUTH_NAME}
    )[0]


def working_track(user: User, trial: Trial, tier: Tier) -> Track | None:
    """Return the track that the timeline opens: the user's assignment, or else the truth."""
    visible = visible_tracks(user, trial).filter(tier=tier)
    if own := visible.filter(assignee=user).exclude(state=TrackState.APPROVED).first():
        return own
    if is_blind(user, trial):
        return None
    if has_role(user, trial.project_id, Role.ANNOTATOR):
        return truth_track(trial, tier)
    return visible.filter(is_truth=True).first()


def import_track(
    trial: Trial,
    tier: Tier,
    labels: Sequence[NewLabel],
    name: str,
    author: User | None = None,
    done: Done | None = None,
) -> Track:
    """Keep imported labels: as the ground truth if there is none yet, or else beside it."""
    with writing_import(trial, tier, name) as writer:
        edit = replacement(writer.track, labels, done or Done(finished=True), import_summary(name))
        return write_edit(writer, edit, author).publish().track


@contextmanager
def writing_import(trial: Trial, tier: Tier, name: str, replaces: bool = False) -> Iterator[Writer]:
    """Yield the writer of the track that an imported file's labels go to."""
    with writing(truth_track(trial, tier), ahead=True) as writer:
        if replaces or not (writer.track.head or writer.track.is_locked):
            yield writer
            return
    with writing_beside(trial, tier, name) as writer:
        yield writer


@contextmanager
def writing_beside(trial: Trial, tier: Tier, name: str) -> Iterator[Writer]:
    """Yield the writer of a new track, which is listed from its first revision on."""
    track = Track.objects.create(trial=trial, tier=tier, name=name[:200])
    try:
        with writing(track, ahead=True) as writer:
            yield writer
    finally:
        if not transaction.get_connection().in_atomic_block:
            Track.objects.filter(pk=track.pk, head=0).delete()
