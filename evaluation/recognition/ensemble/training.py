"""Fit a model on a bounded sample of the known steps, however long the trials are."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from annotations.labels.track import UNKNOWN
from evaluation.recognition.ensemble.columns import Column, Floats, Numbers
from evaluation.recognition.ensemble.decoding import Changes
from evaluation.recognition.ensemble.filling import Filler
from evaluation.recognition.ensemble.model import (
    Model,
    find_turns,
    fingerprint,
    input_batches,
    read_rows,
    step_of,
)
from evaluation.recognition.ensemble.turning import Habits, Turns, signs
from evaluation.recognition.ensemble.voters import Voters
from evaluation.recognition.method import Example, Training
from evaluation.recognition.outputs import Log
from evaluation.recognition.parameters import Settings
from evaluation.recognition.windowing import class_names
from harweb.errors import InputError

_MOST_FEATURES = 1200
_MOST_VALUES = 6_000_000
_ADAPTED_WEIGHT = 3.0


def train(examples: Sequence[Example], settings: Settings, training: Training, log: Log) -> Model:
    names = class_names([example.truth for example in examples])
    step_codes = [_step_codes(example, names) for example in examples]
    codes = np.setdiff1d(np.concatenate([[UNKNOWN], *step_codes]), UNKNOWN).astype(np.int32)
    if not len(codes):
        raise InputError("No labelled time has sensor data to learn from. Label some first.")
    classes = [np.where(own == UNKNOWN, -1, np.searchsorted(codes, own)) for own in step_codes]
    steps_s = [step_of(example.features) for example in examples]
    changes = Changes.fit(list(zip(classes, steps_s, strict=True)), len(codes))

    with log.timing("prepare training"):
        texts = {text for e in examples for text in e.features.arrays["columns"].tolist()}
        columns = tuple(Column.parse(text) for text in sorted(texts))
        most = min(settings["training_steps"], _MOST_VALUES // min(len(columns), _MOST_FEATURES))
        picked = _pick_steps(examples, classes, most, training)
        targets = np.concatenate([own[rows] for own, rows in zip(classes, picked, strict=True)])
        turns: list[Turns] = [{} for _ in examples]
        values = _gather(examples, picked, columns, turns)
        useful = _useful_features(values, targets)
        columns = tuple(columns[at] for at in useful)

        habits = Habits.fit(values[:, useful], targets, columns) if settings["turn_back"] else None
        # It takes three trials for one of them to be the odd one.
        if habits and len(examples) > 2:
            turns = [find_turns(habits, example.features, log) for example in examples]
        values = _gather(examples, picked, columns, turns)
        if any(turns):
            habits = Habits.fit(values, targets, columns)
        filler = Filler.fit(values)
        inputs = [
            batch[rows[(rows >= steps.start) & (rows < steps.stop)] - steps.start]
            for example, rows, turned in zip(examples, picked, turns, strict=True)
            if len(rows)
            for steps, batch, _ in input_batches(example.features, columns, turned, filler)
        ]
    voters = None
    if len(codes) > 1:
        trials = np.repeat(np.arange(len(picked)), [len(rows) for rows in picked])
        voters = Voters.fit(
            np.vstack(inputs), targets, trials, settings["trees"], training.seed, log
        )
    else:
        log.warn("The training time holds one class only, so everything is given that class.")
    trained = {fingerprint(e.features): turned for e, turned in zip(examples, turns, strict=True)}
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


def _pick_steps(
    examples: Sequence[Example], classes: Sequence[Numbers], most: int, training: Training
) -> list[Numbers]:
    """Draw each trial's training steps, favouring rare classes and leaving none out."""
    lengths = [len(own) for own in classes]
    joined = np.concatenate(classes)
    known = np.flatnonzero(joined >= 0)
    adapted = np.repeat([e.features.subject == training.adapt_to for e in examples], lengths)[known]
    weights = np.bincount(joined[known])[joined[known]] ** -0.5
    weights[adapted] *= _ADAPTED_WEIGHT
    waits = np.random.default_rng(training.seed).exponential(size=len(known)) / weights
    order = known[np.argsort(waits)]
    chosen = np.zeros(len(joined), dtype=bool)
    chosen[order[:most]] = True
    chosen[order[np.unique(joined[order], return_index=True)[1]]] = True
    return [np.flatnonzero(own) for own in np.split(chosen, np.cumsum(lengths)[:-1])]


def _gather(
    examples: Sequence[Example],
    picked: Sequence[Numbers],
    columns: Sequence[Column],
    turns: Sequence[Turns],
) -> Floats:
    return np.vstack(
        [
            read_rows(e.features, rows, columns) * signs(columns, turned)
            for e, rows, turned in zip(examples, picked, turns, strict=True)
        ]
    )


def _useful_features(values: Floats, classes: Numbers) -> Numbers:
    """The features that have values, or of very many, those whose class means differ most."""
    present = np.flatnonzero(np.isfinite(values).any(axis=0))
    if len(present) <= _MOST_FEATURES:
        return present
    values = values[:, present]
    standard = np.nan_to_num((values - np.nanmean(values, 0)) / (np.nanstd(values, 0) + 1e-12))
    means = np.array([standard[classes == code].mean(axis=0) for code in np.unique(classes)])
    return np.sort(present[np.argsort(-means.var(axis=0), kind="stable")[:_MOST_FEATURES]])
