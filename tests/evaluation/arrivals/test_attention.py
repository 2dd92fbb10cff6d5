from dataclasses import replace

import numpy as np
import pytest

from annotations.signals.channels import Channel
from annotations.signals.recording import Recording, Samples, Stream
from evaluation.arrivals.attention.descriptors import describe
from evaluation.arrivals.attention.novelty import SignalProfile
from evaluation.arrivals.attention.ranking import Finding, attention_of
from evaluation.arrivals.attention.storage import training_descriptions

SECONDS = 120
CHANNELS = tuple(Channel(f"acc_{axis}", "acceleration", axis, "g") for axis in "xyz")
LIMBS = {"wrist": ([0, 0.6, 0.8], [0.5, 0.2, 0.1]), "ankle": ([-1, 0, 0], [0.2, 0.1, 0.9])}


def recording(subject, rate_hz=50.0, moving_share=0.5):
    """A subject who rests and then walks, with their own tilt and vigour."""
    random = np.random.default_rng(subject)
    times = np.arange(round(SECONDS * rate_hz)) / rate_hz
    swing = np.sin(2 * np.pi * 1.8 * times) * (times >= SECONDS * (1 - moving_share))
    streams = []
    for limb, (gravity, sway) in LIMBS.items():
        values = random.normal(gravity, 0.05) + np.outer(swing, sway) * random.uniform(0.8, 1.2)
        samples = Samples(random.normal(values, 0.02).astype(np.float32), rate_hz)
        streams.append(Stream(limb, "motion", limb, CHANNELS, samples))
    return Recording(f"s{subject}/t1", f"s{subject}", SECONDS * 1_000_000, tuple(streams))


def with_wrist(change):
    sound = recording(9)
    wrist, ankle = sound.streams
    values = change(wrist.samples.values.copy(), ankle.samples.values)
    changed = replace(wrist, samples=replace(wrist.samples, values=values))
    return replace(sound, streams=(changed, ankle))


def half_lost(values, _):
    values[len(values) // 2 :] = np.nan
    return values


@pytest.fixture(scope="module")
def profile():
    return SignalProfile([describe(recording(subject)) for subject in range(5)])


def reasons(profile, trial):
    return attention_of(profile.findings(describe(trial)), None).reasons


@pytest.mark.parametrize(
    "trial", [recording(9), recording(9, rate_hz=100.0), recording(9, moving_share=0)]
)
def test_a_new_subject_another_rate_and_a_day_of_rest_need_no_look(profile, trial):
    assert reasons(profile, trial) == []


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda _, ankle: ankle, "looks like ankle acceleration"),
        (lambda own, _: own * 9.81, "times larger than in training"),
        (lambda own, _: own * 0, "does not change for 100% of the time"),
        (lambda own, _: own[0] + (own - own[0]) * 0.001, "barely changes"),
        (lambda own, _: -own, "is unlike any in training"),
        (half_lost, "has no samples for 50% of the time"),
    ],
)
def test_a_faulty_sensor_is_named_with_its_likely_fault(profile, change, words):
    [reason] = reasons(profile, with_wrist(change))

    assert reason.startswith("wrist acceleration")
    assert words in reason


def test_a_missing_sensor_is_named(profile):
    trial = recording(9)

    assert reasons(profile, replace(trial, streams=trial.streams[:1])) == [
        "ankle acceleration is missing."
    ]


def test_one_training_trial_is_enough_to_see_a_wrong_unit():
    alone = SignalProfile([describe(recording(0))])

    assert reasons(alone, with_wrist(lambda own, _: own / 1000))


def test_low_confidence_is_a_reason_but_ranks_under_a_plain_fault():
    fault = Finding(3, "A fault.")

    assert attention_of([], 0.9).reasons == []
    assert attention_of([fault], 0.3).reasons == [
        "A fault.",
        "The model is only 30% sure of its events.",
    ]


@pytest.mark.parametrize("arrays", [{}, {"version": np.array([2])}, {"version": np.array([1])}])
def test_a_model_with_no_readable_profile_finds_nothing_amiss(arrays):
    assert reasons(SignalProfile(training_descriptions(arrays)), recording(9)) == []
