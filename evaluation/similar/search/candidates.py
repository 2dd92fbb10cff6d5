"""Stretches that may become hits, and the choice of those that do not overlap."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from annotations.signals.recording import Recording
from evaluation.recognition.sensors import Sensor

CANDIDATE = np.dtype(
    [("trial", "i4"), ("start_us", "i8"), ("end_us", "i8"), ("score", "f8"), ("texture", "f8")]
)
"""`texture` is the logarithm of the similarity in texture, which is part of the last score."""
Candidates = NDArray[np.void]

_LEAST_KEPT = 0.7
"""Events that follow each other closely are trimmed to fit. One that loses more is a duplicate."""


@dataclass(frozen=True)
class Query:
    """The example, and the sensors by which to judge."""

    recording: Recording
    start_us: int
    end_us: int
    sensors: Sequence[Sensor]

    @property
    def length_us(self) -> int:
        return self.end_us - self.start_us

    @property
    def period_us(self) -> float:
        """Of the fastest sensor."""
        return min(sensor.stream.samples.period_us for sensor in self.sensors)


def candidates(starts_us: ArrayLike, ends_us: ArrayLike, scores: ArrayLike) -> Candidates:
    found = np.zeros(np.size(scores), CANDIDATE)
    found["start_us"], found["end_us"], found["score"] = starts_us, ends_us, scores
    return found


def best(found: Candidates, count: int) -> Candidates:
    """Return the highest scores in order, leaving out what has none."""
    scored = found[np.isfinite(found["score"])]
    return scored[np.argsort(-scored["score"], kind="stable")[:count]]


def by_trial(
    found: Candidates, recordings: Sequence[Recording], batch: int = 256
) -> Iterator[tuple[Recording, NDArray[np.intp]]]:
    """Yield the positions of each trial's candidates, few enough at once to bound memory."""
    for trial in np.unique(found["trial"]):
        positions = np.flatnonzero(found["trial"] == trial)
        for first in range(0, len(positions), batch):
            yield recordings[trial], positions[first : first + batch]


def suppress_overlaps(found: Candidates, taken: Candidates) -> Candidates:
    """Non-maximum suppression: best first, keep what is still free of each candidate."""
    edges: defaultdict[int, list[int]] = defaultdict(list)
    for trial, start_us, end_us, *_ in np.sort(taken, order="start_us").tolist():
        edges[trial] += [start_us, end_us]
    kept = []
    for trial, start_us, end_us, *scores in best(found, len(found)).tolist():
        used = edges[trial]
        at = bisect_right(used, (start_us + end_us) // 2)
        if at % 2:
            continue
        first_us = max(start_us, used[at - 1]) if at else start_us
        stop_us = min(end_us, used[at]) if at < len(used) else end_us
        if stop_us - first_us >= max(_LEAST_KEPT * (end_us - start_us), 1):
            used[at:at] = [first_us, stop_us]
            kept.append((trial, first_us, stop_us, *scores))
    return np.array(kept, CANDIDATE)
