"""From database rows to the arrays that methods, scores and exports work on."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from annotations.activities.models import Tier
from annotations.core.spans import Spans, subtract, unite
from annotations.labels import track as arrays
from annotations.signals import recording
from annotations.signals.channels import Channel
from annotations.signals.store import Store, open_store
from annotations.tracks.models import Label, LabelKind, Track
from annotations.tracks.services.revisions import labels_at
from annotations.trials.models import Stream, Trial
from annotations.trials.services.rebuilding import ask_for_rebuild
from harweb.errors import DamageError

_COLUMNS = ("kind", "start_us", "end_us", "activity__name")


def store_of(stream: Stream) -> Store:
    try:
        return open_store(stream.trial.folder / stream.store)
    except DamageError as error:
        raise ask_for_rebuild(stream) from error


def open_stream(stream: Stream) -> recording.Stream:
    channels = tuple(Channel(**fields) for fields in stream.channels)
    samples = store_of(stream).samples
    return recording.Stream(
        stream.name, stream.kind, stream.placement, channels, samples, stream.alignment
    )


def open_recording(trial: Trial) -> recording.Recording:
    """Open every stream that has samples. For many trials, prefetch `subject` and `streams`."""
    streams = tuple(open_stream(stream) for stream in trial.streams.all() if stream.store)
    return recording.Recording(str(trial), trial.subject.name, trial.duration_us, streams)


def sampled_spans(
    trial: Trial,
    duration_us: int | None = None,
    alignments: Mapping[int, Sequence[float]] | None = None,
) -> Spans:
    """Return what `Recording.sampled` would, opening only the streams that have gaps.

    For an earlier moment, give the trial's duration then, and `[offset_us, drift_ppm]` by the id
    of each stream that it had. For many trials, prefetch `streams`.
    """
    streams = []
    for stream in trial.streams.all():
        if stream.store and (alignments is None or stream.pk in alignments):
            offset_us, drift_ppm = (
                alignments[stream.pk] if alignments else (stream.offset_us, stream.drift_ppm)
            )
            streams.append((_sampled(stream), recording.Alignment(int(offset_us), drift_ppm)))
    return recording.sampled_time(streams, duration_us or trial.duration_us)


def _sampled(stream: Stream) -> Spans:
    has_whole_channel = len(stream.health.get("missing", ())) < len(stream.channels)
    if stream.health.get("gaps") == 0 and has_whole_channel:
        return unite([0, stream.duration_us])
    try:
        return _sampled_in(stream.trial.folder / stream.store)
    except DamageError as error:
        raise ask_for_rebuild(stream) from error


@lru_cache(maxsize=1024)
def _sampled_in(store: Path) -> Spans:
    """A store never changes."""
    return open_store(store).samples.sampled()


def load_track(track: Track, revision: int | None = None) -> arrays.Track:
    """Load a track as it stood at a revision, by default `track.head`."""
    duration_us = track.trial.duration_us
    if revision == 0:
        return _to_arrays([], duration_us, 0)
    progress = track if revision is None else get_object_or_404(track.revisions, number=revision)
    rows = labels_at(track, revision).values_list(*_COLUMNS)
    return _to_arrays(rows, duration_us, progress.done_us(duration_us))


def load_tracks(tracks: QuerySet[Track]) -> list[tuple[Track, arrays.Track]]:
    """Load many tracks in two queries, each exactly as of the `head` returned with it."""
    found = {track.pk: track for track in tracks.select_related("trial__subject")}
    # A track may move on between the queries, so versions are picked by the head that we saw.
    rows: defaultdict[int, list[Any]] = defaultdict(list)
    versions = Label.objects.filter(track__in=tracks.order_by().values("pk"))
    for pk, added_in, removed_in, *row in versions.values_list(
        "track", "added_in", "removed_in", *_COLUMNS
    ):
        if pk in found and added_in <= found[pk].head < (removed_in or math.inf):
            rows[pk].append(row)
    durations = {pk: track.trial.duration_us for pk, track in found.items()}
    return [
        (track, _to_arrays(rows[pk], durations[pk], track.done_us(durations[pk])))
        for pk, track in found.items()
    ]


def truth_tracks(tier: Tier) -> QuerySet[Track]:
    return tier.tracks.filter(is_truth=True, trial__deleted_at=None)


def _to_arrays(rows: Iterable[Any], duration_us: int, done_us: int) -> arrays.Track:
    activities, ignored = [], []
    for kind, start_us, end_us, name in rows:
        if kind == LabelKind.IGNORED:
            ignored.append((start_us, end_us))
        elif kind == LabelKind.ACTIVITY and start_us < duration_us:
            activities.append((start_us, min(end_us, duration_us), name))
    known = subtract(unite([0, done_us]), unite(ignored))
    return arrays.Track.from_rows(activities, duration_us, known)
