"""The labelled events of the training trials. NULL is never among them."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from annotations.core.spans import Spans, intersect
from annotations.labels.track import Track
from evaluation.recognition.features.standardiser import Standardiser
from evaluation.recognition.method import Example, Features
from evaluation.recognition.methods.ward.frames import (
    Floats,
    Ranges,
    end_to_end,
    frame_ranges,
    rows_of,
)
from evaluation.recognition.outputs import Log
from evaluation.recognition.windowing import align_columns
from harweb.errors import InputError

NEVER_HELD_OUT = 2
"""The half of a class's only event. Other events fall in half 0 or half 1."""


@dataclass(frozen=True, eq=False)
class Scaling:
    columns: tuple[str, ...]
    means: Floats
    deviations: Floats
    """NaN for a feature that never varied in training: it says nothing, and counts as missing."""

    @classmethod
    def fit(cls, columns: Sequence[str], frames: Floats) -> Self:
        scale = Standardiser.of(frames)
        varies = np.isfinite(scale.deviations) & (scale.deviations > 1e-6)
        means, deviations = scale.means, np.where(varies, scale.deviations, np.nan)
        return cls(tuple(columns), means.astype(np.float32), deviations.astype(np.float32))

    def apply(self, frames: Floats) -> Floats:
        return (frames - self.means) / self.deviations


@dataclass(frozen=True, eq=False)
class TrainingSet:
    names: tuple[str, ...]
    """More events first, then by name."""
    codes: NDArray[np.intp]
    """Each event's class."""
    halves: NDArray[np.intp]
    spectra: Sequence[Floats]
    scaling: Scaling
    motion: Floats
    """The standardised frames of all events, end to end."""
    ranges: Ranges
    """Each event's rows of `motion`."""


def build_training_set(examples: Sequence[Example], sound_rate_hz: float, log: Log) -> TrainingSet:
    ordered = sorted(examples, key=lambda one: (one.features.subject, one.features.trial))
    trials = [(example.features, *_known_events(example.truth)) for example in ordered]
    trials = [trial for trial in trials if trial[2]]
    if not trials:
        raise InputError("The training trials have no labels. Label some, or choose other trials.")
    columns = sorted({name for features, _, _ in trials for name in motion_columns(features)})
    spectra, motions, lengths, labels = [], [], [], []
    for features, spans, own_labels in trials:
        own_spectra, own_motion = features.arrays["spectra"], motion_frames(features, columns)
        sound_ranges = frame_ranges(spans, len(own_spectra), sound_rate_hz)
        spectra += [own_spectra[first:stop] for first, stop in sound_ranges]
        ranges = frame_ranges(spans, len(own_motion))
        motions.append(own_motion[rows_of(ranges)])
        lengths += (ranges[:, 1] - ranges[:, 0]).tolist()
        labels += own_labels
    motion = np.concatenate(motions)
    scaling = Scaling.fit(columns, motion)
    names, codes, halves = _classes(labels, log)
    return TrainingSet(
        names, codes, halves, spectra, scaling, scaling.apply(motion), end_to_end(lengths)
    )


def motion_columns(features: Features) -> list[str]:
    return features.arrays["motion_columns"].tolist()


def motion_frames(features: Features, columns: Sequence[str]) -> Floats:
    return align_columns(features.arrays["motion"], motion_columns(features), columns)


def _known_events(truth: Track) -> tuple[Spans, list[str]]:
    """Ignored time cuts an event into the parts around it."""
    known = truth.known
    spans, labels = [], []
    for start_us, end_us, name in truth.rows():
        parts = np.array([[start_us, end_us]], dtype=np.int64)
        if not np.any((known[:, 0] <= start_us) & (end_us <= known[:, 1])):
            parts = intersect(parts, known)
        spans += parts.tolist()
        labels += [name] * len(parts)
    return np.array(spans, dtype=np.int64), labels


def _classes(
    labels: Sequence[str], log: Log
) -> tuple[tuple[str, ...], NDArray[np.intp], NDArray[np.intp]]:
    """Each class is halved in order, so that halves are other subjects or trials if they can be."""
    totals = Counter(labels)
    names = tuple(sorted(totals, key=lambda name: (-totals[name], name)))
    if lone := [name for name in names if totals[name] == 1]:
        log.warn(f"There is only one training event of {', '.join(lone)}. Label more.")
    if len(names) == 1:
        log.warn(f"Training has {names[0]} alone, so both classifiers always choose it.")
    codes = np.array([names.index(label) for label in labels], dtype=np.intp)
    halves = np.full(len(codes), NEVER_HELD_OUT, dtype=np.intp)
    for code, name in enumerate(names):
        if totals[name] > 1:
            halves[codes == code] = 2 * np.arange(totals[name]) // totals[name]
    return names, codes, halves
