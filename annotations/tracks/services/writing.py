"""One writer at a time for each track, without holding the database for long.

A small edit holds its track for one transaction. A large one claims the track, writes its rows
ahead in short transactions, and is published by raising `head`: readers go by that, so until then
they see nothing of it. What a failed writer leaves ahead is taken back before the next one begins.
"""

import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from datetime import timedelta

from django.db import connection, transaction
from django.db.models import QuerySet
from django.utils import timezone

from annotations.tracks.models import Label, Track
from harweb.errors import ConflictError
from harweb.jobs import identity
from harweb.jobs.turns import Turns

BATCH = 2_000
"""The most rows that one transaction writes."""
_SILENCE = timedelta(seconds=120)
_LONGEST_WAIT_S = 150
_LOOK_EVERY_S = 0.1


class _InterruptedError(ConflictError):
    def __init__(self) -> None:
        super().__init__("This track was changed or erased during the edit. Try again.")


def are_many(labels: QuerySet[Label], more: int = 0) -> bool:
    """Whether these and so many more are too many for one transaction."""
    return more + labels[: BATCH + 1].count() > BATCH


@dataclass
class Writer:
    track: Track
    claim: str = ""
    """Empty if the track is held by the open transaction."""
    turns: Turns = field(default_factory=Turns)

    @contextmanager
    def step(self) -> Iterator[None]:
        """Wrap each write of up to BATCH rows."""
        if not self.claim:
            yield
            return
        with self.turns.turn(), transaction.atomic():
            claimed = Track.objects.filter(pk=self.track.pk, claim=self.claim)
            if not claimed.update(claimed_at=timezone.now()):
                raise _InterruptedError
            yield

    def release(self) -> None:
        """In the last step."""
        Track.objects.filter(pk=self.track.pk).update(claim="", claimed_at=None)
        self.claim = self.track.claim = ""
        self.track.claimed_at = None


def release_together(writers: Sequence[Writer]) -> QuerySet[Track]:
    """In the last transaction of them all. Return their tracks, which it holds."""
    tracks = Track.objects.filter(pk__in=[each.track.pk for each in writers])
    claimed = tracks.filter(claim__in=[each.claim for each in writers])
    if claimed.update(claim="", claimed_at=None) < len(writers):
        raise _InterruptedError
    return tracks


@contextmanager
def writing(track: Track, ahead: bool = False, turns: Turns | None = None) -> Iterator[Writer]:
    """Bring `track` up to date, and keep others from editing it during the block.

    Inside a transaction nothing is written ahead, since that would free the database for nobody.
    """
    with ExitStack() as holding:
        is_nested = connection.in_atomic_block
        holding.enter_context(_alone_with(track))
        if is_nested or not ahead:
            yield Writer(track)
            return
        claim = _claim(track)
    try:
        yield Writer(track, claim, turns or Turns())
    finally:
        if Track.objects.filter(pk=track.pk, claim=claim).exists():
            _take_back(Writer(track, claim))


@contextmanager
def _alone_with(track: Track) -> Iterator[None]:
    """Open a transaction that holds the track, once nobody has a claim on it."""
    give_up_at = time.monotonic() + _LONGEST_WAIT_S
    while True:
        with transaction.atomic():
            track.hold()
            if not track.claim:
                yield
                return
            heir = Writer(track, _claim(track)) if _is_abandoned(track) else None
        if heir:
            _take_back(heir)
        elif connection.in_atomic_block or time.monotonic() > give_up_at:
            raise ConflictError("Many labels of this track are being written. Try again shortly.")
        else:
            time.sleep(_LOOK_EVERY_S)


def _claim(track: Track) -> str:
    claim = f"{uuid.uuid4().hex} {identity.this_process()}"
    Track.objects.filter(pk=track.pk).update(claim=claim, claimed_at=timezone.now())
    return claim


def _is_abandoned(track: Track) -> bool:
    is_silent = track.claimed_at is None or timezone.now() - track.claimed_at > _SILENCE
    return is_silent or identity.has_died(track.claim.partition(" ")[2])


def _take_back(writer: Writer) -> None:
    """Undo all that lies ahead of `head`. Whoever takes the claim over meanwhile finishes that."""
    with suppress(_InterruptedError):
        while writer.claim:
            with writer.step():
                writer.track.hold()
                head, ids = writer.track.head, writer.track.labels.values_list("pk", flat=True)
                past_end = writer.track.labels_past_end.filter(added_in__gt=head)
                if added := ids.filter(added_in__gt=head)[:BATCH]:
                    Label.objects.filter(pk__in=added).delete()
                elif removed := ids.filter(removed_in__gt=head)[:BATCH]:
                    Label.objects.filter(pk__in=removed).update(removed_in=None)
                elif beyond := past_end.values_list("pk", flat=True)[:BATCH]:
                    past_end.filter(pk__in=beyond).delete()
                else:
                    writer.release()
