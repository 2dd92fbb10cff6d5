"""A trained ensemble, and the way from a trial's tables to each step's probabilities."""

import math
import zlib
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.decoding.viterbi import Transitions
from evaluation.recognition.features.columns import Column, Floats
from evaluation.recognition.method import Features
from evaluation.recognition.methods.ensemble.axis_flips import AxisFlips, FlipDetector
from evaluation.recognition.methods.ensemble.decoding import Choice, Decoding
from evaluation.recognition.methods.ensemble.inputs import Inputs, read_rows
from evaluation.recognition.methods.ensemble.resolution import Resolution
from evaluation.recognition.methods.ensemble.soft_voting import SoftVoting, joint_vote
from evaluation.recognition.outputs import Log
from evaluation.recognition.parameters import AUTO

_OVERVIEW_ROWS = 2000


def _overview(features: Features) -> slice:
    """Some rows, spread over the whole trial."""
    return slice(None, None, math.ceil(len(features.arrays["values"]) / _OVERVIEW_ROWS))


def fingerprint(features: Features) -> int:
    return zlib.crc32(features.arrays["values"][_overview(features)].tobytes())


@dataclass(frozen=True, eq=False)
class EnsembleModel:
    names: tuple[str, ...]
    codes: NDArray[np.int32]
    """The classes that were learnt: indices into `names`, after NULL if there was any."""
    resolution: Resolution | None
    """None if the step was given."""
    inputs: Inputs
    flip_detector: FlipDetector | None
    trained_flips: Mapping[int, AxisFlips]
    """By fingerprint, so that a partly labelled trial is predicted as it was learnt."""
    classifier: SoftVoting | None
    """None if there was only one class to learn."""
    transitions: Transitions
    class_shares: Floats
    """Of the training time."""
    choice: Choice

    @property
    def columns(self) -> tuple[Column, ...]:
        return self.inputs.columns

    def decoding_for(self, smoothing: float | str) -> Decoding:
        return self.choice.decoding if smoothing == AUTO else Decoding(float(smoothing))

    def probabilities(
        self, features: Features, times_us: NDArray[np.int64], decoding: Decoding, log: Log
    ) -> NDArray[np.float32]:
        """Return shape (times, codes), NaN where the trial has no data that the model knows."""
        self._warn_of_missing_sensors(features, log)
        flips = self._flips(features, log)
        result = np.ones((len(times_us), len(self.codes)), dtype=np.float32)
        for part, inputs, present in self.inputs.batches(features, flips, times_us):
            if self.classifier:
                result[part] = joint_vote(self.classifier.votes(inputs), decoding.vote_weights)
            result[part][~present] = np.nan
        return result

    def _flips(self, features: Features, log: Log) -> AxisFlips:
        if (key := fingerprint(features)) in self.trained_flips or not self.flip_detector:
            return self.trained_flips.get(key, {})
        return find_flips(self.flip_detector, features, log)

    def _warn_of_missing_sensors(self, features: Features, log: Log) -> None:
        present = {Column.parse(name).sensor for name in features.arrays["columns"].tolist()}
        learnt = {column.sensor for column in self.columns}
        if not learnt & present:
            log.warn(f"{features.trial} has no sensor that training had. Check its placements.")
        elif missing := ", ".join(sorted(learnt - present)):
            log.warn(f"{features.trial} lacks {missing}. Its other sensors stand in.")


def find_flips(flip_detector: FlipDetector, features: Features, log: Log) -> AxisFlips:
    flips = flip_detector.find_flips(
        read_rows(features, _overview(features), flip_detector.columns)
    )
    for placement, axes in flips.items():
        log.warn(
            f"In {features.trial}, the {placement or 'motion'} sensor seems to be worn the other "
            f"way round. It was turned back by reversing {', '.join(axes)}."
        )
    return flips
