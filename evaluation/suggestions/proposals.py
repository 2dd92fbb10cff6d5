"""From a prediction over a whole trial to the labels worth proposing to its labeller."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from annotations.core.spans import Spans, contains, subtract, unite
from annotations.labels.track import Track
from evaluation.recognition.outputs import Curves

_SHORTEST_PART_US = 1_000_000
"""Less than this, left beside a label, is a difference over an edge and no event."""


@dataclass(frozen=True)
class Proposal:
    start_us: int
    end_us: int
    name: str
    confidence: float
    """The class's mean probability over the stretch."""


def propose(predicted: Track, probabilities: Curves, taken: Spans, done_us: int) -> list[Proposal]:
    """Return the parts of the predicted events that lie outside `taken`.

    In time that is done, the labeller has chosen the edges. So there an event is proposed only if
    it touches nothing that is taken, which means that it was missed altogether.
    """
    return [
        Proposal(start_us, end_us, name, _confidence(probabilities, name, start_us, end_us))
        for start_us, end_us, name in free_parts(predicted, taken, done_us)
    ]


def free_parts(predicted: Track, taken: Spans, done_us: int) -> Iterator[tuple[int, int, str]]:
    edges = taken.ravel()
    for start_us, end_us, name in predicted.rows():
        first = np.searchsorted(edges, start_us, side="right")
        stop = np.searchsorted(edges, end_us)
        if first == stop and not contains(taken, start_us):
            yield start_us, end_us, name
            continue
        met = taken[first // 2 : (stop + 1) // 2]
        for from_us, to_us in subtract(unite([max(start_us, done_us), end_us]), met).tolist():
            if to_us - from_us >= _SHORTEST_PART_US:
                yield from_us, to_us, name


def _confidence(probabilities: Curves, name: str, start_us: int, end_us: int) -> float:
    times_us = probabilities.times_us
    first = min(int(np.searchsorted(times_us, start_us)), len(times_us) - 1)
    stop = max(int(np.searchsorted(times_us, end_us)), first + 1)
    votes = probabilities.values[first:stop, probabilities.names.index(name)]
    return float(np.nan_to_num(votes).mean())
