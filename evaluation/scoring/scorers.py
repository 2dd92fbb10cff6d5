"""The ways in: intervals in seconds, one label per frame, or two tracks."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np

from annotations.core.spans import Spans, intersect, subtract, unite
from annotations.core.time import US_PER_S, to_us
from annotations.labels.track import Track
from evaluation.scoring.classes import class_name, factorise, unify
from evaluation.scoring.intervals import LONGEST_S, Intervals, as_intervals
from evaluation.scoring.overlaps import OVERLAP_RULES, resolve, split_by_class
from evaluation.scoring.result import Score
from evaluation.scoring.segmenting import Runs, segment
from evaluation.scoring.tables import Events, Segments, TruthEvents
from harweb.errors import InputError


def score(
    truth: Any,
    prediction: Any,
    duration: float | None = None,
    *,
    null: Any = (),
    overlap: str | None = None,
) -> Score:
    """Score one trial's prediction against its truth.

    Args:
        truth, prediction: rows of (start, end, label) in seconds from the trial's start, in any
            order; or three arrays (starts, ends, labels); or a table with the columns start, end
            and label. Either may be empty.
        duration: the scored span is [0, duration). By default it ends with the latest label.
        null: a label, or several, that mean NULL as "", "null" and "none" do.
        overlap: what to do where one side has two classes at once: "refuse" (the default), let the
            label that starts "first" or "last" win, or score "per-class", each against its absence.

    >>> result = score([(0, 4, "walk")], [(1, 4, "walk")], duration=10)
    >>> result.accuracy, result.to_dict()["classes"]["walk"]["recall"]
    (0.9, 0.75)
    """
    rule = overlap or "refuse"
    if rule not in OVERLAP_RULES:
        raise InputError(f"overlap must be one of {', '.join(OVERLAP_RULES)}, not {overlap!r}.")
    sides = as_intervals(truth, "truth"), as_intervals(prediction, "prediction")
    warnings = tuple(warning for side in sides for warning in _check_lengths(side))
    duration_us = _duration_us(duration, sides)
    known = unite([0, duration_us])
    classes, recodings = unify([side.names for side in sides], _null_names(null))
    coded = list(zip(sides, recodings, strict=True))
    if rule == "per-class":
        split = [split_by_class(*side, duration_us, len(classes)) for side in coded]
        lanes = [segment(true, predicted, known) for true, predicted in zip(*split, strict=True)]
        tables = (
            Segments.concatenate([lane[0] for lane in lanes]),
            TruthEvents.concatenate([lane[1] for lane in lanes]),
            Events.concatenate([lane[2] for lane in lanes]),
        )
    else:
        true, predicted = (resolve(*side, duration_us, rule) for side in coded)
        tables = segment(true, predicted, known)
    return Score(
        classes, ("",), np.array([duration_us]), *tables, rule == "per-class", warnings=warnings
    )


def score_frames(truth: Any, prediction: Any, rate: float = 1.0, *, null: Any = ()) -> Score:
    """Score one label per frame. Frame `i` covers [i / rate, (i + 1) / rate) seconds.

    Args:
        truth, prediction: names or class numbers, both of shape (frames,).
        rate: frames a second.
        null: a label, or several, that mean NULL.

    >>> result = score_frames([0, 1, 1, 0], [0, 0, 1, 0], rate=2, null=0)
    >>> result.duration, result.accuracy
    (2.0, 0.75)
    """
    if not (isinstance(rate, Real) and 0 < rate <= US_PER_S):
        raise InputError(f"rate must be above 0 and at most a million frames a second, not {rate}.")
    true, frames = _frame_runs(truth, rate, "truth")
    predicted, predicted_frames = _frame_runs(prediction, rate, "prediction")
    if frames != predicted_frames:
        raise InputError(
            f"The truth has {frames:,} frames and the prediction {predicted_frames:,}. "
            "Give one label for every frame on both sides."
        )
    return score(true, predicted, frames / rate, null=null)


def score_tracks(truth: Track, prediction: Track, sampled: Spans | None = None) -> Score:
    """Score the time that both tracks know, and that is `sampled`. No event spans a hole in it."""
    classes, recodings = unify([truth.names, prediction.names])
    true, predicted = (
        Runs(track.starts_us, track.ends_us, recoding[track.codes])
        for track, recoding in zip((truth, prediction), recodings, strict=True)
    )
    known, unsampled_us = intersect(truth.known, prediction.known), None
    if sampled is not None:
        known = intersect(known, sampled)
        unsampled_us = np.array([np.diff(subtract(truth.known, sampled)).sum()])
    scored_us = np.array([np.diff(known).sum()])
    tables = segment(true, predicted, known)
    return Score(classes, ("",), scored_us, *tables, unsampled_us=unsampled_us)


def _null_names(null: Any) -> list[str]:
    several = isinstance(null, Iterable) and not isinstance(null, str | bytes)
    return [class_name(label) for label in (null if several else [null])]


def _check_lengths(side: Intervals) -> list[str]:
    backwards = np.flatnonzero(side.ends_us < side.starts_us)
    if len(backwards):
        raise InputError(
            f"{side.describe(backwards[0])} ends before it starts. The second time is the "
            "label's end, not its length.",
            file=side.source,
        )
    empty = np.flatnonzero(side.ends_us == side.starts_us)
    if not len(empty):
        return []
    others = f" and {len(empty) - 1:,} more" if len(empty) > 1 else ""
    return [f"{side.source}: left out for having zero length: {side.describe(empty[0])}{others}."]


def _duration_us(duration: float | None, sides: Iterable[Intervals]) -> int:
    if duration is None:
        return max(int(s.ends_us[s.ends_us > s.starts_us].max(initial=0)) for s in sides)
    if not (isinstance(duration, Real) and 0 <= duration < LONGEST_S):
        raise InputError(f"The duration must be a number of seconds, 0 or more, not {duration!r}.")
    return to_us(float(duration))


def _frame_runs(labels: Any, rate: float, source: str) -> tuple[Intervals, int]:
    if hasattr(labels, "__array__"):
        labels = np.asarray(labels)
        labels = labels[:, 0] if labels.shape[1:] == (1,) else labels
    try:
        if isinstance(labels, str) or getattr(labels, "ndim", 1) != 1:
            raise TypeError
        codes, names = factorise(labels)
    except TypeError:
        raise InputError("Expected a flat sequence of one label per frame.", file=source) from None
    firsts = np.flatnonzero(np.diff(codes, prepend=-1))
    edges_us = np.rint(np.append(firsts, len(codes)) / rate * US_PER_S).astype(np.int64)
    return Intervals(edges_us[:-1], edges_us[1:], codes[firsts], names, source), len(codes)
