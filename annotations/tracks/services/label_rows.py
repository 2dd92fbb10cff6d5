"""A track's label rows as its writer sees and changes them: with what is written ahead."""

from collections.abc import Iterator, Sequence
from typing import Any, TypeVar

from django.db import connection
from django.db.models import QuerySet

from annotations.tracks.models import Label, LabelKind, Origin, Track
from annotations.tracks.services.edits import NewLabel
from annotations.tracks.services.writing import BATCH, Writer
from harweb.errors import ConflictError
from harweb.prepared import prepared

T = TypeVar("T")


def unremoved(track_id: int) -> QuerySet[Label]:
    return Label.objects.filter(track=track_id, removed_in=None)


def batches(rows: Sequence[T]) -> Iterator[Sequence[T]]:
    return (rows[start : start + BATCH] for start in range(0, len(rows), BATCH))


def _by_uid(track_id: int) -> QuerySet[Label, tuple[int, int]]:
    """Unordered, SQLite would go through the whole track."""
    return unremoved(track_id).order_by("uid").values_list("pk", "added_in")


@prepared
def _with_uid(track_id: int, uid: str) -> QuerySet[Label, tuple[int, int]]:
    return _by_uid(track_id).filter(uid=uid)


def with_uids(track: Track, uids: Sequence[str]) -> Iterator[list[tuple[int, int]]]:
    """Yield their ids and `added_in`, in batches."""
    if len(uids) == 1:
        return iter([_with_uid(track.pk, uids[0])])
    return (list(_by_uid(track.pk).filter(uid__in=batch)) for batch in batches(uids))


@prepared
def spans_within(
    track_id: int, kind: str, start_us: int, end_us: int
) -> QuerySet[Label, tuple[int, int]]:
    touching = unremoved(track_id).filter(kind=kind, start_us__lt=end_us, end_us__gt=start_us)
    return touching.values_list("start_us", "end_us")


@prepared
def _last_activity(track_id: int, *, by_people: bool) -> QuerySet[Label, Any]:
    labels = unremoved(track_id).filter(kind=LabelKind.ACTIVITY).order_by("-end_us")
    if by_people:
        labels = labels.exclude(origin=Origin.MODEL)
    return labels.values_list("end_us", "origin")[:1]


def last_ends_us(track: Track, added: list[NewLabel]) -> tuple[int, int]:
    """Return where the last activity ends, and the last that is not model-labelled."""
    if not track.head:
        ends = [(each.end_us, each.origin) for each in added if each.kind == LabelKind.ACTIVITY]
        by_people = [end_us for end_us, origin in ends if origin != Origin.MODEL]
        return max(ends, default=(0,))[0], max(by_people, default=0)
    [(end_us, origin)] = _last_activity(track.pk, by_people=False) or [(0, "")]
    if origin != Origin.MODEL:
        return end_us, end_us
    [(by_people_us, _)] = _last_activity(track.pk, by_people=True) or [(0, "")]
    return end_us, by_people_us


def insert(writer: Writer, labels: list[NewLabel]) -> None:
    """In plain SQL: making a model of each row takes several times as long as storing it."""
    statement = (
        f"INSERT INTO {Label._meta.db_table} "
        "(track_id, added_in, uid, text, kind, origin, start_us, end_us, activity_id) "
        "VALUES (%s, %s, %s, %s, %s, %s, %s, %s, %s)"
    )
    place = writer.track.pk, writer.track.head + 1
    for batch in batches(labels):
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


def remove(writer: Writer, uids: Sequence[str], base: int) -> int:
    """Return how many went. Each must have been there, as it is, at revision `base`."""
    if not (uids := list(dict.fromkeys(uids))):
        return 0
    track, removed = writer.track, 0
    for batch in with_uids(track, uids):
        seen = Label.objects.filter(pk__in=[pk for pk, added_in in batch if added_in <= base])
        with writer.step():
            removed += seen.update(removed_in=track.head + 1)
    if removed < len(uids):
        raise ConflictError("Someone else has changed or deleted a label that this edit changes.")
    return removed
