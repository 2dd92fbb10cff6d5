"""A bounded sample of the known steps, however long the trials are."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.features.columns import Column, Floats, Numbers
from evaluation.recognition.method import Features, Training
from evaluation.recognition.methods.ensemble.augmentation import AugmentedRows
from evaluation.recognition.methods.ensemble.axis_flips import AxisFlips, signs
from evaluation.recognition.methods.ensemble.context import widen_change
from evaluation.recognition.methods.ensemble.inputs import Inputs, nearest, read_rows
from evaluation.recognition.methods.ensemble.short_windows import frames_at, read_frames

_ADAPTED_WEIGHT = 3.0


@dataclass(frozen=True, eq=False)
class TrialSteps:
    features: Features
    times_us: NDArray[np.int64]
    classes: NDArray[np.signedinteger[Any]]
    """Negative in unknown time."""


@dataclass(frozen=True, eq=False)
class StepSample:
    trials: Sequence[TrialSteps]
    steps: Sequence[Numbers]
    """Those sampled from each trial."""
    classes: Numbers
    weights: Floats
    """They weight each class by the square root of its time."""

    def values(self, columns: Sequence[Column], flips: Sequence[AxisFlips]) -> Floats:
        """The nearest rows of the feature tables."""
        return np.vstack(
            [
                read_rows(trial, nearest(trial.arrays["centres_us"], times_us), columns)
                * signs(columns, own_flips)
                for trial, times_us, own_flips in self._by_trial(flips)
            ]
        )

    def frames(self, columns: Sequence[Column], flips: Sequence[AxisFlips]) -> Floats:
        return np.vstack(
            [
                read_frames(trial, frames_at(trial, times_us), columns, own_flips)
                for trial, times_us, own_flips in self._by_trial(flips)
            ]
        )

    def augmented_rows(self, inputs: Inputs, flips: Sequence[AxisFlips]) -> AugmentedRows:
        rows, jitter, closest, columns = list[Floats](), list[Floats](), [], inputs.columns
        for trial, times_us, own_flips in self._by_trial(flips):
            rows += [batch for _, batch, _ in inputs.batches(trial, own_flips, times_us)]
            jittered_us = trial.arrays["centres_us"][trial.arrays["jittered_steps"]]
            used, places = np.unique(nearest(jittered_us, times_us), return_inverse=True)
            closest.append(places + sum(map(len, jitter)))
            jitter.append(read_rows(trial, used, columns, "jitter") * signs(columns, own_flips))
        return AugmentedRows(
            np.vstack(rows),
            self.classes,
            self.weights,
            np.repeat(np.arange(len(self.steps)), [len(steps) for steps in self.steps]),
            widen_change(np.nan_to_num(np.vstack(jitter) / inputs.imputer.scales)),
            np.concatenate(closest),
        )

    def _by_trial(
        self, flips: Sequence[AxisFlips]
    ) -> list[tuple[Features, NDArray[np.int64], AxisFlips]]:
        return [
            (trial.features, trial.times_us[steps], own_flips)
            for trial, steps, own_flips in zip(self.trials, self.steps, flips, strict=True)
            if len(steps)
        ]


def class_counts(trials: Sequence[TrialSteps]) -> Numbers:
    count = 1 + max(trial.classes.max() for trial in trials)
    return np.sum([np.bincount(t.classes[t.classes >= 0], minlength=count) for t in trials], axis=0)


def sample_steps(trials: Sequence[TrialSteps], most: int, training: Training) -> StepSample:
    """Favour rare classes, and leave none out."""
    counts, random, shortlists = class_counts(trials), np.random.default_rng(training.seed), []
    for at, trial in enumerate(trials):
        known = np.flatnonzero(trial.classes >= 0)
        chances = counts[trial.classes[known]] ** -0.5
        chances *= _ADAPTED_WEIGHT if trial.features.subject == training.adapt_to else 1
        waits = random.exponential(size=len(known)) / chances
        soonest = _soonest(waits, trial.classes[known], most)
        steps = known[soonest]
        shortlists.append((np.full(len(steps), at), steps, trial.classes[steps], waits[soonest]))
    owners, steps, classes, waits = map(np.concatenate, zip(*shortlists, strict=True))
    chosen = _soonest(waits, classes, most)
    sampled = classes[chosen].astype(np.intp)
    by_trial = [steps[chosen][owners[chosen] == at] for at in range(len(trials))]
    return StepSample(trials, by_trial, sampled, (np.sqrt(counts) / np.bincount(sampled))[sampled])


def _soonest(waits: Floats, classes: Numbers, most: int) -> Numbers:
    """The places of the shortest waits, and of each class's shortest, in order."""
    order = np.argsort(waits)
    return np.union1d(order[:most], order[np.unique(classes[order], return_index=True)[1]])
