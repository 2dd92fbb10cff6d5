"""The only way in which a track's labels change: one edit, one revision.

Here an edit is checked against what others did meanwhile, and its author is only recorded. Who may
edit is checked by the services that call these: `editing`, approval, merging and ingest.
"""

import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from itertools import pairwise
from typing import Any, TypeVar

from django.db import connection
from django.db.models import Q, QuerySet
from django.shortcuts import get_object_or_404

from annotations.activities.models import Activity
from annotations.signals.recording import Alignment
from annotations.tracks.models import Label, LabelKind, Origin, Progress, Revision, Track, is_live
from annotations.tracks.services.writing import BATCH, Writer, writing
from harweb import limits
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError

T = TypeVar("T")


def new_id() -> str:
    return uuid.uuid4().hex


@dataclass(frozen=True)
class NewLabel:
    start_us: int
    end_us: int
    activity_id: int | None = None
    kind: str = LabelKind.ACTIVITY
    origin: str = Origin.PERSON
    text: str = ""
    uid: str = field(default_factory=new_id)


@dataclass(frozen=True)
class Done:
    finished: bool = False
    until_us: int | None = None
    """None means up to the last label that is not a model's."""

    @classmethod
    def of(cls, progress: Progress) -> "Done":
        return cls(progress.finished, progress.done_until_us)


@dataclass(frozen=True)
class Edit:
    """To change a label, remove it and add it again under the same uid."""

    add: Sequence[NewLabel] = ()
    remove: Sequence[str] = ()
    done: Done | None = None
    summary: str = ""
    base: int | None = None
    """The last revision that the sender has taken in. None means the newest."""
    edit_id: str = field(default_factory=new_id)
    previous_done: Done | None = None
    """What the sender saw, if `done` is not to replace anything else."""
    alignments: Mapping[int, Alignment] = field(default_factory=dict)
    """By stream id, those that the labels were drawn against."""
    restores: bool = False
    """Whether it brings an old version back, and with it activities that were deleted since."""


def apply_edit(
    track: Track, edit: Edit, author: User | None, despite_lock: bool = False
) -> Revision:
    """Add a revision and bring `track` up to date. An edit sent twice counts once."""
    with writing(track, ahead=len(edit.add) + len(edit.remove) > BATCH) as writer:
        if track.head and (repeated := track.revisions.filter(edit_id=edit.edit_id).first()):
            return repeated
        return write_edit(writer, edit, author, despite_lock).publish()


@dataclass(frozen=True)
class WrittenEdit:
    """Its rows are in place, and count once it is published, within its writer's block."""

    writer: Writer
    revision: Revision
    activity_ids: set[int]
    despite_lock: bool

    def publish(self) -> Revision:
        track, revision = self.writer.track, self.revision
        with self.writer.step():
            if self.writer.claim:
                self._refuse_if_overtaken()
                self.writer.release()
            progress = [each.name for each in Progress._meta.fields]
            for name in progress:
                setattr(track, name, getattr(revision, name))
            track.head = revision.number
            # A locked track keeps the time of its review, by which the board tells what came later.
            stamp = [] if track.is_locked else ["changed_at"]
            track.save(update_fields=["head", *progress, *stamp])
            revision.save()
        return revision

    def _refuse_if_overtaken(self) -> None:
        """A claim keeps other edits out, but neither a review nor a change of the activities."""
        self.writer.track.hold()
        _refuse_if_locked(self.writer.track, self.despite_lock)
        if gone := Activity.with_archived.filter(pk__in=self.activity_ids, archived=True).first():
            raise ConflictError(f"The activity {gone} was merged or deleted meanwhile. Try again.")


def write_edit(
    writer: Writer, edit: Edit, author: User | None, despite_lock: bool = False
) -> WrittenEdit:
    """Before its first revision a track has no labels to ask the database about."""
    track = writer.track
    _refuse_if_locked(track, despite_lock)
    base = track.head if edit.base is None else edit.base
    if base > track.head:
        raise ConflictError(f"This track has no revision {base}. Load it again.")
    _refuse_unseen_done(track, edit)
    _refuse_unseen_alignment(track, edit)
    added = _checked_labels(track, edit)
    removed = _remove(writer, edit, base)
    _refuse_reused_uids(track, added)
    for kind in (LabelKind.ACTIVITY, LabelKind.IGNORED):
        _refuse_overlaps(track, [label for label in added if label.kind == kind])
    _insert(writer, added)

    done = edit.done or Done.of(track)
    labelled_until_us, implied_done_us = _last_ends_us(track, added)
    revision = Revision(
        track=track,
        number=track.head + 1,
        base=base,
        edit_id=edit.edit_id,
        author=author,
        summary=edit.summary[:200],
        added=len(added),
        removed=removed,
        finished=done.finished,
        done_until_us=done.until_us,
        labelled_until_us=labelled_until_us,
        implied_done_us=implied_done_us,
    )
    activity_ids = {label.activity_id for label in added if label.activity_id}
    return WrittenEdit(writer, revision, activity_ids, despite_lock)


def _refuse_if_locked(track: Track, despite_lock: bool) -> None:
    if track.is_locked and not despite_lock:
        raise ConflictError(f"This track is {track.state} and locked. A reviewer can send it back.")


def _refuse_unseen_done(track: Track, edit: Edit) -> None:
    if edit.done and edit.previous_done and Done.of(track) not in (edit.previous_done, edit.done):
        raise ConflictError("Someone else has changed how much of this trial is done.")


def _refuse_unseen_alignment(track: Track, edit: Edit) -> None:
    if not (edit.add and edit.alignments):
        return
    for stream in track.trial.streams.only("trial", "name", "offset_us", "drift_ppm"):
        if edit.alignments.get(stream.pk, stream.alignment) != stream.alignment:
            raise ConflictError(f"{stream} was aligned anew after these labels were drawn.")


def _last_ends_us(track: Track, added: list[NewLabel]) -> tuple[int, int]:
    """Return where the last activity ends, and the last that is not model-labelled."""
    if not track.head:
        ends = [(each.end_us, each.origin) for each in added if each.kind == LabelKind.ACTIVITY]
        by_people = [end_us for end_us, origin in ends if origin != Origin.MODEL]
        return max(ends, default=(0,))[0], max(by_people, default=0)
    latest = _live(track).filter(kind=LabelKind.ACTIVITY).order_by("-end_us")
    end_us, origin = latest.values_list("end_us", "origin").first() or (0, "")
    if origin != Origin.MODEL:
        return end_us, end_us
    return end_us, latest.exclude(origin=origin).values_list("end_us", flat=True).first() or 0


def _live(track: Track) -> QuerySet[Label]:
    """As its writer sees them: with what is written ahead."""
    return Label.objects.filter(track=track, removed_in=None)


def _batches(rows: Sequence[T]) -> Iterator[Sequence[T]]:
    return (rows[start : start + BATCH] for start in range(0, len(rows), BATCH))


def _live_with_uids(track: Track, uids: Sequence[str]) -> Iterator[list[tuple[int, int]]]:
    """Yield their ids and `added_in`. Unordered, SQLite would go through the whole track."""
    in_order = _live(track).order_by("uid").values_list("pk", "added_in")
    return (list(in_order.filter(uid__in=batch)) for batch in _batches(uids))


def _checked_labels(track: Track, edit: Edit) -> list[NewLabel]:
    labels = edit.add
    limits.LABELS.check(len(labels))
    wanted = {label.activity_id for label in labels if label.kind == LabelKind.ACTIVITY}
    in_use = Activity.objects.filter(tier=track.tier_id, merged_into=None).order_by()
    present = set(in_use.values_list("pk", flat=True)) if wanted else set()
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


def _insert(writer: Writer, labels: list[NewLabel]) -> None:
    """In plain SQL: making a model of each row takes several times as long as storing it."""
    statement = (
        f"INSERT INTO {Label._meta.db_table} "
        "(track_id, added_in, uid, text, kind, origin, start_us, end_us, activity_id) "
        "VALUES (%s, %s, %s, %s, %s, %s, %s, %s, %s)"
    )
    place = writer.track.pk, writer.track.head + 1
    for batch in _batches(labels):
        rows = [
            (
                *place,
                *(label.uid, label.text, str(label.kind), str(label.origin)),
                *(int(label.start_us), int(label.end_us), label.activity_id),
            )
            for label in batch
        ]
        with writer.step(), connection.cursor() as cursor:
            cursor.executemany(statement, rows)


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


def _remove(writer: Writer, edit: Edit, base: int) -> int:
    if not (uids := list(dict.fromkeys(edit.remove))):
        return 0
    track, removed = writer.track, 0
    for batch in _live_with_uids(track, uids):
        seen = Label.objects.filter(pk__in=[pk for pk, added_in in batch if added_in <= base])
        with writer.step():
            removed += seen.update(removed_in=track.head + 1)
    if removed < len(uids):
        raise ConflictError("Someone else has changed or deleted a label that this edit changes.")
    return removed


def _refuse_reused_uids(track: Track, added: list[NewLabel]) -> None:
    uids = [label.uid for label in added]
    if len(set(uids)) < len(uids):
        raise InputError("Two labels of this edit have the same uid. Give each its own.")
    if track.head and any(_live_with_uids(track, uids)):
        raise ConflictError("A label with this uid is already there. Remove it in the same edit.")


def _refuse_overlaps(track: Track, added: list[NewLabel]) -> None:
    if not added:
        return
    spans = [(label.start_us, label.end_us, True) for label in added]
    if track.head:
        around = _live(track).filter(
            kind=added[0].kind,
            start_us__lt=max(label.end_us for label in added),
            end_us__gt=min(label.start_us for label in added),
        )
        spans += [(start, end, False) for start, end in around.values_list("start_us", "end_us")]
    for (_, end, first_is_new), (start, _, second_is_new) in pairwise(sorted(spans)):
        if start < end and first_is_new and second_is_new:
            raise InputError(f"Two labels of this edit overlap at {start / 1e6:g} s. Trim one.")
        if start < end:
            raise ConflictError(f"Another label already covers {start / 1e6:g} s.")


def labels_at(track: Track, revision: int | None = None) -> QuerySet[Label]:
    """Return the labels as they stood at a revision, by default `track.head`, in time order."""
    number = track.head if revision is None else revision
    alive = Q(removed_in=None) | Q(removed_in__gt=number)
    return Label.objects.filter(alive, track=track, added_in__lte=number).order_by("start_us", "id")


def as_new(label: Label, **changes: Any) -> NewLabel:
    values = {each.name: getattr(label, each.name) for each in fields(NewLabel)}
    return NewLabel(**values | changes)


def all_as_new(labels: QuerySet[Label]) -> list[NewLabel]:
    return [NewLabel(*row) for row in labels.values_list(*(each.name for each in fields(NewLabel)))]


def replacement(track: Track, labels: Sequence[NewLabel], done: Done, summary: str) -> Edit:
    """Return the edit that leaves just these labels, for the track's writer."""
    if not track.head:
        return Edit(labels, (), done, summary, restores=True)
    present, wanted = set(all_as_new(_live(track))), set(labels)
    remove = sorted(label.uid for label in present - wanted)
    add = [label for label in labels if label not in present]
    return Edit(add, remove, done, summary, restores=True)


def replace_labels(
    track: Track,
    labels: Sequence[NewLabel],
    done: Done,
    author: User | None,
    summary: str,
    despite_lock: bool = False,
) -> Revision:
    """Make the track hold just these labels, leaving alone those that it holds already."""
    present = Label.objects.filter(is_live(), track=track)
    with writing(track, ahead=len(labels) + present[: BATCH + 1].count() > BATCH) as writer:
        edit = replacement(track, labels, done, summary)
        return write_edit(writer, edit, author, despite_lock).publish()


def restore_revision(track: Track, number: int, author: User) -> Revision:
    """Bring an old state back as a new revision."""
    done = Done.of(get_object_or_404(track.revisions, number=number)) if number else Done()
    labels = all_as_new(labels_at(track, number))
    return replace_labels(track, labels, done, author, f"Restored revision {number}")
