"""What an adjudicator has decided, and what they have not.

The timeline puts the votes together, in static/workflow/disagreements.js. They are counted by the
same rules here, so that approval knows what is undecided whoever asks for it.
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import pairwise

from django.db import transaction

from annotations.services.tracks import require_editor
from annotations.tracks.models import LabelKind, Track
from annotations.tracks.services.revisions import labels_at
from annotations.workflow.models import SettledRange
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError

Range = tuple[int, int]
_NULL = "null"


@transaction.atomic
def set_settled(truth: Track, ranges: Sequence[Range], settled: bool, by: User) -> None:
    """Say that the ground truth is right in these ranges, or take that back."""
    require_editor(by, truth)
    if not truth.is_truth or truth.is_locked:
        raise ConflictError("Only a ground truth that is not locked can be adjudicated.")
    for start_us, end_us in ranges:
        if not 0 <= start_us < end_us:
            raise InputError("A range starts at zero or later, and ends after it starts.")
        truth.settled_ranges.filter(start_us=start_us, end_us=end_us).delete()
        if settled:
            SettledRange.objects.create(track=truth, start_us=start_us, end_us=end_us)


class _Votes:
    """What one track says at each moment."""

    def __init__(self, track: Track, done_us: int) -> None:
        rows = list(labels_at(track).values_list("kind", "start_us", "end_us", "activity"))
        self._done_us = done_us
        # Ignored time comes first, since it may lie over an activity.
        self._layers = [
            [(start, end, activity or kind) for each, start, end, activity in rows if each == kind]
            for kind in (LabelKind.IGNORED, LabelKind.ACTIVITY)
        ]
        self.edges = {done_us, *(at for layer in self._layers for row in layer for at in row[:2])}

    def at(self, time_us: int) -> int | str | None:
        """Return None where the track is not done."""
        for layer in self._layers:
            index = bisect_right(layer, time_us, key=lambda row: row[0]) - 1
            if index >= 0 and time_us < layer[index][1]:
                return layer[index][2]
        return _NULL if time_us < self._done_us else None


def undecided(truth: Track, tracks: Sequence[Track], done_us: int) -> list[Range]:
    """Return the time up to `done_us` that is NULL though no majority and no person said so."""
    if len(tracks) < 2:
        return []
    sides = [_Votes(track, track.done_us(truth.trial.duration_us)) for track in tracks]
    present = _Votes(truth, done_us)
    settled = _joined(truth.settled_ranges.values_list("start_us", "end_us"))
    settled_edges = [at for each in settled for at in each]
    edges = present.edges.union([0], settled_edges, *(side.edges for side in sides))
    return _joined(
        (start_us, end_us)
        for start_us, end_us in pairwise(sorted(edges))
        if present.at(start_us) == _NULL
        and bisect_right(settled_edges, start_us) % 2 == 0
        and _has_no_majority_for_null([side.at(start_us) for side in sides])
    )


def _has_no_majority_for_null(votes: list[int | str | None]) -> bool:
    counts = Counter(vote for vote in votes if vote is not None)
    for_null = counts.pop(_NULL, 0)
    return any(count >= for_null for count in counts.values())


def _joined(ranges: Iterable[Range]) -> list[Range]:
    runs: list[Range] = []
    for start_us, end_us in ranges:
        if runs and start_us <= runs[-1][1]:
            runs[-1] = runs[-1][0], max(runs[-1][1], end_us)
        else:
            runs.append((start_us, end_us))
    return runs
