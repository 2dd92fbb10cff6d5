"""A track's labels as plain values in seconds. No model is made per row, as there may be many."""

from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from annotations.core.time import US_PER_S
from annotations.tracks.models import Label, Progress, Revision, Track
from annotations.tracks.services.revisions import alive_at, labels_at
from harweb.errors import ConflictError
from harweb.prepared import prepared

_COLUMNS = ("uid", "start_us", "end_us", "kind", "activity", "origin", "text")


def _plain(rows: Iterable[Any]) -> list[dict[str, Any]]:
    return [
        {
            "uid": uid,
            "start": start_us / US_PER_S,
            "end": end_us / US_PER_S,
            "kind": kind,
            "activity": activity,
            "origin": origin,
            "text": text,
        }
        for uid, start_us, end_us, kind, activity, origin, text in rows
    ]


def _progress(progress: Progress) -> dict[str, Any]:
    until_us = progress.done_until_us
    until = None if until_us is None else until_us / US_PER_S
    return {"done_until": until, "finished": progress.finished}


def state_at(track: Track, number: int | None) -> dict[str, Any]:
    """Return the labels at a revision, by default the newest. Revision 0 is the empty track."""
    number = track.head if number is None else number
    progress = get_object_or_404(track.revisions, number=number) if number else Track()
    labels = _plain(labels_at(track, number).values_list(*_COLUMNS))
    return {"revision": number, "labels": labels, **_progress(progress)}


@prepared
def _removed(track_id: int, since: int, head: int) -> QuerySet[Label, str]:
    were_there = Label.objects.filter(track=track_id, added_in__lte=since)
    went = were_there.filter(removed_in__gt=since, removed_in__lte=head)
    return went.values_list("uid", flat=True)


@prepared
def _added(track_id: int, since: int, head: int) -> QuerySet[Label, Any]:
    return alive_at(track_id, head).filter(added_in__gt=since).values_list(*_COLUMNS)


def changes_since(track: Track, since: int) -> dict[str, Any]:
    """Return what turns the labels of revision `since` into the newest."""
    if since > track.head:
        raise ConflictError(f"This track has no revision {since}. Load it again.")
    return {
        "revision": track.head,
        "removed": _removed(track.pk, since, track.head),
        "added": _plain(_added(track.pk, since, track.head)),
        **_progress(track),
    }


def history_of(
    track: Track, before: int | None, limit: int, edit_id: str | None = None
) -> tuple[list[Revision], bool]:
    """Return the revisions below a number, newest first, and whether there are older ones."""
    earlier = track.revisions.filter(number__lt=track.head + 1 if before is None else before)
    if edit_id:
        return list(earlier.filter(edit_id=edit_id)), False
    revisions = list(earlier.select_related("author")[:limit])
    return revisions, bool(revisions) and revisions[-1].number > 1


def difference_of(track: Track, number: int) -> dict[str, Any]:
    """Return the labels that one revision took out and put in."""
    labels = track.labels.order_by("start_us").values_list(*_COLUMNS)
    return {
        "removed_labels": _plain(labels.filter(removed_in=number)),
        "added_labels": _plain(labels.filter(added_in=number)),
    }
