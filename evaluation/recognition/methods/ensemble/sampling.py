"""A bounded sample of the known steps, however long the trials are."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from evaluation.recognition.features.columns import Column, Floats, Numbers
from evaluation.recognition.method import Features, Training
from evaluation.recognition.methods.ensemble.augmentation import Lessons
from evaluation.recognition.methods.ensemble.axis_flips import Turns, signs
from evaluation.recognition.methods.ensemble.context import widen_change
from evaluation.recognition.methods.ensemble.imputation import Filler
from evaluation.recognition.methods.ensemble.model import input_batches, read_rows

_ADAPTED_WEIGHT = 3.0


@dataclass(frozen=True, eq=False)
class Draw:
    trials: Sequence[Features]
    steps: Sequence[Numbers]
    """Those drawn from each trial."""
    classes: Numbers
    weights: Floats
    """They give each class a say that goes with the square root of its time."""

    def values(self, columns: Sequence[Column], turns: Sequence[Turns]) -> Floats:
        return np.vstack(
            [
                read_rows(trial, steps, columns) * signs(columns, turned)
                for trial, steps, turned in zip(self.trials, self.steps, turns, strict=True)
            ]
        )

    def lessons(self, columns: Sequence[Column], turns: Sequence[Turns], filler: Filler) -> Lessons:
        inputs, slips, nearest = [], list[Floats](), []
        for trial, steps, turned in zip(self.trials, self.steps, turns, strict=True):
            if not len(steps):
                continue
            for part, batch, _ in input_batches(trial, columns, turned, filler):
                inputs.append(
                    batch[steps[(steps >= part.start) & (steps < part.stop)] - part.start]
                )
            probes = trial.arrays["probes"]
            closest = np.searchsorted((probes[1:] + probes[:-1]) / 2, steps)
            used, places = np.unique(closest, return_inverse=True)
            nearest.append(places + sum(map(len, slips)))
            slips.append(read_rows(trial, used, columns, "slips") * signs(columns, turned))
        return Lessons(
            np.vstack(inputs),
            self.classes,
            self.weights,
            np.repeat(np.arange(len(self.steps)), [len(steps) for steps in self.steps]),
            widen_change(np.nan_to_num(np.vstack(slips) / filler.scales)),
            np.concatenate(nearest),
        )


def draw_steps(
    trials: Sequence[Features], classes: Sequence[Numbers], most: int, training: Training
) -> Draw:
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
    drawn = joined[chosen]
    return Draw(trials, steps, drawn, (np.sqrt(counts) / np.bincount(drawn))[drawn])
