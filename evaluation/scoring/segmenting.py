"""Cut one trial into segments and events, and give each its verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from annotations.core.spans import Spans
from evaluation.scoring.tables import Events, Segments, TruthEvents
from evaluation.scoring.terms import UNPARTNERED, Place


class Runs(NamedTuple):
    """One side's labels: sorted, not overlapping, with codes into the score's classes."""

    starts_us: NDArray[np.int64]
    ends_us: NDArray[np.int64]
    codes: NDArray[np.int32]


@dataclass(frozen=True)
class _Side:
    """How one side's events group the segments."""

    first: NDArray[np.intp]
    """Each event's first segment."""
    last: NDArray[np.intp]
    event: NDArray[np.int32]
    """Each segment's event."""
    partners: NDArray[np.int32]
    """Each event's matching segments. No two of them lie in the same event of the other side."""
    paired: NDArray[np.int32]
    """Each matching segment's event."""
    place: NDArray[np.int8]


def segment(truth: Runs, prediction: Runs, known: Spans) -> tuple[Segments, TruthEvents, Events]:
    """Return the segments, the truth's events and the prediction's events inside `known`."""
    starts, ends, true, predicted = _cut(truth, prediction, known)
    match = true == predicted
    opens_stretch = _changes(starts, ends)
    truth_side = _side(opens_stretch | _changes(true, true), match)
    predicted_side = _side(opens_stretch | _changes(predicted, predicted), match)
    segments = Segments(
        trial=np.zeros(len(starts), dtype=np.int32),
        start_us=starts,
        end_us=ends,
        truth=true,
        predicted=predicted,
        truth_place=truth_side.place,
        predicted_place=predicted_side.place,
    )
    truth_events = _events(segments, true, truth_side, predicted_side)
    predicted_events = _events(segments, predicted, predicted_side, truth_side)
    lengths = ends[match] - starts[match]
    in_truth, in_prediction = truth_side.paired, predicted_side.paired
    matched = np.bincount(in_truth, lengths, len(truth_events)).astype(np.int64)
    unions = truth_events.length_us[in_truth] + predicted_events.length_us[in_prediction] - lengths
    judged = TruthEvents(
        **truth_events.columns(),
        matched_us=matched,
        prevails=_prevailing(segments, truth_side.event, matched, truth_events.length_us),
        overlap=_best_overlaps(lengths / unions, in_truth, in_prediction, len(truth_events)),
    )
    return segments, judged, predicted_events


def _changes(values: np.ndarray, earlier: np.ndarray) -> NDArray[np.bool_]:
    """Mark the first row, and each whose value differs from `earlier` in the row before."""
    changed = np.ones(len(values), dtype=bool)
    np.not_equal(values[1:], earlier[:-1], out=changed[1:])
    return changed


def _lasts(firsts: NDArray[np.intp], rows: int) -> NDArray[np.intp]:
    return np.append(firsts, rows)[1:] - 1


def _cut(truth: Runs, prediction: Runs, known: Spans) -> tuple[np.ndarray, ...]:
    layers = truth, prediction, Runs(known[:, 0], known[:, 1], np.ones(len(known), dtype=np.int32))
    edges, (true, predicted, is_known) = _overlay(layers)
    pieces = np.flatnonzero((edges[1:] > edges[:-1]) & (is_known[:-1] > 0))
    starts, ends, true, predicted = (
        edges[pieces],
        edges[1:][pieces],
        true[pieces],
        predicted[pieces],
    )
    opens = _changes(starts, ends) | _changes(true, true) | _changes(predicted, predicted)
    if opens.all():
        return starts, ends, true, predicted
    first = np.flatnonzero(opens)
    return starts[first], ends[_lasts(first, len(starts))], true[first], predicted[first]


def _overlay(layers: Sequence[Runs]) -> tuple[np.ndarray, list[np.ndarray]]:
    """Return all the layers' edges in order, and each layer's code after every edge."""
    edges = np.concatenate([np.column_stack([r.starts_us, r.ends_us]).ravel() for r in layers])
    order = np.argsort(edges, kind="stable")  # Merges the sorted layers in linear time.
    codes, first = [], 0
    for runs in layers:
        end = first + 2 * len(runs.codes)
        steps = np.zeros(len(edges), dtype=np.int32)
        steps[first:end:2], steps[first + 1 : end : 2] = runs.codes, -runs.codes
        codes.append(np.cumsum(steps[order], dtype=np.int32))
        first = end
    return edges[order], codes


def _side(opens: NDArray[np.bool_], match: NDArray[np.bool_]) -> _Side:
    first = np.flatnonzero(opens)
    last = _lasts(first, len(opens))
    event = np.cumsum(opens, dtype=np.int32) - 1
    seen = np.cumsum(match, dtype=np.int32)
    at_open, at_close = seen[first] - match[first], seen[last]
    by_position = np.array([Place.WHOLE, Place.END, Place.START, Place.INSIDE], dtype=np.int8)
    has_earlier, has_later = seen > at_open[event], seen < at_close[event]
    place = by_position[has_earlier + 2 * has_later.view(np.uint8)]
    place *= ~match
    return _Side(first, last, event, at_close - at_open, event[match], place)


def _events(segments: Segments, codes: np.ndarray, own: _Side, other: _Side) -> Events:
    outcome = (own.partners > 1).astype(np.int8)
    outcome[own.paired[other.partners[other.paired] > 1]] |= 2
    outcome[own.partners == 0] = UNPARTNERED
    return Events(
        trial=np.zeros(len(outcome), dtype=np.int32),
        start_us=segments.start_us[own.first],
        end_us=segments.end_us[own.last],
        label=codes[own.first],
        outcome=outcome,
        misfilled=(own.place[own.first] == Place.START) | (own.place[own.last] == Place.END),
    )


def _prevailing(
    segments: Segments, event: np.ndarray, matched_us: np.ndarray, length_us: np.ndarray
) -> NDArray[np.bool_]:
    prevails = matched_us > 0
    contested = prevails & (2 * matched_us <= length_us)
    rivals = np.flatnonzero(contested[event] & (segments.truth_place != Place.MATCH))
    classes = int(segments.predicted.max(initial=0)) + 1
    pairs, pair_of = np.unique(
        event[rivals].astype(np.int64) * classes + segments.predicted[rivals], return_inverse=True
    )
    rival_us = np.bincount(pair_of, segments.end_us[rivals] - segments.start_us[rivals])
    events = pairs // classes
    prevails[events[rival_us >= matched_us[events]]] = False
    return prevails


def _best_overlaps(
    overlaps: np.ndarray, in_truth: np.ndarray, in_prediction: np.ndarray, truth_events: int
) -> NDArray[np.float64]:
    """Let each predicted event choose its best partner, the earliest in a tie (Lea et al. 2017)."""
    best = np.zeros(int(in_prediction.max(initial=0)) + 1)
    np.maximum.at(best, in_prediction, overlaps)
    chosen = np.flatnonzero(overlaps == best[in_prediction])
    choosers = in_prediction[chosen]
    chosen = chosen[_changes(choosers, choosers)]
    claimed = np.zeros(truth_events)
    np.maximum.at(claimed, in_truth[chosen], overlaps[chosen])
    return claimed
