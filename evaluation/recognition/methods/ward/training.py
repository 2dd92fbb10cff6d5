"""Train both classifiers on the labelled events, and the fusion on rankings of held-out ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from evaluation.recognition.method import Example
from evaluation.recognition.methods.ward.frames import Floats, Ranges, at_rate, end_to_end
from evaluation.recognition.methods.ward.fusion import Codes, RankRegression, Ranks, rank
from evaluation.recognition.methods.ward.motion_classifier import Lesson, MotionClassifier
from evaluation.recognition.methods.ward.sound_classifier import (
    Scatter,
    SoundClassifier,
    segment_costs,
)
from evaluation.recognition.methods.ward.training_set import (
    NEVER_HELD_OUT,
    Scaling,
    TrainingSet,
    gather,
)
from evaluation.recognition.outputs import Log


@dataclass(frozen=True, eq=False)
class Classifiers:
    names: tuple[str, ...]
    """In order of precedence: more training events first, then by name."""
    scaling: Scaling
    sound: SoundClassifier
    motion: MotionClassifier
    regression: RankRegression


@dataclass(frozen=True)
class TrainingScheme:
    """What differs between the methods."""

    sound_rate_hz: float
    sound_vote: str
    cut: Callable[[Ranges], Ranges]
    """From the frames of events to those of the segments that a test would see in them."""
    fit_motion: Callable[[Floats, Sequence[Lesson], Sequence[str]], Sequence[MotionClassifier]]


def learn(examples: Sequence[Example], plan: TrainingScheme, log: Log) -> Classifiers:
    with log.timing("training: motion"):
        events = gather(examples, plan.sound_rate_hz, log)
        names, codes, halves = events.names, events.codes, events.halves
        held_out = sorted(set(halves.tolist()) - {NEVER_HELD_OUT})
        lessons = [
            [events.ranges[(codes == code) & (halves != half)] for code in range(len(names))]
            for half in (None, *held_out)
        ]
        motion, *partial_motions = plan.fit_motion(events.motion, lessons, names)
    with log.timing("training: sound"):
        scatters = [Scatter.empty(len(names)) for _ in range(NEVER_HELD_OUT + 1)]
        for spectra, code, half in zip(events.spectra, codes, halves, strict=True):
            scatters[half].include(spectra, code)
        sound = SoundClassifier.fit(scatters)
    with log.timing("training: fusion"):
        no_ranks = np.empty((0, len(names)), dtype=np.intp)
        rankings = [(no_ranks, no_ranks, codes[:0])]
        for half, partial_motion in zip(held_out, partial_motions, strict=True):
            partial_sound = SoundClassifier.fit(scatters[:half] + scatters[half + 1 :])
            rankings.append(_rank_half(events, half, partial_sound, partial_motion, plan))
        regression = RankRegression.fit(*map(np.concatenate, zip(*rankings, strict=True)))
    for name, centre in zip(names, sound.centres, strict=True):
        if np.isnan(centre).any():
            log.warn(f"The training events of {name} have no sound, so sound never chooses it.")
    return Classifiers(names, events.scaling, sound, motion, regression)


def _rank_half(
    events: TrainingSet,
    half: int,
    sound: SoundClassifier,
    motion: MotionClassifier,
    plan: TrainingScheme,
) -> tuple[Ranks, Ranks, Codes]:
    """Return both rankings, and the true class, of the segments in one half of the events."""
    own = np.flatnonzero(events.halves == half)
    segments = plan.cut(events.ranges[own])
    owners = np.searchsorted(events.ranges[own, 0], segments[:, 0], side="right") - 1

    spectra = [events.spectra[place] for place in own.tolist()]
    heard = end_to_end([len(frames) for frames in spectra])[owners]
    within = segments - events.ranges[own[owners], :1]
    sound_ranges = heard[:, :1] + at_rate(within, heard[:, 1] - heard[:, 0], plan.sound_rate_hz)
    points = np.concatenate([sound.project(frames) for frames in spectra])
    sound_costs = segment_costs(sound.distances(points), sound_ranges, plan.sound_vote)
    return rank(sound_costs), rank(motion.costs(events.motion, segments)), events.codes[own[owners]]
