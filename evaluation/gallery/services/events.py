"""Which events a gallery holds. They are arrays, so that thousands cost little more than ten."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

import numpy as np
from django.db.models import Q, QuerySet
from numpy.typing import NDArray

from annotations.activities.models import Activity, Tier
from annotations.core.spans import Spans, unite
from annotations.core.time import US_PER_S
from annotations.services.tracks import blind_trial_ids, may_edit, without_hidden
from annotations.tracks.models import Label, LabelKind, Track, TrackState, is_live
from evaluation.suggestions.models import Search, Suggestion
from evaluation.suggestions.searches import ranked_hits
from harweb.accounts.models import User
from harweb.projects.access import require
from harweb.roles import Role

Events = NDArray[np.void]
EVENT = np.dtype(
    [
        ("track", np.int64),
        ("start_us", np.int64),
        ("end_us", np.int64),
        ("activity", np.int64),
        ("score", np.float64),
    ]
)
"""The score is a label's oddness, a suggestion's confidence or a hit's similarity, or else NaN.

The activity is 0 for the hits of an example that has no label.
"""

SLIVER_US = US_PER_S
"""As on the timeline: less than this, left beside a label, is no event."""
_BY_SUBJECT = ("trial__subject__name", "trial__name", "pk")


def visible_tracks(user: User, tier: Tier) -> QuerySet[Track]:
    require(user, tier.project_id, Role.VIEWER)
    return without_hidden(user, tier.tracks.filter(trial__deleted_at=None)).order_by(*_BY_SUBJECT)


def usual_tracks(user: User, tier: Tier) -> dict[int, int]:
    """Return, by trial, the track that the timeline opens: the user's own, or else the truth."""
    own = Q(assignee=user) & ~Q(state=TrackState.APPROVED)
    tracks = visible_tracks(user, tier).filter(own | Q(is_truth=True))
    chosen: dict[int, int] = {}
    for trial, pk, is_truth in tracks.values_list("trial", "pk", "is_truth"):
        if not (is_truth and trial in chosen):
            chosen[trial] = pk
    return chosen


def labels_of(user: User, activity: Activity, track: Track | None = None) -> Events:
    """Return an activity's labels by subject, trial and time. `track` stands for its trial."""
    chosen = usual_tracks(user, activity.tier)
    if track:
        chosen[track.trial_id] = track.pk
    labels = Label.objects.filter(is_live(), activity=activity)
    rows = labels.values_list("track", "start_us", "end_us")
    return _in_order(((*row, activity.pk, np.nan) for row in rows), list(chosen.values()))


def _assisted_tracks(user: User, tier: Tier, suggestions: QuerySet[Suggestion]) -> list[int]:
    """Return the tracks of these suggestions in which the user could accept one."""
    require(user, tier.project_id, Role.ANNOTATOR)
    tracks = visible_tracks(user, tier).exclude(trial__in=blind_trial_ids(user, tier.project_id))
    tracks = tracks.filter(pk__in=suggestions.values("track")).select_related("trial")
    return [track.pk for track in tracks if may_edit(user, track)]


def open_parts(user: User, tier: Tier, suggestions: QuerySet[Suggestion]) -> Events:
    """Return what no label covers of these suggestions, by subject, trial and time."""
    tracks = _assisted_tracks(user, tier, suggestions)
    labelled = labelled_time(tracks)
    rows = suggestions.filter(track__in=tracks, rejected=False, activity__archived=False)
    fields = ("track", "start_us", "end_us", "activity", "confidence")
    parts = (
        (track, first_us, stop_us, activity, np.nan if confidence is None else confidence)
        for track, start_us, end_us, activity, confidence in rows.values_list(*fields)
        for first_us, stop_us in gaps_in(labelled[track], start_us, end_us)
        if stop_us - first_us >= min(SLIVER_US, end_us - start_us)
    )
    return _in_order(parts, tracks)


def hits_of(user: User, search: Search) -> Events:
    """Return the open hits by subject, trial and time, scored by the verdicts so far."""
    hits = (
        (hit.track_id, hit.start_us, hit.end_us, hit.activity_id or 0, hit.confidence)
        for hit in ranked_hits(search, user)
    )
    tracks = visible_tracks(user, search.track.tier)
    return _in_order(hits, list(tracks.values_list("pk", flat=True)))


def labelled_time(tracks: list[int]) -> dict[int, Spans]:
    labels = Label.objects.filter(is_live(), track__in=tracks, kind=LabelKind.ACTIVITY)
    spans = defaultdict(list)
    for track, *span in labels.values_list("track", "start_us", "end_us"):
        spans[track].append(span)
    return {track: unite(spans[track]) for track in tracks}


def gaps_in(spans: Spans, start_us: int, end_us: int) -> list[tuple[int, int]]:
    """Return the parts of a stretch that the spans leave free."""
    met = spans[spans[:, 1].searchsorted(start_us, "right") : spans[:, 0].searchsorted(end_us)]
    edges = [start_us, *met.ravel().tolist(), end_us]
    return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]


def _in_order(rows: Iterable[tuple[Any, ...]], tracks: list[int]) -> Events:
    """Keep the events of these tracks, in their order and then by time."""
    events = np.fromiter(rows, EVENT)
    events = events[np.isin(events["track"], tracks)]
    by_id = np.argsort(tracks)
    places = by_id[np.searchsorted(tracks, events["track"], sorter=by_id)]
    return events[np.lexsort([events["start_us"], places])]
