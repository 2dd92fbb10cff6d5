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

    def decode(self, probabilities: Floats, step_s: float, smoothing: float | Floats) -> Numbers:
        """Viterbi. A row of NaN favours no class, and `smoothing` scales the cost of a change.

        `probabilities` has shape (steps, ..., classes), to decode many sequences at once, and
        `smoothing` is broadcast against the axes between.
        """
        ending = np.minimum(self.endings_per_s * step_s, 0.5)
        scale = np.asarray(smoothing)[..., None]
        staying = scale * np.log(1 - ending)
        leaving = scale * np.log(ending / max(len(ending) - 1, 1))
        evidence = np.nan_to_num(evidence_of(probabilities)) * (_EVIDENCE_PER_S * step_s)
        scores = evidence[0] + np.zeros_like(staying)
        # Any class may follow any other, so all changes at one step come from the same class.
        origins = np.zeros((len(evidence), *scores.shape[:-1]), dtype=np.int16)
        changed = np.zeros((len(evidence), *scores.shape), dtype=bool)
        for step in range(1, len(evidence)):
            left, stayed = scores + leaving, scores + staying
            origins[step] = left.argmax(axis=-1)
            best = np.maximum.reduce(left, axis=-1, keepdims=True)
            changed[step] = best > stayed
            scores = np.maximum(best, stayed) + evidence[step]
        previous = np.where(changed, origins[..., None], np.arange(len(ending), dtype=np.int16))
        path = np.empty(origins.shape, dtype=np.intp)
        current, every = scores.argmax(axis=-1), np.indices(scores.shape[:-1], sparse=True)
        for step in range(len(evidence) - 1, -1, -1):
            path[step] = current
            current = previous[step, *every, current]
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
