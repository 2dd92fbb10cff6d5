"""Select the few windows that become the columns of A."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import to_us
from annotations.labels.track import Track
from evaluation.recognition.method import Example
from evaluation.recognition.methods.svd.collection import vectors, windows_with_data
from evaluation.recognition.outputs import Log
from evaluation.recognition.window_method import UNUSED, WindowClasses, evenly


@dataclass(frozen=True, eq=False)
class ExampleWindows:
    """All but `columns` and `classes` have one entry for each selected window."""

    columns: list[str]
    classes: WindowClasses
    rows: NDArray[np.float32]
    targets: NDArray[np.intp]
    subjects: NDArray[np.str_]
    trials: NDArray[np.str_]


def select_examples(
    examples: Sequence[Example], window_s: float, each: int, log: Log
) -> ExampleWindows:
    """Take `each` windows of every class from every subject, spread over their time in it.

    Windows that hold one class from end to end are preferred.
    """
    trials = [example.features for example in examples]
    columns = sorted({str(column) for trial in trials for column in trial.arrays["columns"]})
    windows = [windows_with_data(trial, columns) for trial in trials]
    labelled = [
        (example.truth, example.features.arrays["centres_us"][own])
        for example, own in zip(examples, windows, strict=True)
    ]
    classes, window_classes = WindowClasses.of(labelled, window_s, log)
    targets = np.concatenate(window_classes)
    pure = np.concatenate([_within_one_label(*trial, window_s) for trial in labelled])
    sources = np.repeat(np.arange(len(trials)), [len(own) for own in windows])
    subjects = np.array([trial.subject for trial in trials])

    chosen = []
    for subject in np.unique(subjects):
        theirs = np.flatnonzero((subjects == subject)[sources] & (targets != UNUSED))
        for target in np.unique(targets[theirs]):
            candidates = theirs[targets[theirs] == target]
            if pure[candidates].any():
                candidates = candidates[pure[candidates]]
            chosen.append(candidates[evenly(len(candidates), each)])
    selected = np.sort(np.concatenate(chosen))
    places, sources = np.concatenate(windows)[selected], sources[selected]
    rows = [vectors(trial, places[sources == at], columns) for at, trial in enumerate(trials)]
    names = np.array([trial.trial for trial in trials])
    return ExampleWindows(
        columns, classes, np.concatenate(rows), targets[selected], subjects[sources], names[sources]
    )


def _within_one_label(
    truth: Track, centres_us: NDArray[np.int64], window_s: float
) -> NDArray[np.bool_]:
    edges = np.unique(np.r_[truth.starts_us, truth.ends_us, truth.known.ravel()])
    half_us = to_us(window_s / 2)
    before = np.searchsorted(edges, centres_us - half_us, side="right")
    return before == np.searchsorted(edges, centres_us + half_us)
