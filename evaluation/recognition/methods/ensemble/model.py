"""A trained ensemble, and the way from a trial's table to each step's probabilities."""

import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from evaluation.recognition.decoding.viterbi import Transitions
from evaluation.recognition.features.columns import Column, Floats, Numbers
from evaluation.recognition.method import Features
from evaluation.recognition.methods.ensemble.axis_flips import AxisFlips, FlipDetector, signs
from evaluation.recognition.methods.ensemble.context import REACH_S, add_context
from evaluation.recognition.methods.ensemble.imputation import Imputer
from evaluation.recognition.methods.ensemble.soft_voting import SoftVoting
from evaluation.recognition.outputs import Log
from evaluation.recognition.windowing import align_columns

_BATCH_STEPS = 2000


def step_of(features: Features) -> float:
    centres_us = features.arrays["centres_us"]
    step_us = centres_us[1] - centres_us[0] if len(centres_us) > 1 else features.duration_us
    return max(int(step_us), 1) / US_PER_S


def read_rows(
    features: Features, rows: slice | Numbers, columns: Sequence[Column], table: str = "values"
) -> NDArray[np.float32]:
    wanted = [str(column) for column in columns]
    return align_columns(features.arrays[table][rows], features.arrays["columns"].tolist(), wanted)


def _overview(features: Features) -> slice:
    """A batch of rows, spread over the whole trial."""
    return slice(None, None, math.ceil(len(features.arrays["values"]) / _BATCH_STEPS))


def fingerprint(features: Features) -> int:
    return zlib.crc32(features.arrays["values"][_overview(features)].tobytes())


def input_batches(
    features: Features, columns: Sequence[Column], flips: AxisFlips, imputer: Imputer
) -> Iterator[tuple[slice, Floats, NDArray[np.bool_]]]:
    """Yield some steps, the classifiers' inputs for them, and which of them have any data."""
    step_s, factors = step_of(features), signs(columns, flips)
    margin = math.ceil(REACH_S / step_s) + 1
    for first in range(0, len(features.arrays["values"]), _BATCH_STEPS):
        lead = min(margin, first)
        values = read_rows(features, slice(first - lead, first + _BATCH_STEPS + margin), columns)
        present = np.asarray(np.isfinite(values).any(axis=1))
        imputed = imputer.apply(values * factors)
        # Context skips the steps that have no data at all.
        inputs = add_context(imputed[present] if present.any() else imputed, columns, step_s)
        own = slice(lead, lead + _BATCH_STEPS)
        rows = np.maximum(np.cumsum(present) - 1, 0)[own]
        yield slice(first, first + len(rows)), inputs[rows], present[own]


@dataclass(frozen=True, eq=False)
class EnsembleModel:
    names: tuple[str, ...]
    codes: NDArray[np.int32]
    """The classes that were learnt: indices into `names`, after NULL if there was any."""
    columns: tuple[Column, ...]
    flip_detector: FlipDetector | None
    trained_flips: Mapping[int, AxisFlips]
    """By fingerprint, so that a partly labelled trial is predicted as it was learnt."""
    imputer: Imputer
    classifier: SoftVoting | None
    """None if there was only one class to learn."""
    transitions: Transitions

    def probabilities(self, features: Features, log: Log) -> NDArray[np.float32]:
        """Return shape (steps, codes), NaN where the trial has no data that the model knows."""
        self._warn_of_missing_sensors(features, log)
        flips = self._flips(features, log)
        result = np.empty((len(features.arrays["values"]), len(self.codes)), dtype=np.float32)
        for steps, inputs, present in input_batches(features, self.columns, flips, self.imputer):
            votes = self.classifier.probabilities(inputs) if self.classifier else 1.0
            result[steps] = np.where(present[:, None], votes, np.nan)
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
