"""From labelled trials to a model."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from annotations.labels.track import UNKNOWN
from evaluation.recognition.decoding.viterbi import Transitions
from evaluation.recognition.features.columns import Column, Floats, Numbers
from evaluation.recognition.method import Example, Training
from evaluation.recognition.methods.ensemble.axis_flips import AxisFlips, FlipDetector
from evaluation.recognition.methods.ensemble.imputation import Imputer
from evaluation.recognition.methods.ensemble.model import (
    EnsembleModel,
    find_flips,
    fingerprint,
    step_of,
)
from evaluation.recognition.methods.ensemble.sampling import sample_steps
from evaluation.recognition.methods.ensemble.soft_voting import SoftVoting
from evaluation.recognition.outputs import Log
from evaluation.recognition.parameters import Settings
from evaluation.recognition.windowing import class_names
from harweb.errors import InputError

_MOST_FEATURES = 1200
_MOST_VALUES = 6_000_000


def train(
    examples: Sequence[Example], settings: Settings, training: Training, log: Log
) -> EnsembleModel:
    names = class_names([example.truth for example in examples])
    step_codes = [_step_codes(example, names) for example in examples]
    codes = np.setdiff1d(np.concatenate([[UNKNOWN], *step_codes]), UNKNOWN).astype(np.int32)
    if not len(codes):
        raise InputError("No labelled time has sensor data to learn from. Label some first.")
    trials = [example.features for example in examples]
    classes = [np.where(own == UNKNOWN, -1, np.searchsorted(codes, own)) for own in step_codes]
    transitions = Transitions.fit(list(zip(classes, map(step_of, trials), strict=True)), len(codes))

    with log.timing("prepare training"):
        texts = {text for trial in trials for text in trial.arrays["columns"].tolist()}
        columns = tuple(Column.parse(text) for text in sorted(texts))
        most = min(settings["training_steps"], _MOST_VALUES // min(len(columns), _MOST_FEATURES))
        sample = sample_steps(trials, classes, most, training)
        flips: list[AxisFlips] = [{} for _ in trials]
        values = sample.values(columns, flips)
        useful = _useful_features(values, sample.classes)
        columns, values = tuple(columns[at] for at in useful), values[:, useful]

        flip_detector = (
            FlipDetector.fit(values, sample.classes, columns) if settings["turn_back"] else None
        )
        # It takes three trials for one of them to be the odd one.
        if flip_detector and len(trials) > 2:
            flips = [find_flips(flip_detector, trial, log) for trial in trials]
        if any(flips):
            values = sample.values(columns, flips)
            flip_detector = FlipDetector.fit(values, sample.classes, columns)
        imputer = Imputer.fit(values)
        rows = sample.augmented_rows(columns, flips, imputer)
    classifier = (
        SoftVoting.fit(rows, settings["trees"], training.seed, log) if len(codes) > 1 else None
    )
    if not classifier:
        log.warn("The training time holds one class only, so everything is given that class.")
    trained = dict(zip(map(fingerprint, trials), flips, strict=True))
    return EnsembleModel(
        names, codes, columns, flip_detector, trained, imputer, classifier, transitions
    )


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
