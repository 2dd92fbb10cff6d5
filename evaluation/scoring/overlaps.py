"""Turn one side's rows into runs that do not overlap, by the rule that the user chose."""

import numpy as np
from numpy.typing import NDArray

from annotations.core.spans import settle_overlaps, unite
from evaluation.scoring.intervals import Intervals
from evaluation.scoring.segmenting import Runs
from evaluation.scoring.terms import NULL_INDEX
from harweb.errors import InputError

OVERLAP_RULES = ("refuse", "first", "last", "per-class")


def resolve(side: Intervals, recoding: NDArray[np.int32], duration_us: int, rule: str) -> Runs:
    """Clip to the scored span and settle overlaps. "first" and "last" go by start, then by row."""
    rows, runs = _clipped(side, recoding, duration_us)
    if (runs.starts_us[1:] >= runs.ends_us[:-1]).all():
        return runs
    if rule != "refuse":
        starts_us, ends_us, winners = settle_overlaps(runs.starts_us, runs.ends_us, rule)
        return Runs(starts_us, ends_us, runs.codes[winners])
    reach = np.maximum.accumulate(runs.ends_us)
    joins = runs.starts_us[1:] < reach[:-1]
    clashes = np.flatnonzero(joins & (runs.codes[1:] != runs.codes[:-1]))
    if len(clashes):
        later = clashes[0] + 1
        pair = sorted([rows[np.argmax(runs.ends_us[:later])], rows[later]])
        raise InputError(
            f"{side.describe(pair[0])} and {side.describe(pair[1])} overlap. Correct one, or "
            "choose a rule with --overlap (overlap= in Python): first, last or per-class.",
            file=side.source,
        )
    opens, closes = np.r_[True, ~joins], np.r_[~joins, True]
    return Runs(runs.starts_us[opens], reach[closes], runs.codes[opens])


def split_by_class(
    side: Intervals, recoding: NDArray[np.int32], duration_us: int, classes: int
) -> list[Runs]:
    """Return each class's runs by themselves. NULL's are empty."""
    _, runs = _clipped(side, recoding, duration_us)
    order = np.argsort(runs.codes, kind="stable")
    pairs = np.column_stack([runs.starts_us, runs.ends_us])[order]
    groups = np.split(pairs, np.searchsorted(runs.codes[order], np.arange(1, classes)))
    return [
        Runs(spans[:, 0], spans[:, 1], np.full(len(spans), code, dtype=np.int32))
        for code, spans in enumerate(map(unite, groups))
    ]


def _clipped(side: Intervals, recoding: np.ndarray, duration_us: int) -> tuple[np.ndarray, Runs]:
    """Return the activity rows that reach into the scored span, in order of their starts."""
    starts, ends = np.maximum(side.starts_us, 0), np.minimum(side.ends_us, duration_us)
    codes = recoding[side.codes]
    rows = np.flatnonzero((ends > starts) & (codes != NULL_INDEX))
    rows = rows[np.argsort(starts[rows], kind="stable")]
    return rows, Runs(starts[rows], ends[rows], codes[rows])
