"""Train both classifiers on the labelled events, and the fusion on rankings of held-out ones."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from annotations.labels.spans import Spans, intersect
from evaluation.recognition.method import Example, Features
from evaluation.recognition.outputs import Log
from evaluation.recognition.sound_motion.frames import FRAME_RATE_HZ, Ranges, frame_ranges, rows_of
from evaluation.recognition.sound_motion.fusion import RankRegression, Ranks, rank
from evaluation.recognition.sound_motion.motion_classifier import Lesson, MotionClassifier
from evaluation.recognition.sound_motion.sound_classifier import (
    Scatter,
    SoundClassifier,
    segment_costs,
)
from evaluation.recognition.windowing import align_columns
from harweb.errors import InputError

Floats = NDArray[np.floating]

_NEVER_HELD_OUT = 2
"""The half of a class's only event. Other events fall in half 0 or half 1."""


@dataclass(frozen=True, eq=False)
class Scaling:
    columns: tuple[str, ...]
    means: Floats
    deviations: Floats

    def apply(self, features: Features) -> Floats:
        return (_aligned(features, self.columns) - self.means) / self.deviations


@dataclass(frozen=True, eq=False)
class Classifiers:
    names: tuple[str, ...]
    """In order of precedence: more training events first, then by name."""
    scaling: Scaling
    sound: SoundClassifier
    motion: MotionClassifier
    regression: RankRegression


@dataclass(frozen=True)
class Plan:
    """What differs between the methods."""

    sound_rate_hz: float
    sound_vote: str
    cut: Callable[[Ranges], Ranges]
    """From the frames of events to those of the segments that a test would see in them."""
    fit_motion: Callable[[Floats, Sequence[Lesson], Sequence[str]], Sequence[MotionClassifier]]


@dataclass(frozen=True, eq=False)
class _Event:
    features: Features
    code: int
    half: int
    span: Spans
    """One row."""

    def spectra(self, rate_hz: float) -> Floats:
        spectra = self.features.arrays["spectra"]
        first, stop = frame_ranges(self.span, len(spectra), rate_hz)[0]
        return spectra[first:stop]


def learn(examples: Sequence[Example], plan: Plan, log: Log) -> Classifiers:
    names, events = _events(examples, log)
    with log.timing("training: sound"):
        scatters = [Scatter.empty(len(names)) for _ in range(_NEVER_HELD_OUT + 1)]
        for event in events:
            scatters[event.half].include(event.spectra(plan.sound_rate_hz), event.code)
        sound = SoundClassifier.fit(scatters)
    with log.timing("training: motion"):
        scaling, frames, ranges = _motion_table(events)
        codes, halves = np.array([(event.code, event.half) for event in events]).T
        held_out = sorted(set(halves.tolist()) - {_NEVER_HELD_OUT})
        lessons = [
            [ranges[(codes == code) & (halves != half)] for code in range(len(names))]
            for half in (None, *held_out)
        ]
        motion, *partial_motions = plan.fit_motion(frames, lessons, names)
    with log.timing("training: fusion"):
        rankings = [(np.empty((0, len(names)), np.intp),) * 2 + (np.empty(0, np.intp),)]
        for half, partial_motion in zip(held_out, partial_motions, strict=True):
            partial_sound = SoundClassifier.fit(scatters[:half] + scatters[half + 1 :])
            own = np.flatnonzero(halves == half)
            segments = [plan.cut(ranges[[place]]) for place in own]
            sound_ranks = [
                _rank_sound(partial_sound, events[place], cuts - ranges[place, 0], plan)
                for place, cuts in zip(own, segments, strict=True)
            ]
            motion_ranks = rank(partial_motion.costs(frames, np.concatenate(segments)))
            truth = codes[own].repeat([len(cuts) for cuts in segments])
            rankings.append((np.concatenate(sound_ranks), motion_ranks, truth))
        regression = RankRegression.fit(*map(np.concatenate, zip(*rankings, strict=True)))
    for name, centre in zip(names, sound.centres, strict=True):
        if np.isnan(centre).any():
            log.warn(f"The training events of {name} have no sound, so sound never chooses it.")
    return Classifiers(names, scaling, sound, motion, regression)


def _events(examples: Sequence[Example], log: Log) -> tuple[tuple[str, ...], list[_Event]]:
    """Split each class's events in order, so that halves are other subjects or trials if they can."""
    ordered = sorted(examples, key=lambda one: (one.features.subject, one.features.trial))
    found = [
        (example.features, name, span)
        for example in ordered
        for start_us, end_us, name in example.truth.rows()
        for span in _known_parts(start_us, end_us, example.truth.known)
    ]
    if not found:
        raise InputError("The training trials have no labels. Label some, or choose other trials.")
    totals = Counter(name for _, name, _ in found)
    names = tuple(sorted(totals, key=lambda name: (-totals[name], name)))
    if lone := [name for name in names if totals[name] == 1]:
        log.warn(f"A fold has only one training event of {', '.join(lone)}. Label more.")
    if len(names) == 1:
        log.warn(f"A fold trains on {names[0]} alone, so both classifiers always choose it.")
    seen: Counter[str] = Counter()
    events = []
    for features, name, span in found:
        half = _NEVER_HELD_OUT if totals[name] == 1 else 2 * seen[name] // totals[name]
        seen[name] += 1
        events.append(_Event(features, names.index(name), half, span[None]))
    return names, events


def _known_parts(start_us: int, end_us: int, known: Spans) -> Spans:
    span = np.array([[start_us, end_us]], dtype=np.int64)
    wholly_known = np.any((known[:, 0] <= start_us) & (end_us <= known[:, 1]))
    return span if wholly_known else intersect(span, known)


def _motion_table(events: Sequence[_Event]) -> tuple[Scaling, Floats, Ranges]:
    """Return the events' standardised frames as one table, and each event's rows in it."""
    trials = list(dict.fromkeys(event.features for event in events))
    columns = sorted({str(name) for trial in trials for name in trial.arrays["motion_columns"]})
    tables, lengths = [], []
    for trial in trials:
        spans = np.concatenate([event.span for event in events if event.features is trial])
        ranges = frame_ranges(spans, len(trial.arrays["motion"]))
        tables.append(_aligned(trial, columns)[rows_of(ranges)])
        lengths.append(ranges[:, 1] - ranges[:, 0])
    frames, stops = np.concatenate(tables), np.cumsum(np.concatenate(lengths))
    present = np.maximum((~np.isnan(frames)).sum(axis=0), 1)
    means = np.nansum(frames, axis=0, dtype=np.float64) / present
    deviations = np.sqrt(np.nansum((frames - means) ** 2, axis=0) / present)
    # A feature that never varied in training says nothing, and is treated as missing.
    deviations[deviations <= 1e-6 * np.maximum(np.abs(means), 1)] = np.nan
    scaling = Scaling(tuple(columns), means.astype(np.float32), deviations.astype(np.float32))
    frames = (frames - scaling.means) / scaling.deviations
    return scaling, frames, np.column_stack([np.r_[0, stops[:-1]], stops])


def _aligned(features: Features, columns: Sequence[str]) -> Floats:
    own_columns = features.arrays["motion_columns"].tolist()
    return align_columns(features.arrays["motion"], own_columns, columns)


def _rank_sound(classifier: SoundClassifier, event: _Event, cuts: Ranges, plan: Plan) -> Ranks:
    """`cuts` count motion frames from the event's start."""
    distances = classifier.distances(event.spectra(plan.sound_rate_hz))
    spans = (cuts * (1e6 / FRAME_RATE_HZ)).astype(np.int64)
    ranges = frame_ranges(spans, len(distances), plan.sound_rate_hz)
    return rank(segment_costs(distances, ranges, plan.sound_vote))
