"""From labelled trials to a model."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from annotations.labels.track import UNKNOWN
from evaluation.recognition.decoding.viterbi import Changes
from evaluation.recognition.features.columns import Column, Floats, Numbers
from evaluation.recognition.method import Example, Training
from evaluation.recognition.methods.ensemble.axis_flips import Habits, Turns
from evaluation.recognition.methods.ensemble.imputation import Filler
from evaluation.recognition.methods.ensemble.model import Model, find_turns, fingerprint, step_of
from evaluation.recognition.methods.ensemble.sampling import draw_steps
from evaluation.recognition.methods.ensemble.soft_voting import Voters
from evaluation.recognition.outputs import Log
from evaluation.recognition.parameters import Settings
from evaluation.recognition.windowing import class_names
from harweb.errors import InputError

_MOST_FEATURES = 1200
_MOST_VALUES = 6_000_000


def train(examples: Sequence[Example], settings: Settings, training: Training, log: Log) -> Model:
    names = class_names([example.truth for example in examples])
    step_codes = [_step_codes(example, names) for example in examples]
    codes = np.setdiff1d(np.concatenate([[UNKNOWN], *step_codes]), UNKNOWN).astype(np.int32)
    if not len(codes):
        raise InputError("No labelled time has sensor data to learn from. Label some first.")
    trials = [example.features for example in examples]
    classes = [np.where(own == UNKNOWN, -1, np.searchsorted(codes, own)) for own in step_codes]
    changes = Changes.fit(list(zip(classes, map(step_of, trials), strict=True)), len(codes))

    with log.timing("prepare training"):
        texts = {text for trial in trials for text in trial.arrays["columns"].tolist()}
        columns = tuple(Column.parse(text) for text in sorted(texts))
        most = min(settings["training_steps"], _MOST_VALUES // min(len(columns), _MOST_FEATURES))
        draw = draw_steps(trials, classes, most, training)
        turns: list[Turns] = [{} for _ in trials]
        values = draw.values(columns, turns)
        useful = _useful_features(values, draw.classes)
        columns, values = tuple(columns[at] for at in useful), values[:, useful]

        habits = Habits.fit(values, draw.classes, columns) if settings["turn_back"] else None
        # It takes three trials for one of them to be the odd one.
        if habits and len(trials) > 2:
            turns = [find_turns(habits, trial, log) for trial in trials]
        if any(turns):
            values = draw.values(columns, turns)
            habits = Habits.fit(values, draw.classes, columns)
        filler = Filler.fit(values)
        lessons = draw.lessons(columns, turns, filler)
    voters = Voters.fit(lessons, settings["trees"], training.seed, log) if len(codes) > 1 else None
    if not voters:
        log.warn("The training time holds one class only, so everything is given that class.")
    trained = dict(zip(map(fingerprint, trials), turns, strict=True))
    return Model(names, codes, columns, habits, trained, filler, voters, changes)


def _step_codes(example: Example, names: Sequence[str]) -> NDArray[np.int32]:
    """The truth at each step, UNKNOWN where there is no data."""
    truth, arrays = example.truth, example.features.arrays
    centres_us = arrays["centres_us"]
    times_us = np.array(centres_us)
    # A label so short that it falls between two steps is learnt from the later one.
    after = np.searchsorted(centres_us, truth.starts_us)
    missed = after == np.searchsorted(centres_us, truth.ends_us)
    times_us[np.minimum(after[missed], len(times_us) - 1)] = truth.starts_us[missed]
    present = np.isfinite(np.fmax.reduce(arrays["values"], axis=1, initial=-np.inf))
    return np.where(present, truth.codes_at(times_us, names), UNKNOWN)


def _useful_features(values: Floats, classes: Numbers) -> Numbers:
    """The features that have values, or of very many, those whose class means differ most."""
    present = np.flatnonzero(np.isfinite(values).any(axis=0))
    if len(present) <= _MOST_FEATURES:
        return present
    values = values[:, present]
    standard = np.nan_to_num((values - np.nanmean(values, 0)) / (np.nanstd(values, 0) + 1e-12))
    means = np.array([standard[classes == code].mean(axis=0) for code in np.unique(classes)])
    return np.sort(present[np.argsort(-means.var(axis=0), kind="stable")[:_MOST_FEATURES]])
