"""From labelled trials to a model."""

from collections.abc import Sequence
from statistics import median

import numpy as np
from numpy.typing import NDArray

from annotations.labels.track import NULL, UNKNOWN
from evaluation.recognition.decoding.viterbi import Transitions
from evaluation.recognition.features.columns import Column, Floats, Numbers
from evaluation.recognition.method import Example, Training
from evaluation.recognition.methods.ensemble.axis_flips import AxisFlips, FlipDetector
from evaluation.recognition.methods.ensemble.decoding import choose_decoding
from evaluation.recognition.methods.ensemble.imputation import Imputer
from evaluation.recognition.methods.ensemble.inputs import Inputs, nearest, spacing_s, step_times
from evaluation.recognition.methods.ensemble.model import EnsembleModel, find_flips, fingerprint
from evaluation.recognition.methods.ensemble.resolution import Resolution, choose_resolution
from evaluation.recognition.methods.ensemble.sampling import (
    StepSample,
    TrialSteps,
    class_counts,
    sample_steps,
)
from evaluation.recognition.methods.ensemble.short_windows import ShortWindows
from evaluation.recognition.methods.ensemble.soft_voting import SoftVoting
from evaluation.recognition.methods.ensemble.validation import validate
from evaluation.recognition.outputs import Log
from evaluation.recognition.parameters import AUTO, Settings
from evaluation.recognition.windowing import class_names
from harweb.errors import InputError

_MOST_FEATURES = 1200
_MOST_FRAME_COLUMNS = 40
_MOST_VALUES = 6_000_000


def train(
    examples: Sequence[Example], settings: Settings, training: Training, log: Log
) -> EnsembleModel:
    truths = [example.truth for example in examples]
    names = class_names(truths)
    resolution = choose_resolution(truths) if settings["step_s"] == AUTO else None
    with log.timing("prepare training"):
        codes, trials = _labelled_steps(examples, names, resolution)
        steps_s = [spacing_s(trial.times_us, trial.features.duration_us) for trial in trials]
        sequences = [(trial.classes, s) for trial, s in zip(trials, steps_s, strict=True)]
        transitions = Transitions.fit(sequences, len(codes))
        columns = _columns(examples, "columns")
        most = min(settings["training_steps"], _MOST_VALUES // min(len(columns), _MOST_FEATURES))
        sample = sample_steps(trials, most, training)
        flips: list[AxisFlips] = [{} for _ in trials]
        values = sample.values(columns, flips)
        useful = _useful_features(values, sample.classes, _MOST_FEATURES)
        columns, values = tuple(columns[at] for at in useful), values[:, useful]

        flip_detector = (
            FlipDetector.fit(values, sample.classes, columns) if settings["turn_back"] else None
        )
        # It takes three trials for one of them to be the odd one.
        if flip_detector and len(trials) > 2:
            flips = [find_flips(flip_detector, trial.features, log) for trial in trials]
        if any(flips):
            values = sample.values(columns, flips)
            flip_detector = FlipDetector.fit(values, sample.classes, columns)
        windows = _short_windows(examples, sample, flips, resolution)
        inputs = Inputs(columns, Imputer.fit(values), windows)
        rows = sample.augmented_rows(inputs, flips)
    with log.timing("validate"):
        validation = validate(sample, rows, inputs, flips, training.seed)
        counts = class_counts(trials)
        shares = counts / counts.sum()
        choice = choose_decoding(validation, transitions, median(steps_s), shares, codes != NULL)
    classifier = (
        SoftVoting.fit(rows, settings["trees"], training.seed, log) if len(codes) > 1 else None
    )
    if not classifier:
        log.warn("The training time holds one class only, so everything is given that class.")
    trained = {fingerprint(trial.features): own for trial, own in zip(trials, flips, strict=True)}
    return EnsembleModel(
        names,
        codes,
        resolution,
        inputs,
        flip_detector,
        trained,
        classifier,
        transitions,
        shares,
        choice,
    )


def _labelled_steps(
    examples: Sequence[Example], names: Sequence[str], resolution: Resolution | None
) -> tuple[NDArray[np.int32], list[TrialSteps]]:
    """The codes that occur, and each step's place among them."""
    times = [step_times(example.features, resolution) for example in examples]
    found = [_step_codes(example, own, names) for example, own in zip(examples, times, strict=True)]
    codes = np.setdiff1d(np.concatenate([[UNKNOWN], *map(np.unique, found)]), UNKNOWN)
    if not len(codes):
        raise InputError("No labelled time has sensor data to learn from. Label some first.")
    # Small numbers, for a day at the finest step has two million of them.
    classes = (
        np.where(own == UNKNOWN, -1, codes.searchsorted(own)).astype(np.int16) for own in found
    )
    features = (example.features for example in examples)
    return codes.astype(np.int32), list(map(TrialSteps, features, times, classes))


def _step_codes(
    example: Example, centres_us: NDArray[np.int64], names: Sequence[str]
) -> NDArray[np.int32]:
    """The truth at each step, UNKNOWN where there is no data."""
    truth, arrays = example.truth, example.features.arrays
    times_us = np.array(centres_us)
    # A label so short that it falls between two steps is learnt from the later one.
    after = np.searchsorted(centres_us, truth.starts_us)
    missed = after == np.searchsorted(centres_us, truth.ends_us)
    times_us[np.minimum(after[missed], len(times_us) - 1)] = truth.starts_us[missed]
    present = np.isfinite(np.fmax.reduce(arrays["values"], axis=1, initial=-np.inf))
    present = present[nearest(arrays["centres_us"], centres_us)]
    return np.where(present, truth.codes_at(times_us, names), UNKNOWN)


def _columns(examples: Sequence[Example], array: str) -> tuple[Column, ...]:
    texts = {text for example in examples for text in example.features.arrays[array].tolist()}
    return tuple(Column.parse(text) for text in sorted(texts))


def _short_windows(
    examples: Sequence[Example],
    sample: StepSample,
    flips: Sequence[AxisFlips],
    resolution: Resolution | None,
) -> ShortWindows | None:
    if not (resolution and resolution.shortest_window_s):
        return None
    columns = _columns(examples, "frame_columns")
    frames = sample.frames(columns, flips)
    if not len(useful := _useful_features(frames, sample.classes, _MOST_FRAME_COLUMNS)):
        return None
    kept = tuple(columns[at] for at in useful)
    return ShortWindows(resolution.shortest_window_s, kept, Imputer.fit(frames[:, useful]))


def _useful_features(values: Floats, classes: Numbers, most: int) -> Numbers:
    """The features that have values, or of very many, those whose class means differ most."""
    present = np.flatnonzero(np.isfinite(values).any(axis=0))
    if len(present) <= most:
        return present
    values = values[:, present]
    standard = np.nan_to_num((values - np.nanmean(values, 0)) / (np.nanstd(values, 0) + 1e-12))
    means = np.array([standard[classes == code].mean(axis=0) for code in np.unique(classes)])
    return np.sort(present[np.argsort(-means.var(axis=0), kind="stable")[:most]])
