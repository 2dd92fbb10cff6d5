"""The remedies that need only labels. Each takes runs of classes and returns others.

Arrays of settings are indexed by class code. NULL is 0, and their last entry is for `OUTSIDE`.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluation.scoring.terms import NULL_INDEX

OUTSIDE = -1
"""The code of the time between trials, which no remedy changes."""

Microseconds = NDArray[np.int64]


class ClassRuns(NamedTuple):
    """Each run lasts until the next starts. The first and the last are `OUTSIDE`."""

    starts_us: Microseconds
    codes: NDArray[np.int32]

    @property
    def lengths_us(self) -> Microseconds:
        return np.diff(self.starts_us, append=self.starts_us[-1] + 1)


def joined(starts_us: Microseconds, codes: np.ndarray) -> ClassRuns:
    """Drop the runs that have no length, and join neighbours of one class."""
    filled = np.append(starts_us[1:] > starts_us[:-1], True)
    starts_us, codes = starts_us[filled], codes[filled]
    opens = np.append(True, codes[1:] != codes[:-1])
    return ClassRuns(starts_us[opens], codes[opens].astype(np.int32))


def bridge_gaps(runs: ClassRuns, gap_us: Microseconds) -> ClassRuns:
    """Fill the short stretches of NULL between two events of one activity."""
    before, after = np.roll(runs.codes, 1), np.roll(runs.codes, -1)
    is_gap = (runs.codes == NULL_INDEX) & (before == after) & (runs.lengths_us < gap_us[before])
    return joined(runs.starts_us, np.where(is_gap, before, runs.codes))


def drop_short(runs: ClassRuns, shortest_us: Microseconds) -> ClassRuns:
    """Give the time of short events to NULL if that is next to them, else to their neighbours."""
    starts, codes = runs
    kept = np.flatnonzero(runs.lengths_us >= shortest_us[codes])
    before, after = codes[kept[:-1]], codes[kept[1:]]
    opens, closes = starts[kept[:-1] + 1], starts[kept[1:]]
    cuts = np.select(
        [after == OUTSIDE, before == OUTSIDE, before == NULL_INDEX, after == NULL_INDEX],
        [closes, opens, closes, opens],
        opens + (closes - opens) // 2,
    )
    # A trial of nothing but short events has no neighbour to take its time.
    emptied = np.flatnonzero((before == OUTSIDE) & (after == OUTSIDE)) + 1
    return joined(
        np.insert(np.append(starts[0], cuts), emptied, opens[emptied - 1]),
        np.insert(codes[kept], emptied, NULL_INDEX),
    )


def shift_edges(runs: ClassRuns, start_us: Microseconds, end_us: Microseconds) -> ClassRuns:
    """Move each event's edges later, or earlier. Two activities that meet move by their mean.

    No event or gap vanishes: each keeps at least a fifth of its length.
    """
    before, after = runs.codes[:-1], runs.codes[1:]
    shifts = end_us[before] + start_us[after]
    shifts = np.where((before > NULL_INDEX) & (after > NULL_INDEX), shifts // 2, shifts)
    shifts[(before == OUTSIDE) | (after == OUTSIDE)] = 0
    room = runs.lengths_us * 2 // 5
    shifts = shifts.clip(-room[:-1], room[1:])
    return ClassRuns(runs.starts_us + np.append(0, shifts), runs.codes)
