"""What a model found in one recording, and how sure it is of each event."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from annotations.labels.track import Track
from evaluation.predictions.probabilities import Probabilities
from evaluation.recognition.outputs import Curves, Prediction

_SIMILARITIES = "Cosines"
"""The lane in which `svd` shows how like each class a window is."""


class Event(NamedTuple):
    """One bout of an activity, in seconds from the recording's start."""

    start: float
    end: float
    label: str
    confidence: float | None
    """From 0 to 1. None where the method gives nothing to judge by."""


@dataclass(frozen=True, eq=False)
class Predicted:
    track: Track
    """Known wherever the recording has samples."""
    confidences: NDArray[np.float64]
    """One for each of the track's labels; NaN where there is none."""
    probabilities: Probabilities | None = None
    warnings: tuple[str, ...] = ()

    def events(self) -> list[Event]:
        sure = (None if np.isnan(each) else round(each, 4) for each in self.confidences.tolist())
        return [
            Event(start_us / US_PER_S, end_us / US_PER_S, name, confidence)
            for (start_us, end_us, name), confidence in zip(self.track.rows(), sure, strict=True)
        ]

    def renamed(self, names: Mapping[str, str]) -> Self:
        """Activities that are given one name become one, and their events stay apart."""
        rows = ((start, end, names.get(name, name)) for start, end, name in self.track.rows())
        track = Track.from_rows(rows, self.track.duration_us, self.track.known)
        probabilities = self.probabilities and self.probabilities.renamed(names)
        return replace(self, track=track, probabilities=probabilities)


def probabilities_of(curves: Curves | None, duration_us: int) -> Probabilities | None:
    if curves is None or not len(curves.times_us):
        return None
    return Probabilities.of_centres(curves.times_us, curves.names, curves.values, duration_us)


def confidences_of(track: Track, prediction: Prediction) -> NDArray[np.float64]:
    """Return each event's mean probability; failing that its cosine, or its variants' agreement."""
    lanes = (each for each in prediction.lanes if each.title == _SIMILARITIES)
    curves = prediction.probabilities or next(lanes, None)
    if isinstance(curves, Curves) and (steps := probabilities_of(curves, track.duration_us)):
        return mean_over_events(track, steps)
    votes = [Probabilities.of_track(each) for each in prediction.variants.values()]
    if not votes:
        return np.full(len(track), np.nan)
    return np.mean([mean_over_events(track, each) for each in votes], axis=0)


def mean_over_events(track: Track, steps: Probabilities) -> NDArray[np.float64]:
    means, lengths_us = np.zeros(len(track)), np.diff(steps.edges_us)
    for code, name in enumerate(track.names):
        if name in steps.names:
            own = track.codes == code
            areas = np.r_[0, np.cumsum(steps.values[:, 1 + steps.names.index(name)] * lengths_us)]
            edges_us = np.array([track.starts_us[own], track.ends_us[own]])
            before, after = np.interp(edges_us, steps.edges_us, areas)
            means[own] = (after - before) / (edges_us[1] - edges_us[0])
    return means.clip(0, 1)
