"""As much of a method's lanes as one screen can show, however long the trial."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from evaluation.recognition.outputs import Bands, Curves


@dataclass(frozen=True, eq=False)
class Excerpt:
    lanes: list[Curves | Bands]
    thinned: bool
    """Whether a shorter stretch would show more."""


def excerpt(lanes: Sequence[Curves | Bands], start_us: int, end_us: int, points: int) -> Excerpt:
    """Cut each lane to a stretch of time, and to at most `points` values or bands."""
    cuts = [
        _cut_curves(lane, start_us, end_us, points)
        if isinstance(lane, Curves)
        else _cut_bands(lane, start_us, end_us, points)
        for lane in lanes
    ]
    return Excerpt([lane for lane, _ in cuts], any(thinned for _, thinned in cuts))


def _cut_curves(lane: Curves, start_us: int, end_us: int, points: int) -> tuple[Curves, bool]:
    """Too many values give way to the least and the greatest of each group, so no peak is lost."""
    first, stop = np.searchsorted(lane.times_us, [start_us, end_us])
    # One more on each side lets the line run to the edges.
    kept = slice(max(first - 1, 0), stop + 1)
    times_us, values = lane.times_us[kept], lane.values[kept]
    if thinned := len(times_us) > points:
        edges = np.linspace(0, len(times_us), points // 2 + 1).astype(np.intp)
        extremes = [extreme.reduceat(values, edges[:-1]) for extreme in (np.fmin, np.fmax)]
        times_us = np.column_stack([times_us[edges[:-1]], times_us[edges[1:] - 1]]).ravel()
        values = np.stack(extremes, axis=1).reshape(len(times_us), -1)
    return replace(lane, times_us=times_us, values=values), thinned


def _cut_bands(lane: Bands, start_us: int, end_us: int, points: int) -> tuple[Bands, bool]:
    """Of too many bands, the longest that starts in each small step of time stays."""
    track = lane.track
    kept = np.flatnonzero((track.ends_us > start_us) & (track.starts_us < end_us))
    if thinned := len(kept) > points:
        starts_us, ends_us = track.starts_us[kept], track.ends_us[kept]
        steps = (starts_us - starts_us[0]) // ((starts_us[-1] - starts_us[0]) // points + 1)
        longest_first = np.argsort(starts_us - ends_us, kind="stable")
        kept = kept[longest_first[np.unique(steps[longest_first], return_index=True)[1]]]
    track = replace(
        track, starts_us=track.starts_us[kept], ends_us=track.ends_us[kept], codes=track.codes[kept]
    )
    details = tuple(lane.details[at] for at in kept) if lane.details else ()
    return Bands(lane.title, track, details), thinned
