"""The hits of a search, in the order that the verdicts on them give.

No order is stored. A label over a hit is its verdict, so any edit or undo re-ranks the others.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from django.db import transaction

from annotations.activities.models import Activity
from annotations.services.tracks import blind_trial_ids, may_edit
from annotations.tracks.models import Label, LabelKind, Track, is_live
from evaluation.similar.search.feedback import rerank
from evaluation.suggestions.models import Search, Suggestion
from evaluation.suggestions.services import fetch_track_to_assist
from harweb.accounts.models import User
from harweb.projects.access import fetch, fetch_among
from harweb.roles import Role


@dataclass(frozen=True)
class Cover:
    """The labels that lie over a stretch."""

    share: float
    activity_id: int | None
    """Of the one that covers most."""

    @property
    def is_settled(self) -> bool:
        return self.share > 0.5


class LabelledTime:
    """The activity labels of some tracks as they stand, from one query."""

    def __init__(self, track_ids: Iterable[int]) -> None:
        labels = Label.objects.filter(is_live(), track__in=track_ids, kind=LabelKind.ACTIVITY)
        rows = defaultdict(list)
        fields = ("track", "start_us", "end_us", "activity")
        for track_id, *row in labels.order_by("start_us").values_list(*fields):
            rows[track_id].append(row)
        self._labels = {track_id: np.array(each).T for track_id, each in rows.items()}

    def __len__(self) -> int:
        return sum(labels.shape[1] for labels in self._labels.values())

    def over(self, track_id: int, start_us: int, end_us: int) -> Cover:
        starts, ends, activities = self._labels.get(track_id, np.empty((3, 0), int))
        met = slice(ends.searchsorted(start_us, "right"), starts.searchsorted(end_us))
        shared = np.minimum(ends[met], end_us) - np.maximum(starts[met], start_us)
        most = int(activities[met][shared.argmax()]) if len(shared) else None
        return Cover(float(shared.sum() / (end_us - start_us)), most)


def fetch_search(user: User, pk: int) -> Search:
    searches = Search.objects.filter(author=user).select_related("track__trial__subject")
    search = fetch(user, searches, pk, Role.ANNOTATOR)
    fetch_track_to_assist(user, search.track_id)
    return search


def current_search(user: User, track: Track) -> Search | None:
    """A person has one search in each tier. Return it if it has a part in this track."""
    own = Search.objects.filter(author=user, track__tier=track.tier_id)
    search = own.filter(track__trial__deleted_at=None).exclude(activity__archived=True).last()
    if not search or search.track.trial_id in blind_trial_ids(user, track.trial.project_id):
        return None
    return (
        search if search.track_id == track.pk or search.hits.filter(track=track).exists() else None
    )


def ranked_hits(
    search: Search, user: User, accepted: Collection[int] = (), rejected: Collection[int] = ()
) -> list[Suggestion]:
    """Return the open hits that the user can accept, best first, with their new `confidence`.

    `accepted` and `rejected` are the ids of hits whose verdicts are not stored yet.
    """
    return judged_hits(search, user, accepted, rejected)[0]


def judged_hits(
    search: Search, user: User, accepted: Collection[int] = (), rejected: Collection[int] = ()
) -> tuple[list[Suggestion], list[Suggestion]]:
    """Return what `ranked_hits` does, and the hits that would be open but for a label."""
    tracks = _editable_tracks(search, user)
    hits = list(search.hits.filter(track__in=tracks).exclude(activity__archived=True))
    if not hits:
        return [], []
    labelled = LabelledTime(tracks)
    covers = [labelled.over(hit.track_id, hit.start_us, hit.end_us) for hit in hits]

    def verdict(hit: Suggestion, cover: Cover) -> int:
        if cover.is_settled:
            return 0 if not hit.activity_id else 1 if cover.activity_id == hit.activity_id else -1
        return -1 if hit.rejected or hit.pk in rejected else int(hit.pk in accepted)

    scores = rerank(
        np.array([hit.confidence for hit in hits]),
        np.array([hit.embedding for hit in hits]),
        np.array(list(map(verdict, hits, covers))),
    )
    still_open: list[Suggestion] = []
    settled: list[Suggestion] = []
    for at in np.argsort(-scores, kind="stable"):
        hit = hits[at]
        hit.track, hit.confidence = tracks[hit.track_id], round(float(scores[at]), 4)
        if not hit.rejected:
            (settled if covers[at].is_settled else still_open).append(hit)
    return still_open, settled


def _editable_tracks(search: Search, user: User) -> dict[int, Track]:
    blind = blind_trial_ids(user, search.track.trial.project_id)
    tracks = Track.objects.filter(pk__in=search.hits.values("track"), trial__deleted_at=None)
    shown = tracks.exclude(trial__in=blind).select_related("trial__subject")
    return {track.pk: track for track in shown if may_edit(user, track)}


def replace_hits(search: Search, hits: Sequence[Suggestion]) -> None:
    """Store a wider search's hits. One whose middle was rejected meanwhile stays so."""
    rejected = list(search.hits.filter(rejected=True).values_list("track", "start_us", "end_us"))
    for hit in hits:
        middle_us = (hit.start_us + hit.end_us) // 2
        hit.rejected = any(hit.track_id == pk and a <= middle_us < b for pk, a, b in rejected)
        hit.search, hit.activity_id = search, search.activity_id
    search.hits.all().delete()
    Suggestion.objects.bulk_create(hits)


@transaction.atomic
def set_activity(search: Search, activity_id: int, user: User) -> None:
    """Say what the example is, and so what its hits would be labelled."""
    fetch_search(user, search.pk)
    [search.activity] = fetch_among(Activity.objects.filter(tier=search.track.tier), [activity_id])
    search.save(update_fields=["activity"])
    search.hits.update(activity=search.activity)


def end_search(search: Search, user: User) -> None:
    """Drop its hits. The labels that were made from them stay."""
    fetch_search(user, search.pk).delete()
