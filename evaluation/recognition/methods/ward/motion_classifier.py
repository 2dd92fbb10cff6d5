"""Segments scored by one HMM per class or, for low power, by naive Bayes on their mean features.

Both take standardised frames, and give (segments, classes) costs: negative log likelihoods, NaN
for a segment with no motion data or a class that had none.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.classifiers.gaussian import NaiveBayes
from evaluation.recognition.classifiers.hmm.likelihood import log_likelihoods
from evaluation.recognition.classifiers.hmm.model import Hmm
from evaluation.recognition.classifiers.hmm.training import MIN_VARIANCE, initial_model, train
from evaluation.recognition.methods.ward.frames import (
    Floats,
    Ranges,
    end_to_end,
    means_over,
    rows_of,
    sums_over,
)

ClassSequences = Sequence[Ranges]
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
        has_data = sums_over(_has_data(frames)[:, None], ranges) > 0
        return np.where(has_data & self.trained, costs, np.nan)


def fit_hmms(
    frames: Floats,
    training_sets: Sequence[ClassSequences],
    shapes: Sequence[tuple[int, int]],
    iterations: int,
) -> list[HmmClassifier]:
    """Train a classifier on each set, all in one batch. `shapes` are states and mixtures."""
    ranges = [_thinned(own) for sequences in training_sets for own in sequences]
    rows = [rows_of(own) for own in ranges]
    has_data = _has_data(frames)
    guesses = [
        initial_model(frames[own], *shape)
        for own, shape in zip(rows, [*shapes] * len(training_sets), strict=True)
    ]
    models = train(guesses, frames, ranges, iterations)
    trained = np.array([has_data[own].any() for own in rows])
    parts = (slice(first, first + len(shapes)) for first in range(0, len(models), len(shapes)))
    return [HmmClassifier(models[part], trained[part]) for part in parts]


@dataclass(frozen=True, eq=False)
class NaiveBayesClassifier:
    """Naive Bayes on each segment's mean features. Like the HMMs, it uses no priors."""

    model: NaiveBayes
    trained: NDArray[np.bool_]
    """Shape (classes, features): whether the class ever had the feature."""

    def costs(self, frames: Floats, ranges: Ranges) -> Floats:
        means = means_over(frames, ranges)
        comparable = ~np.isnan(means) @ self.trained.T
        return np.where(comparable, -self.model.log_likelihoods(means), np.nan)


def fit_naive_bayes(frames: Floats, sequences: ClassSequences) -> NaiveBayesClassifier:
    means, counts = means_over(frames, np.concatenate(sequences)), [len(own) for own in sequences]
    classes = np.repeat(np.arange(len(counts)), counts)
    model = NaiveBayes.fit(means, classes, np.ones(len(means)), ridge=0, min_variance=MIN_VARIANCE)
    return NaiveBayesClassifier(model, sums_over(~np.isnan(means), end_to_end(counts)) > 0)


def _has_data(frames: Floats) -> NDArray[np.bool_]:
    return np.logical_not(np.isnan(frames).all(axis=1))


def _thinned(ranges: Ranges) -> Ranges:
    """Keep the middle of each sequence of a class that has hours of them, to bound the memory."""
    lengths = ranges[:, 1] - ranges[:, 0]
    excess = max(1 - _MOST_FRAMES_PER_CLASS / lengths.sum(), 0)
    return ranges + (lengths * excess / 2).astype(np.intp)[:, None] * np.array([1, -1])
