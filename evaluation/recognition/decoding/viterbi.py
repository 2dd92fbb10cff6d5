"""From each step's probabilities to events, by the likeliest path through the classes."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.features.columns import Floats, Numbers

_EVIDENCE_PER_S = 2.2
"""Windows overlap, so a second of them counts as only so many independent looks."""
_FLOOR = 0.01


@dataclass(frozen=True, eq=False)
class Transitions:
    """How often each class ends. None has a fixed length, and any other may follow it.

    The order of the training labels is left unlearnt, since it is mostly the study's script.
    """

    endings_per_s: Floats

    @classmethod
    def fit(cls, sequences: Sequence[tuple[Numbers, float]], count: int) -> Self:
        """Learn from (each step's class, step in seconds). Negative classes are unknown time."""
        seconds, events = np.zeros(count), np.zeros(count)
        for classes, step_s in sequences:
            runs = classes[np.r_[True, classes[1:] != classes[:-1]]]
            events += np.bincount(runs[runs >= 0], minlength=count)
            seconds += np.bincount(classes[classes >= 0], minlength=count) * step_s
        return cls(events / seconds)

    def decode(self, probabilities: Floats, step_s: float, smoothing: float) -> Numbers:
        """Viterbi. A row of NaN favours no class, and `smoothing` scales the cost of a change."""
        ending = np.minimum(self.endings_per_s * step_s, 0.5)
        staying, others = np.eye(len(ending), dtype=bool), max(len(ending) - 1, 1)
        moves = smoothing * np.log(np.where(staying, 1 - ending, ending / others))
        evidence = np.nan_to_num(evidence_of(probabilities)) * (_EVIDENCE_PER_S * step_s)
        origins = np.zeros(evidence.shape, dtype=np.int16)
        scores, every = evidence[0].astype(np.float64), np.arange(len(moves))
        for step in range(1, len(evidence)):
            arrivals = moves + scores
            origins[step] = best = arrivals.argmax(axis=1)
            scores = arrivals[every, best] + evidence[step]
        path = np.full(len(evidence), scores.argmax())
        for step in range(len(evidence) - 1, 0, -1):
            path[step - 1] = origins[step, path[step]]
        return path


def evidence_of(probabilities: Floats) -> Floats:
    """Logarithms, bounded so that no single step can rule a class out."""
    return np.log(probabilities + _FLOOR)


def change_times(
    path: Numbers, probabilities: Floats, centres_us: NDArray[np.int64]
) -> tuple[NDArray[np.int64], Numbers]:
    """Return when the path changes class, and the step before each change.

    A change lies between two steps, where the evidence for the two classes crosses.
    """
    steps = np.flatnonzero(np.diff(path))
    pairs = steps + np.array([[0], [1]])
    lead = evidence_of(probabilities[pairs, path[pairs]])
    lead -= evidence_of(probabilities[pairs, path[pairs[::-1]]])
    before, after = np.fmax(lead, 1e-3)
    share = np.where(np.isnan(lead).any(axis=0), 0.5, (before / (before + after)).clip(0.05, 0.95))
    return centres_us[steps] + (share * np.diff(centres_us)[steps]).astype(np.int64), steps
