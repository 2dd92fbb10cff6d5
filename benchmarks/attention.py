"""How well the order of attention tells spoilt trials of sports from sound ones.

Half of the subjects train the default method, and the other half arrive, and then the other way
round. Each arriving trial comes sound, and spoilt in three ways, on sensors chosen at random.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from sklearn.metrics import roc_auc_score

from annotations.signals.channels import STANDARD_GRAVITY, Quantity
from annotations.signals.recording import Recording, Stream
from benchmarks.commands import data_folder, harweb, start_django
from benchmarks.harness import SHARED_DATA, Measurement
from benchmarks.trials import labelled_trials
from evaluation.arrivals.attention.checking import SignalCheck
from evaluation.arrivals.attention.ranking import NEEDS_A_LOOK, attention_of, mean_confidence
from evaluation.recognition.running.design import Design
from evaluation.saved_models.portable.card import Card
from evaluation.saved_models.portable.training import TrainingTrial, train

_MISTAKEN_FACTORS = {
    Quantity.ACCELERATION: STANDARD_GRAVITY,
    Quantity.ANGULAR_VELOCITY: 180 / np.pi,
}


class Judged(NamedTuple):
    level: float
    confidence: float


def swap_two(recording: Recording, random: np.random.Generator) -> Recording:
    first, second = random.choice(sorted({s.placement for s in recording.streams}), 2, False)
    other = {str(first): str(second), str(second): str(first)}
    streams = (replace(s, placement=other.get(s.placement, s.placement)) for s in recording.streams)
    return replace(recording, streams=tuple(streams))


def mistake_a_unit(recording: Recording, random: np.random.Generator) -> Recording:
    """Take g for m/s², or degrees for radians, or the other way round, on one sensor."""

    def scaled(stream: Stream) -> np.ndarray:
        present = {each.quantity for each in stream.channels}
        mistakes = [each for each in _MISTAKEN_FACTORS.items() if each[0] in present]
        quantity, factor = mistakes[random.integers(len(mistakes))]
        factor **= random.choice([-1, 1])
        factors = [factor if each.quantity == quantity else 1 for each in stream.channels]
        return stream.samples.values * factors

    return _with_one_changed(recording, random, scaled)


def kill_a_sensor(recording: Recording, random: np.random.Generator) -> Recording:
    """It gives zeros, or sticks at its first value, or does so with a little noise."""

    def dead(stream: Stream) -> np.ndarray:
        values = stream.samples.values
        stuck = np.broadcast_to(values[0], values.shape)
        noisy = random.normal(stuck, 0.002 * values.std(axis=0))
        return (np.zeros_like(values), stuck, noisy)[random.integers(3)]

    return _with_one_changed(recording, random, dead)


def _with_one_changed(
    recording: Recording, random: np.random.Generator, change: Callable[[Stream], np.ndarray]
) -> Recording:
    streams = list(recording.streams)
    stream = streams[at := random.integers(len(streams))]
    samples = replace(stream.samples, values=change(stream).astype(np.float32))
    streams[at] = replace(stream, samples=samples)
    return replace(recording, streams=tuple(streams))


FAULTS = {
    "two sensors swapped": swap_two,
    "a wrong unit": mistake_a_unit,
    "a dead sensor": kill_a_sensor,
}


def run() -> Iterator[Measurement]:
    if not (SHARED_DATA / "sports.zip").exists():
        return
    with data_folder():
        start_django()
        harweb("ingest", SHARED_DATA / "sports.zip", "--project", "sports")
        judged = _judge([TrainingTrial(*each) for each in labelled_trials("sports")])
    sound = judged.pop("sound")
    spoilt = [each for own in judged.values() for each in own]
    yield _area("Spoilt from sound trials", sound, spoilt, at_least=0.95)
    for fault, own in judged.items():
        yield _area(f"With {fault} alone", sound, own)


def _judge(trials: list[TrainingTrial]) -> dict[str, list[Judged]]:
    """Return each arrival's level of attention and confidence, by its fault."""
    random, design = np.random.default_rng(0), Design()
    subjects = sorted({each.recording.subject for each in trials})
    judged = defaultdict(list)
    for arriving in (subjects[::2], subjects[1::2]):
        training = [each for each in trials if each.recording.subject not in arriving]
        check = SignalCheck(train(Card("sports", 1, design.method, design.settings()), training))
        for sound in (each.recording for each in trials if each.recording.subject in arriving):
            spoilt = {fault: spoil(sound, random) for fault, spoil in FAULTS.items()}
            for fault, recording in {"sound": sound, **spoilt}.items():
                found = check.model.predict_recording(recording)
                confidence = mean_confidence(found.track, found.confidences)
                level, _ = attention_of(check.findings(recording), confidence)
                judged[fault].append(Judged(level, confidence or 0))
    return judged


def _area(
    what: str, sound: list[Judged], spoilt: list[Judged], at_least: float | None = None
) -> Measurement:
    is_spoilt = np.repeat([False, True], [len(sound), len(spoilt)])
    levels, confidences = np.transpose([*sound, *spoilt])
    flagged = levels >= NEEDS_A_LOOK
    return Measurement(
        f"{what}: area under the ROC curve",
        roc_auc_score(is_spoilt, levels),
        at_least=at_least,
        beside=f"confidence alone {roc_auc_score(is_spoilt, -confidences):.3f}; flagged are "
        f"{flagged[is_spoilt].sum()} of {len(spoilt)} spoilt, and "
        f"{flagged[~is_spoilt].sum()} of {len(sound)} sound",
    )
