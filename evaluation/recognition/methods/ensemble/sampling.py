"""A bounded sample of the known steps, however long the trials are."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evaluation.recognition.features.columns import Column, Floats, Numbers
from evaluation.recognition.method import Features, Training
from evaluation.recognition.methods.ensemble.augmentation import AugmentedRows
from evaluation.recognition.methods.ensemble.axis_flips import AxisFlips, signs
from evaluation.recognition.methods.ensemble.context import widen_change
from evaluation.recognition.methods.ensemble.imputation import Imputer
from evaluation.recognition.methods.ensemble.model import input_batches, read_rows

_ADAPTED_WEIGHT = 3.0


@dataclass(frozen=True, eq=False)
class StepSample:
    trials: Sequence[Features]
    steps: Sequence[Numbers]
    """Those sampled from each trial."""
    classes: Numbers
    weights: Floats
    """They weight each class by the square root of its time."""

    def values(self, columns: Sequence[Column], flips: Sequence[AxisFlips]) -> Floats:
        return np.vstack(
            [
                read_rows(trial, steps, columns) * signs(columns, own_flips)
                for trial, steps, own_flips in zip(self.trials, self.steps, flips, strict=True)
            ]
        )

    def augmented_rows(
        self, columns: Sequence[Column], flips: Sequence[AxisFlips], imputer: Imputer
    ) -> AugmentedRows:
        inputs, jitter, nearest = [], list[Floats](), []
        for trial, steps, own_flips in zip(self.trials, self.steps, flips, strict=True):
            if not len(steps):
                continue
            for part, batch, _ in input_batches(trial, columns, own_flips, imputer):
                inputs.append(
                    batch[steps[(steps >= part.start) & (steps < part.stop)] - part.start]
                )
            jittered_steps = trial.arrays["jittered_steps"]
            closest = np.searchsorted((jittered_steps[1:] + jittered_steps[:-1]) / 2, steps)
            used, places = np.unique(closest, return_inverse=True)
            nearest.append(places + sum(map(len, jitter)))
            jitter.append(read_rows(trial, used, columns, "jitter") * signs(columns, own_flips))
        return AugmentedRows(
            np.vstack(inputs),
            self.classes,
            self.weights,
            np.repeat(np.arange(len(self.steps)), [len(steps) for steps in self.steps]),
            widen_change(np.nan_to_num(np.vstack(jitter) / imputer.scales)),
            np.concatenate(nearest),
        )


def sample_steps(
    trials: Sequence[Features], classes: Sequence[Numbers], most: int, training: Training
) -> StepSample:
    """Favour rare classes, and leave none out. Steps of a negative class are unknown time."""
    lengths = [len(own) for own in classes]
    joined = np.concatenate(classes)
    known = np.flatnonzero(joined >= 0)
    counts = np.bincount(joined[known])
    chances = counts[joined[known]] ** -0.5
    adapted = np.repeat([trial.subject == training.adapt_to for trial in trials], lengths)
    chances[adapted[known]] *= _ADAPTED_WEIGHT
    waits = np.random.default_rng(training.seed).exponential(size=len(known)) / chances
    order = known[np.argsort(waits)]
    chosen = np.zeros(len(joined), dtype=bool)
    chosen[order[:most]] = True
    chosen[order[np.unique(joined[order], return_index=True)[1]]] = True
    steps = [np.flatnonzero(own) for own in np.split(chosen, np.cumsum(lengths)[:-1])]
    sampled = joined[chosen]
    return StepSample(trials, steps, sampled, (np.sqrt(counts) / np.bincount(sampled))[sampled])
