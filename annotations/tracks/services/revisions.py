"""The only way in which a track's labels change: one edit, one revision.

Here an edit is checked against what others did meanwhile, and its author is only recorded. Who may
edit is checked by the services that call these: `editing`, approval, merging and ingest.
"""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db.models import F, OuterRef, Q, QuerySet
from django.shortcuts import get_object_or_404
from django.utils import timezone

from annotations.tracks.models import LOCKED, Label, LabelKind, Progress, Revision, Track, is_live
from annotations.tracks.services import checks, label_rows
from annotations.tracks.services.edits import Done, Edit, NewLabel, all_as_new
from annotations.tracks.services.writing import BATCH, Writer, are_many, release_together, writing
from harweb.accounts.models import User
from harweb.errors import ConflictError
from harweb.prepared import prepared

_PROGRESS = [each.name for each in Progress._meta.fields]


@prepared
def _revision_of(track_id: int, edit_id: str) -> QuerySet[Revision]:
    return Revision.objects.filter(track=track_id, edit_id=edit_id).order_by()


def apply_edit(
    track: Track, edit: Edit, author: User | None, despite_lock: bool = False
) -> Revision:
    """Add a revision and bring `track` up to date. An edit sent twice counts once."""
    with writing(track, ahead=len(edit.add) + len(edit.remove) > BATCH) as writer:
        if track.head and (repeated := _revision_of(track.pk, edit.edit_id)):
            return repeated[0]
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
            for name in _PROGRESS:
                setattr(track, name, getattr(revision, name))
            track.head = revision.number
            # A locked track keeps the time of its review, by which the board tells what came later.
            stamp = [] if track.is_locked else ["changed_at"]
            track.save(update_fields=["head", *_PROGRESS, *stamp])
            revision.save()
        return revision

    def _refuse_if_overtaken(self) -> None:
        """A claim keeps other edits out, but neither a review nor a change of the activities."""
        self.writer.track.hold()
        checks.refuse_if_locked(self.writer.track, self.despite_lock)
        checks.refuse_if_archived(self.activity_ids)


def publish_together(edits: Sequence[WrittenEdit]) -> None:
    """Publish each, in the open transaction, with a few queries however many tracks there are.

    The writers' `track` objects are left as they were.
    """
    ahead = []
    for each in edits:
        if each.writer.claim and each.despite_lock:
            ahead.append(each)
        else:
            each.publish()
    tracks = release_together([each.writer for each in ahead])
    checks.refuse_if_archived({pk for each in ahead for pk in each.activity_ids})
    Revision.objects.bulk_create(each.revision for each in ahead)
    newest = Revision.objects.filter(track=OuterRef("pk"), number=OuterRef("head") + 1).order_by()
    tracks.update(head=F("head") + 1, **{name: newest.values(name) for name in _PROGRESS})
    tracks.exclude(state__in=LOCKED).update(changed_at=timezone.now())


def write_edit(
    writer: Writer, edit: Edit, author: User | None, despite_lock: bool = False
) -> WrittenEdit:
    """Before its first revision a track has no labels to ask the database about."""
    track = writer.track
    checks.refuse_if_locked(track, despite_lock)
    base = track.head if edit.base is None else edit.base
    if base > track.head:
        raise ConflictError(f"This track has no revision {base}. Load it again.")
    checks.refuse_unseen_done(track, edit)
    checks.refuse_unseen_alignment(track, edit)
    added = checks.checked_labels(track, edit)
    removed = label_rows.remove(writer, edit.remove, base)
    checks.refuse_reused_uids(track, added)
    for kind in (LabelKind.ACTIVITY, LabelKind.IGNORED):
        checks.refuse_overlaps(track, [label for label in added if label.kind == kind])
    label_rows.insert(writer, added)

    done = edit.done or Done.of(track)
    labelled_until_us, implied_done_us = label_rows.last_ends_us(track, added)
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


def labels_at(track: Track, revision: int | None = None) -> QuerySet[Label]:
    """Return the labels as they stood at a revision, by default `track.head`, in time order."""
    return alive_at(track.pk, track.head if revision is None else revision)


def alive_at(track_id: int, number: int) -> QuerySet[Label]:
    stay = Q(removed_in=None) | Q(removed_in__gt=number)
    alive = Label.objects.filter(stay, track=track_id, added_in__lte=number)
    return alive.order_by("start_us", "id")


def replacement(track: Track, labels: Sequence[NewLabel], done: Done, summary: str) -> Edit:
    """Return the edit that leaves just these labels, for the track's writer."""
    if not track.head:
        return Edit(labels, (), done, summary, restores=True)
    present, wanted = set(all_as_new(label_rows.unremoved(track.pk))), set(labels)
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
    with writing(track, ahead=are_many(present, len(labels))) as writer:
        edit = replacement(track, labels, done, summary)
        return write_edit(writer, edit, author, despite_lock).publish()


def restore_revision(track: Track, number: int, author: User) -> Revision:
    """Bring an old state back as a new revision."""
    done = Done.of(get_object_or_404(track.revisions, number=number)) if number else Done()
    labels = all_as_new(labels_at(track, number))
    return replace_labels(track, labels, done, author, f"Restored revision {number}")
