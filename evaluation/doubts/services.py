"""The queue of doubtful labels: filling it, and fixing or dismissing each."""

from typing import TypedDict

from django.db import transaction
from django.db.models import OuterRef, QuerySet, Subquery

from annotations.activities.models import Tier
from annotations.services.tracks import blind_trial_ids, refuse_if_blind, truth_track
from annotations.tracks.models import LabelKind, Origin
from annotations.tracks.services.edits import Edit, NewLabel, as_new, new_id
from annotations.tracks.services.revisions import apply_edit, labels_at
from annotations.trials.services.loading import truth_tracks
from evaluation.doubts.models import DoubtfulLabel, DoubtState
from evaluation.experiments.track_features import TrackRevision
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.jobs.ledger import start_job
from harweb.jobs.models import Job
from harweb.projects.access import require
from harweb.projects.audit import key_of, record
from harweb.roles import Role

FIND_DOUBTS = "doubts"


class SearchArguments(TypedDict):
    tier: int
    revisions: list[TrackRevision]


def last_search(tier: Tier) -> Job | None:
    return tier.project.jobs.filter(kind=FIND_DOUBTS, about=key_of(tier)).first()


def start_search(tier: Tier, user: User, link: str) -> Job:
    require(user, tier.project_id, Role.REVIEWER)
    if (running := last_search(tier)) and running.is_unfinished:
        return running
    labelled = truth_tracks(tier).filter(labelled_until_us__gt=0).order_by("trial")
    if not labelled:
        raise InputError("There are no labels to check yet. Label some trials first.")
    arguments = SearchArguments(tier=tier.pk, revisions=list(labelled.values_list("pk", "head")))
    title = "Looking for doubtful labels"
    return start_job(
        FIND_DOUBTS, title, arguments, project=tier.project, user=user, link=link, about=tier
    )


def queue_of(user: User, tier: Tier) -> QuerySet[DoubtfulLabel]:
    """Return the open doubts, the most doubtful first."""
    require(user, tier.project_id, Role.VIEWER)
    doubts = tier.doubts.filter(state=DoubtState.OPEN, trial__deleted_at=None)
    doubts = doubts.exclude(trial__in=blind_trial_ids(user, tier.project_id))
    truth = tier.tracks.filter(trial=OuterRef("trial"), is_truth=True)
    # It fills the cached property, so a list of links needs no query for each.
    doubts = doubts.annotate(truth_id=Subquery(truth.values("pk")))  # type: ignore[no-redef]
    return doubts.select_related("trial__subject", "labelled", "suggested")


def next_in(queue: QuerySet[DoubtfulLabel], doubt: DoubtfulLabel) -> DoubtfulLabel | None:
    later = queue.filter(score__lte=doubt.score).exclude(score=doubt.score, pk__lte=doubt.pk)
    return later.first()


def refill(tier: Tier, found: list[DoubtfulLabel]) -> None:
    """Replace the open doubts. What someone has dismissed does not come back."""
    tier.doubts.exclude(state=DoubtState.DISMISSED).delete()
    dismissed = list(tier.doubts.all())
    DoubtfulLabel.objects.bulk_create(
        doubt for doubt in found if not any(_is_much_the_same(doubt, old) for old in dismissed)
    )


def _is_much_the_same(new: DoubtfulLabel, old: DoubtfulLabel) -> bool:
    shared_us = min(new.end_us, old.end_us) - max(new.start_us, old.start_us)
    same_label = (new.trial_id, new.labelled_id) == (old.trial_id, old.labelled_id)
    return same_label and 2 * shared_us > new.end_us - new.start_us


@transaction.atomic
def settle(doubt: DoubtfulLabel, state: str, user: User) -> None:
    require(user, doubt.trial.project_id, Role.ANNOTATOR)
    refuse_if_blind(user, [doubt.trial_id])
    if not DoubtfulLabel.objects.filter(pk=doubt.pk, state=DoubtState.OPEN).update(state=state):
        raise ConflictError("Someone has settled this doubt already.")
    if state == DoubtState.FIXED:
        _relabel(doubt, user)
    doubt.state = state
    record(doubt.trial.project, user, f"{state} a doubtful label in {doubt.trial}", doubt.trial)


def _relabel(doubt: DoubtfulLabel, user: User) -> None:
    truth = truth_track(doubt.trial, doubt.tier)
    start_us, end_us = doubt.start_us, doubt.end_us
    under = list(
        labels_at(truth).filter(kind=LabelKind.ACTIVITY, start_us__lt=end_us, end_us__gt=start_us)
    )
    if {label.activity_id for label in under} != {doubt.labelled_id} - {None}:
        raise ConflictError("This stretch has been relabelled since. Dismiss the doubt.")
    add = [as_new(each, end_us=start_us) for each in under if each.start_us < start_us]
    add += [as_new(each, start_us=end_us, uid=new_id()) for each in under if each.end_us > end_us]
    if doubt.suggested_id:
        add.append(NewLabel(start_us, end_us, doubt.suggested_id, origin=Origin.MODEL))
    remove = [label.uid for label in under]
    apply_edit(truth, Edit(add, remove, summary="Fixed a doubtful label", base=truth.head), user)
