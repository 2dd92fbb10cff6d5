"""Why an edit is refused: it is wrong in itself, or clashes with what others did meanwhile."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from annotations.activities.models import Activity
from annotations.signals.recording import Alignment
from annotations.tracks.models import LabelKind, Track
from annotations.tracks.services import label_rows
from annotations.tracks.services.edits import Done, Edit, NewLabel
from annotations.trials.models import Stream
from harweb import limits
from harweb.errors import ConflictError, InputError
from harweb.prepared import prepared


def refuse_if_locked(track: Track, despite_lock: bool) -> None:
    if track.is_locked and not despite_lock:
        raise ConflictError(f"This track is {track.state} and locked. A reviewer can send it back.")


def refuse_if_archived(activity_ids: set[int]) -> None:
    if gone := Activity.with_archived.filter(pk__in=activity_ids, archived=True).first():
        raise ConflictError(f"The activity {gone} was merged or deleted meanwhile. Try again.")


def refuse_unseen_done(track: Track, edit: Edit) -> None:
    if edit.done and edit.previous_done and Done.of(track) not in (edit.previous_done, edit.done):
        raise ConflictError("Someone else has changed how much of this trial is done.")


def refuse_unseen_alignment(track: Track, edit: Edit) -> None:
    if not (edit.add and edit.alignments):
        return
    for pk, name, *alignment in _alignments(track.trial_id):
        if pk in edit.alignments and edit.alignments[pk] != Alignment(*alignment):
            raise ConflictError(f"{name} was aligned anew after these labels were drawn.")


@prepared
def _alignments(trial_id: int) -> QuerySet[Stream, Any]:
    return Stream.objects.filter(trial=trial_id).values_list("pk", "name", "offset_us", "drift_ppm")


@prepared
def _activities_in_use(tier_id: int) -> QuerySet[Activity, int]:
    in_use = Activity.objects.filter(tier=tier_id, merged_into=None)
    return in_use.order_by().values_list("pk", flat=True)


def checked_labels(track: Track, edit: Edit) -> list[NewLabel]:
    labels = edit.add
    limits.LABELS.check(len(labels))
    wanted = {label.activity_id for label in labels if label.kind == LabelKind.ACTIVITY}
    present = set(_activities_in_use(track.tier_id)) if wanted else set()
    usable = {
        pk: pk if pk in present else _usable_activity(track, pk, edit.restores).pk for pk in wanted
    }
    for label in labels:
        shortest_us = 0 if label.kind == LabelKind.MARKER else 1
        if label.start_us < 0 or label.end_us - label.start_us < shortest_us:
            raise InputError(
                f"A label cannot run from {label.start_us / 1e6:g} s to {label.end_us / 1e6:g} s. "
                "It starts at zero or later, and ends after it starts."
            )
    ids = (usable[e.activity_id] if e.kind == LabelKind.ACTIVITY else None for e in labels)
    return [
        label if label.activity_id == pk else replace(label, activity_id=pk)
        for label, pk in zip(labels, ids, strict=True)
    ]


def _usable_activity(track: Track, pk: int | None, restores: bool) -> Activity:
    """An undo, a restore or an edit made offline may name an activity that has since gone."""
    if pk is None:
        raise InputError("A label needs an activity, unless its kind is ignored or marker.")
    activities = Activity.with_archived.filter(tier=track.tier_id)
    activity = get_object_or_404(activities, pk=pk)
    while activity.merged_into:
        activity = activity.merged_into
    if not activity.archived:
        return activity
    if namesake := activities.filter(key=activity.key, archived=False).first():
        return namesake
    if not restores:
        raise ConflictError(
            f"The activity {activity} has been deleted. Choose another, or have it added again."
        )
    activity.archived, activity.hotkey = False, ""
    activity.save()
    return activity


def refuse_reused_uids(track: Track, added: list[NewLabel]) -> None:
    uids = [label.uid for label in added]
    if len(set(uids)) < len(uids):
        raise InputError("Two labels of this edit have the same uid. Give each its own.")
    if track.head and any(label_rows.with_uids(track, uids)):
        raise ConflictError("A label with this uid is already there. Remove it in the same edit.")


def refuse_overlaps(track: Track, added: list[NewLabel]) -> None:
    if not added:
        return
    spans = [(label.start_us, label.end_us, True) for label in added]
    if track.head:
        start_us, end_us = min(spans)[0], max(label.end_us for label in added)
        around = label_rows.spans_within(track.pk, str(added[0].kind), start_us, end_us)
        spans += [(start, end, False) for start, end in around]
    for (_, end, first_is_new), (start, _, second_is_new) in pairwise(sorted(spans)):
        if start < end and first_is_new and second_is_new:
            raise InputError(f"Two labels of this edit overlap at {start / 1e6:g} s. Trim one.")
        if start < end:
            raise ConflictError(f"Another label already covers {start / 1e6:g} s.")
