"""Votes on training time by small models that never saw it, on which to choose the decoding."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from evaluation.recognition.features.columns import Floats, Numbers
from evaluation.recognition.methods.ensemble.augmentation import AugmentedRows
from evaluation.recognition.methods.ensemble.axis_flips import AxisFlips
from evaluation.recognition.methods.ensemble.inputs import Inputs
from evaluation.recognition.methods.ensemble.sampling import StepSample, TrialSteps
from evaluation.recognition.methods.ensemble.soft_voting import VOTERS, SoftVoting
from evaluation.recognition.outputs import Log

_FOLDS = 3
_STRETCH_STEPS = 200
_MOST_STRETCHES = 60
_ROWS_SHARE, _FEWEST_ROWS = 0.25, 600
_TREES = 12


@dataclass(frozen=True, eq=False)
class Validation:
    """Stretches of consecutive steps, padded to one length."""

    held_out: str
    """What the models were kept from: "subjects", "trials" or "blocks of time"."""
    votes: Floats
    """Shape (voters, stretches, steps, classes). NaN where there is no data."""
    classes: Numbers
    """Shape (stretches, steps). Negative where the truth is unknown, or could not be learnt."""
    weights: Floats
    """How many stretches each stands for."""


class _Stretch(NamedTuple):
    trial: int
    fold: int
    steps: slice


def validate(
    sample: StepSample, rows: AugmentedRows, inputs: Inputs, flips: Sequence[AxisFlips], seed: int
) -> Validation | None:
    """None if the activities are too few or too scattered to be learnt and tested apart."""
    count = int(rows.classes.max()) + 1
    splits = (split for split in _splits(sample.trials) if _is_learnable(sample, split[1], count))
    if not (split := next(splits, None)):
        return None
    held_out, folds = split
    random = np.random.default_rng([seed, 1])
    stretches, weights = _draw_stretches(sample.trials, folds, count, random)
    votes = np.full((len(VOTERS), len(stretches), _STRETCH_STEPS, count), np.nan, dtype=np.float32)
    classes = np.full(votes.shape[1:3], -1)
    row_folds = np.concatenate([own[steps] for own, steps in zip(folds, sample.steps, strict=True)])
    most = max(round(_ROWS_SHARE * len(row_folds)), _FEWEST_ROWS)
    for fold in sorted({stretch.fold for stretch in stretches}):
        chosen = np.sort(random.permutation(np.flatnonzero(row_folds != fold))[:most])
        if len(learnt := np.unique(rows.classes[chosen])) < 2:
            continue
        model = SoftVoting.fit(rows.subset(chosen), _TREES, seed, Log())
        for place, (at, _, steps) in ((p, s) for p, s in enumerate(stretches) if s.fold == fold):
            trial = sample.trials[at]
            own = trial.classes[steps]
            classes[place, : len(own)] = np.where(np.isin(own, learnt), own, -1)
            for part, batch, present in inputs.batches(
                trial.features, flips[at], trial.times_us[steps]
            ):
                every = np.zeros((len(VOTERS), len(batch), count), dtype=np.float32)
                every[..., learnt] = model.votes(batch)
                votes[:, place, part] = np.where(present[:, None], every, np.nan)
    return Validation(held_out, votes, classes, weights)


def _splits(trials: Sequence[TrialSteps]) -> Iterator[tuple[str, list[Numbers]]]:
    """Ways to give each step a fold, with the one most like a new subject first."""
    subjects = np.unique([trial.features.subject for trial in trials], return_inverse=True)[1]
    for name, numbers in (("subjects", subjects.tolist()), ("trials", range(len(trials)))):
        pairs = zip(trials, numbers, strict=True)
        yield name, [np.full(len(one.classes), n % _FOLDS, dtype=np.int8) for one, n in pairs]
    known_before = (np.cumsum(trial.classes >= 0) for trial in trials)
    yield (
        "blocks of time",
        [(_FOLDS * own // (own[-1] + 1)).astype(np.int8) for own in known_before],
    )


def _is_learnable(sample: StepSample, folds: Sequence[Numbers], count: int) -> bool:
    """Whether most classes, and two at least, occur in more than one fold."""
    occurs = np.zeros((_FOLDS, count), dtype=bool)
    for trial, own, steps in zip(sample.trials, folds, sample.steps, strict=True):
        occurs[own[steps], trial.classes[steps]] = True
    return bool((occurs.sum(axis=0) > 1).sum() > count / 2)


def _draw_stretches(
    trials: Sequence[TrialSteps], folds: Sequence[Numbers], count: int, random: np.random.Generator
) -> tuple[list[_Stretch], Floats]:
    """Priority sampling that favours rare classes, with the weights that make up for it."""
    stretches, tallies = [], []
    for at, (trial, own) in enumerate(zip(trials, folds, strict=True)):
        edges = np.r_[0, np.flatnonzero(np.diff(own)) + 1, len(own)]
        for begin, end in zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True):
            for first in range(begin, end, _STRETCH_STEPS):
                steps = slice(first, min(first + _STRETCH_STEPS, end))
                if len(known := trial.classes[steps][trial.classes[steps] >= 0]):
                    stretches.append(_Stretch(at, int(own[first]), steps))
                    tallies.append(np.bincount(known, minlength=count))
    if len(stretches) <= _MOST_STRETCHES:
        return stretches, np.ones(len(stretches))
    worth = (np.array(tallies) / np.sum(tallies, axis=0)).sum(axis=1)
    priorities = worth / (1 - random.random(len(worth)))
    threshold = np.sort(priorities)[~_MOST_STRETCHES]
    drawn = np.flatnonzero(priorities > threshold)
    return [stretches[at] for at in drawn], np.maximum(threshold / worth[drawn], 1)
