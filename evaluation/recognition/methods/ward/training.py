"""Train both classifiers on the labelled events, and the fusion on rankings of held-out ones."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from evaluation.recognition.method import Example
from evaluation.recognition.methods.ward.frames import Floats, Ranges, end_to_end, ranges_at_rate
from evaluation.recognition.methods.ward.fusion import Codes, RankRegression, Ranks, rank
from evaluation.recognition.methods.ward.motion_classifier import ClassSequences, MotionClassifier
from evaluation.recognition.methods.ward.sound_classifier import (
    Scatter,
    SoundClassifier,
    segment_costs,
)
from evaluation.recognition.methods.ward.training_set import (
    NEVER_HELD_OUT,
    Scaling,
    TrainingSet,
    build_training_set,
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
    fit_motion: Callable[
        [Floats, Sequence[ClassSequences], Sequence[str]], Sequence[MotionClassifier]
    ]


def learn(examples: Sequence[Example], scheme: TrainingScheme, log: Log) -> Classifiers:
    with log.timing("training: motion"):
        events = build_training_set(examples, scheme.sound_rate_hz, log)
        names, codes, halves = events.names, events.codes, events.halves
        held_out = sorted(set(halves.tolist()) - {NEVER_HELD_OUT})
        training_sets = [
            [events.ranges[(codes == code) & (halves != half)] for code in range(len(names))]
            for half in (None, *held_out)
        ]
        motion, *partial_motions = scheme.fit_motion(events.motion, training_sets, names)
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
            rankings.append(_rank_half(events, half, partial_sound, partial_motion, scheme))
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
    scheme: TrainingScheme,
) -> tuple[Ranks, Ranks, Codes]:
    """Return both rankings, and the true class, of the segments in one half of the events."""
    own = np.flatnonzero(events.halves == half)
    segments = scheme.cut(events.ranges[own])
    owners = np.searchsorted(events.ranges[own, 0], segments[:, 0], side="right") - 1

    spectra = [events.spectra[place] for place in own.tolist()]
    spectrum_ranges = end_to_end([len(frames) for frames in spectra])[owners]
    within = segments - events.ranges[own[owners], :1]
    sound_ranges = spectrum_ranges[:, :1] + ranges_at_rate(
        within, spectrum_ranges[:, 1] - spectrum_ranges[:, 0], scheme.sound_rate_hz
    )
    points = np.concatenate([sound.project(frames) for frames in spectra])
    sound_costs = segment_costs(sound.distances(points), sound_ranges, scheme.sound_vote)
    return rank(sound_costs), rank(motion.costs(events.motion, segments)), events.codes[own[owners]]
