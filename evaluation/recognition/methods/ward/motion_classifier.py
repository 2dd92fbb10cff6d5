"""Segments scored by one HMM per class or, for low power, by naive Bayes on their mean features.

Both take standardised frames, and give (segments, classes) costs: negative log likelihoods, NaN
for a segment with no motion data or a class that had none.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.classifiers.hmm.likelihood import log_likelihoods
from evaluation.recognition.classifiers.hmm.model import Hmm
from evaluation.recognition.classifiers.hmm.training import MIN_VARIANCE, first_guess, train
from evaluation.recognition.methods.ward.frames import (
    Floats,
    Ranges,
    end_to_end,
    means_over,
    rows_of,
    sums_over,
)

Lesson = Sequence[Ranges]
"""For each class, the frames of its training sequences."""

_MOST_FRAMES_PER_CLASS = 40_000


class MotionClassifier(Protocol):
    def costs(self, frames: Floats, ranges: Ranges) -> Floats: ...


@dataclass(frozen=True, eq=False)
class HmmClassifier:
    models: Sequence[Hmm]
    trained: NDArray[np.bool_]

    def costs(self, frames: Floats, ranges: Ranges) -> Floats:
        costs = -log_likelihoods(self.models, frames, ranges)
        felt = sums_over(_has_data(frames)[:, None], ranges) > 0
        return np.where(felt & self.trained, costs, np.nan)


def fit_hmms(
    frames: Floats, lessons: Sequence[Lesson], shapes: Sequence[tuple[int, int]], iterations: int
) -> list[HmmClassifier]:
    """Train one classifier per lesson, all in one batch. `shapes` are states and mixtures."""
    ranges = [_thinned(own) for lesson in lessons for own in lesson]
    rows = [rows_of(own) for own in ranges]
    has_data = _has_data(frames)
    guesses = [
        first_guess(frames[own], *shape)
        for own, shape in zip(rows, [*shapes] * len(lessons), strict=True)
    ]
    models = train(guesses, frames, ranges, iterations)
    trained = np.array([has_data[own].any() for own in rows])
    parts = (slice(first, first + len(shapes)) for first in range(0, len(models), len(shapes)))
    return [HmmClassifier(models[part], trained[part]) for part in parts]


@dataclass(frozen=True, eq=False)
class NaiveBayes:
    means: Floats
    """Shape (classes, features); NaN where a class never had the feature."""
    variances: Floats

    def costs(self, frames: Floats, ranges: Ranges) -> Floats:
        windows = means_over(frames, ranges)[:, None]
        # A feature that a class never had is as spread as the standardised whole.
        means, variances = np.nan_to_num(self.means), np.nan_to_num(self.variances, nan=1)
        costs = np.nansum((windows - means) ** 2 / variances + np.log(variances), axis=2) / 2
        return np.where(np.isnan(windows + self.means).all(axis=2), np.nan, costs)


def fit_naive_bayes(frames: Floats, lesson: Lesson) -> NaiveBayes:
    windows = means_over(frames, np.concatenate(lesson))
    by_class = end_to_end([len(own) for own in lesson])
    means = means_over(windows, by_class)
    return NaiveBayes(means, np.maximum(means_over(windows**2, by_class) - means**2, MIN_VARIANCE))


def _has_data(frames: Floats) -> NDArray[np.bool_]:
    return np.logical_not(np.isnan(frames).all(axis=1))


def _thinned(ranges: Ranges) -> Ranges:
    """Keep the middle of each sequence of a class that has hours of them, to bound the memory."""
    lengths = ranges[:, 1] - ranges[:, 0]
    excess = max(1 - _MOST_FRAMES_PER_CLASS / lengths.sum(), 0)
    return ranges + (lengths * excess / 2).astype(np.intp)[:, None] * np.array([1, -1])
