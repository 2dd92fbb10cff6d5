"""Cropping tracks and predictions to some of their time, and joining such parts again."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from annotations.core.spans import Spans, contains, intersect, unite
from annotations.labels.track import Track
from evaluation.recognition.outputs import Bands, Curves, Prediction

Lane = Curves | Bands
Clock = Callable[[ArrayLike], NDArray[np.int64]]


def overlaps(intervals: Spans, spans: Spans) -> tuple[Spans, NDArray[np.intp]]:
    """Return the parts of sorted intervals that lie in `spans`, and the interval of each part."""
    firsts = np.searchsorted(spans[:, 1], intervals[:, 0], side="right")
    counts = np.maximum(np.searchsorted(spans[:, 0], intervals[:, 1]) - firsts, 0)
    owners = np.repeat(np.arange(len(intervals)), counts)
    met = spans[np.arange(len(owners)) + np.repeat(firsts - np.cumsum(counts) + counts, counts)]
    return np.clip(intervals[owners], met[:, :1], met[:, 1:]), owners


def _parts(track: Track, spans: Spans) -> tuple[Spans, NDArray[np.intp]]:
    return overlaps(np.column_stack([track.starts_us, track.ends_us]), spans)


def cropped(track: Track, spans: Spans) -> Track:
    """Return the track with no labels and no known time outside `spans`."""
    parts, owners = _parts(track, spans)
    return replace(
        track,
        starts_us=parts[:, 0],
        ends_us=parts[:, 1],
        codes=track.codes[owners],
        known=intersect(track.known, spans),
    )


def retimed(track: Track, clock: Clock) -> Track:
    return replace(
        track,
        starts_us=clock(track.starts_us),
        ends_us=clock(track.ends_us),
        duration_us=int(clock(track.duration_us)),
        known=clock(track.known),
    )


def cropped_prediction(prediction: Prediction, spans: Spans) -> Prediction:
    def lane(each: Lane) -> Lane:
        if isinstance(each, Curves):
            inside = contains(spans, each.times_us)[:, None]
            return replace(each, values=np.where(inside, each.values, np.float32("nan")))
        owners = _parts(each.track, spans)[1] if each.details else ()
        details = tuple(each.details[at] for at in owners)
        return replace(each, track=cropped(each.track, spans), details=details)

    return _mapped(prediction, lambda track: cropped(track, spans), lane)


def retimed_prediction(prediction: Prediction, clock: Clock) -> Prediction:
    def lane(each: Lane) -> Lane:
        if isinstance(each, Curves):
            return replace(each, times_us=clock(each.times_us))
        return replace(each, track=retimed(each.track, clock))

    return _mapped(prediction, lambda track: retimed(track, clock), lane)


def _mapped(
    prediction: Prediction, track: Callable[[Track], Track], lane: Callable[[Lane], Lane]
) -> Prediction:
    track = cache(track)  # The headline variant is told by being the very same track.
    probabilities = prediction.probabilities and lane(prediction.probabilities)
    assert not isinstance(probabilities, Bands)
    return Prediction(
        track(prediction.track),
        {name: track(each) for name, each in prediction.variants.items()},
        probabilities,
        tuple(map(lane, prediction.lanes)),
    )


def joined_prediction(parts: Sequence[Prediction], blocks: Spans) -> Prediction:
    """Join the predictions of one trial, each cropped to its block. The blocks are in order."""
    track = cache(lambda *tracks: _joined_track(tracks, blocks))
    shared = [name for name in parts[0].variants if all(name in each.variants for each in parts)]
    curves = [each.probabilities for each in parts if each.probabilities]
    lanes = (
        [lane for each in parts for lane in each.lanes if lane.title == first.title]
        for first in parts[0].lanes
    )
    return Prediction(
        track(*(each.track for each in parts)),
        {name: track(*(each.variants[name] for each in parts)) for name in shared},
        # A class that a block's model never learnt has no chance there.
        _joined_curves(curves, blocks, absent=0) if len(curves) == len(parts) else None,
        tuple(_joined_lane(alike, blocks) for alike in lanes if len(alike) == len(parts)),
    )


def _joined_track(tracks: Sequence[Track], blocks: Spans | None = None) -> Track:
    """An event that runs on from one of the `blocks` into the next stays one event."""
    edges = set() if blocks is None else set(blocks[:, 0].tolist())
    rows: list[tuple[int, int, str]] = []
    for start_us, end_us, name in (row for track in tracks for row in track.rows()):
        goes_on = start_us in edges and rows and rows[-1][1:] == (start_us, name)
        rows.append((rows.pop()[0] if goes_on else start_us, end_us, name))
    known = unite(np.vstack([track.known for track in tracks]))
    return Track.from_rows(rows, tracks[0].duration_us, known)


def _joined_lane(lanes: Sequence[Lane], blocks: Spans) -> Lane:
    if bands := [lane for lane in lanes if isinstance(lane, Bands)]:
        details = tuple(text for lane in bands for text in lane.details)
        return Bands(bands[0].title, _joined_track([lane.track for lane in bands]), details)
    return _joined_curves([lane for lane in lanes if isinstance(lane, Curves)], blocks, np.nan)


def _joined_curves(parts: Sequence[Curves], blocks: Spans, absent: float) -> Curves:
    names = list(dict.fromkeys(name for part in parts for name in part.names))
    times_us, values = [], []
    for part, block in zip(parts, blocks, strict=True):
        inside = contains(block, part.times_us)
        own = np.full((np.count_nonzero(inside), len(names)), absent, dtype=np.float32)
        own[:, [names.index(name) for name in part.names]] = part.values[inside]
        own[np.isnan(part.values[inside]).all(axis=1)] = np.nan
        times_us.append(part.times_us[inside])
        values.append(own)
    return replace(
        parts[0], names=tuple(names), times_us=np.concatenate(times_us), values=np.vstack(values)
    )
