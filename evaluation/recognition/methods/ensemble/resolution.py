"""How finely to look in time, from how long the training labels last."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from annotations.core.time import US_PER_S
from annotations.labels.track import UNKNOWN, Track

# For events that last at least so long: the step, and the shortest window. All in seconds.
# Long events gain nothing from more windows than the feature table's.
_LADDER = ((2.0, 0.4, 0.0), (1.2, 0.2, 0.2), (0.6, 0.08, 0.16), (0.0, 0.04, 0.04))
_FEWEST_EVENTS = 3
"""A stray label or two do not set the pace."""


@dataclass(frozen=True)
class Resolution:
    step_s: float
    shortest_window_s: float
    """0 if no short windows are called for."""
    activity: str
    """The briefest, which decides. Empty if nothing is labelled."""
    event_s: float
    """The median length of its events."""


def choose_resolution(truths: Sequence[Track]) -> Resolution:
    """Give even the briefest activity five steps or more."""
    lengths_s: defaultdict[str, list[float]] = defaultdict(list)
    for truth in truths:
        known = truth.codes_at((truth.starts_us + truth.ends_us) // 2) != UNKNOWN
        for (start_us, end_us, name), is_known in zip(truth.rows(), known, strict=True):
            if is_known:
                lengths_s[name].append((end_us - start_us) / US_PER_S)
    enough = min(_FEWEST_EVENTS, max(map(len, lengths_s.values()), default=0))
    medians = [
        (float(np.median(own)), name) for name, own in lengths_s.items() if len(own) >= enough
    ]
    event_s, activity = min(medians, default=(_LADDER[0][0], ""))
    step_s, window_s = next(chosen for least_s, *chosen in _LADDER if event_s >= least_s)
    return Resolution(step_s, window_s, activity, event_s)
