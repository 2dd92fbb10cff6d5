"""Assigning trials, and a track's way from draft to approved.

Approval copies a track into the trial's ground truth, as one revision of that. So the truth is
always an approved state, even while the track that it came from is reworked.
"""

from collections.abc import Sequence

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.urls import reverse

from annotations.activities.models import Tier
from annotations.services.tracks import (
    refuse_if_blind,
    require_editor,
    require_track,
    truth_track,
    visible_tracks,
    without_hidden,
)
from annotations.tracks.models import Label, Track, TrackState
from annotations.tracks.services.edits import Done, Edit
from annotations.tracks.services.leftovers import delete_labels_of
from annotations.tracks.services.revisions import apply_edit, write_edit
from annotations.tracks.services.writing import are_many, writing
from annotations.trials.models import Trial
from annotations.workflow.services.approval import concluding_edit, copying_edit
from harweb.accounts.models import User
from harweb.errors import ConfirmationError, ConflictError, InputError
from harweb.projects.access import has_role, projects_of, require
from harweb.projects.audit import record
from harweb.projects.models import Project
from harweb.projects.notifications import notify
from harweb.roles import Role


def members_with(project: Project, role: Role) -> QuerySet[User]:
    return User.objects.filter(memberships__project=project, memberships__role__in=role.and_above())


@transaction.atomic
def assign(
    tier: Tier,
    trials: Sequence[Trial],
    usernames: Sequence[str],
    blind: bool | None,
    by: User,
    ask: bool = False,
) -> list[Track]:
    """Give each person a track of their own on each trial.

    A repeat only sets `blind` anew, unless that is None. With `ask`, ending blindness is refused
    with a question.
    """
    project, tracks = tier.project, []
    require(by, project, Role.REVIEWER)
    for username in dict.fromkeys(usernames):
        person = User.objects.named(username)
        if person is None or not has_role(person, project, Role.ANNOTATOR):
            raise InputError(f"{username} cannot label here. Invite them as an annotator first.")
        if blind is False:
            _end_blindness(person, tier, trials, by, ask)
        for trial in trials:
            track, _ = Track.objects.update_or_create(
                trial=trial,
                tier=tier,
                assignee=person,
                defaults={"name": str(person)} | ({"blind": True} if blind else {}),
            )
            tracks.append(track)
        what = f"{len(trials)} trial{'s' * (len(trials) != 1)}{', blind,' * bool(blind)}"
        record(project, by, f"assigned {what} to {person}")
        if person != by:
            notify(project, [person], f"{by} assigned {what} to you", link=reverse("my-work"))
    return tracks


def _end_blindness(person: User, tier: Tier, trials: Sequence[Trial], by: User, ask: bool) -> None:
    if person == by:
        refuse_if_blind(by, {trial.pk for trial in trials})
    theirs = tier.tracks.filter(assignee=person, trial__in=trials, blind=True)
    blind = list(theirs.exclude(state=TrackState.APPROVED).select_related("trial__subject"))
    if blind and ask:
        others = f" and {len(blind) - 1} more of these trials" if blind[1:] else ""
        raise ConfirmationError(
            f"{person} is labelling {blind[0].trial}{others} blind. With Blind unticked, all "
            "whom you ticked would see other labels and predictions there.",
            {"label": "End the blindness", "send": {"ask": False}},
            {"label": "Keep what is blind", "send": {"blind": None}},
        )
    for track in blind:
        _record(track, by, "ended the blindness of")
    theirs.update(blind=False)


@transaction.atomic
def withdraw(track: Track, by: User) -> None:
    """End an assignment. Labels made for it stay, as a track under its labeller's name."""
    require_track(by, track, Role.REVIEWER)
    track.hold()
    refuse_if_blind(by, [track.trial_id])
    if track.assignee is None:
        raise ConflictError("This track is assigned to nobody.")
    _record(track, by, "withdrew the assignment of")
    if track.head:
        track.assignee, track.blind = None, False
        track.save()
    else:
        delete_labels_of([track.pk])  # Those written ahead.
        track.delete()


@transaction.atomic
def submit(track: Track, by: User) -> None:
    track.hold()
    require_editor(by, track)
    if track.is_locked:
        raise ConflictError(f"This track is {track.state} already.")
    if not track.finished and track.done_until_us is None:
        apply_edit(track, Edit(done=Done(finished=True), summary="Finished, by submitting"), by)
    siblings = track.trial.tracks.filter(tier=track.tier)
    # If the trial is settled already, no approval will come to end the blindness.
    track.blind &= not siblings.filter(is_truth=True, state=TrackState.APPROVED).exists()
    _set_state(track, TrackState.SUBMITTED)
    _record(track, by, "submitted")
    reviewers = members_with(track.trial.project, Role.REVIEWER).exclude(pk=by.pk)
    _notify(track, list(reviewers), f"{by} submitted {track.trial}")


def approve(
    track: Track,
    by: User,
    revision: int | None = None,
    replace: bool | None = None,
    undecided: str | None = None,
) -> None:
    """Make the track the ground truth, and lock both.

    `revision` is the one that was looked at. `replace` and `undecided` answer what approval asks.
    """
    require_track(by, track, Role.REVIEWER)
    refuse_if_blind(by, [track.trial_id])
    truth = track if track.is_truth else truth_track(track.trial, track.tier)
    involved = Label.objects.filter(track__trial=track.trial_id, track__tier=track.tier_id)
    with writing(truth, ahead=are_many(involved)) as writer:
        track.refresh_from_db()
        _refuse_if_not_ready(track, revision)
        seen = track.head
        if track.is_truth:
            edit = concluding_edit(truth, undecided)
        else:
            edit = copying_edit(track, truth, replace)
        written = edit and write_edit(writer, edit, by, despite_lock=True)
        with transaction.atomic():
            truth.hold()
            track.hold()
            _refuse_if_not_ready(track, seen)
            if written:
                written.publish()
            _mark_approved(track, truth, by)


def _refuse_if_not_ready(track: Track, revision: int | None) -> None:
    if revision not in (None, track.head):
        raise ConflictError("This track has changed since you opened it. Look at it again.")
    if track.assignee and not track.is_locked:
        raise ConflictError(f"{track.assignee} has not submitted this track yet.")
    if not track.head:
        raise ConflictError("Nothing is labelled here yet, so there is nothing to approve.")


def _mark_approved(track: Track, truth: Track, by: User) -> None:
    if not track.is_truth:
        truth.settled_ranges.all().delete()
        _set_state(truth, TrackState.APPROVED)
    _set_state(track, TrackState.APPROVED)
    # The trial is settled, so those who have handed in may see how.
    track.trial.tracks.filter(tier=track.tier, state=TrackState.SUBMITTED).update(blind=False)
    _record(track, by, "approved")
    if track.assignee:
        _notify(track, [track.assignee], f"{by} approved your labels of {track.trial}")


@transaction.atomic
def send_back(track: Track, by: User, reason: str) -> None:
    require_track(by, track, Role.REVIEWER)
    track.hold()
    if not track.is_locked:
        raise ConflictError("Only a submitted or approved track can be sent back.")
    _set_state(track, TrackState.SENT_BACK, reason)
    _record(track, by, "sent back")
    if track.assignee:
        _notify(track, [track.assignee], f"{by} sent {track.trial} back: {reason}")


def assignments_on(user: User, trial: Trial) -> QuerySet[Track]:
    require(user, trial.project_id, Role.VIEWER)
    return visible_tracks(user, trial).exclude(assignee=None)


def work_of(user: User) -> dict[str, QuerySet[Track]]:
    """Return what waits for someone: tracks `to_label`, and tracks `to_review`."""
    tracks = Track.objects.filter(trial__deleted_at=None).select_related(
        "trial__subject", "trial__project", "assignee"
    )
    approved_since = Track.objects.filter(
        trial=OuterRef("trial"),
        tier=OuterRef("tier"),
        is_truth=True,
        state=TrackState.APPROVED,
        changed_at__gte=OuterRef("changed_at"),
    )
    own = tracks.filter(
        assignee=user,
        state__in=(TrackState.SENT_BACK, TrackState.DRAFT),
        trial__project__in=projects_of(user, Role.ANNOTATOR),
    )
    submitted = tracks.filter(
        ~Exists(approved_since),
        state=TrackState.SUBMITTED,
        trial__project__in=projects_of(user, Role.REVIEWER),
    )
    return {
        "to_label": own.order_by("-state", "pk"),
        "to_review": without_hidden(user, submitted).order_by("changed_at"),
    }


def _set_state(track: Track, state: TrackState, note: str = "") -> None:
    track.state, track.review_note = state, note
    track.save()


def _record(track: Track, by: User, action: str) -> None:
    text = f"{action} {track.trial} ({track})"
    record(track.trial.project, by, text, about=track.trial, link=track.get_absolute_url())


def _notify(track: Track, people: list[User], text: str) -> None:
    notify(track.trial.project, people, text, about=track.trial, link=track.get_absolute_url())
