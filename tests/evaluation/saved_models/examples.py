"""Small recordings that every method can learn from, and models of them."""

from dataclasses import replace
from functools import cache

import numpy as np

from annotations.labels.track import Track
from annotations.signals.channels import Channel
from annotations.signals.recording import Recording, Samples, Stream
from evaluation.demo.workshop.simulate import simulate
from evaluation.recognition.running.design import Design
from evaluation.saved_models.portable.card import Card
from evaluation.saved_models.portable.training import TrainingTrial, train

CASES = {
    "ensemble": ("ensemble", {"trees": 5, "training_steps": 300, "sensors": "wrist/acceleration"}),
    "two-mic": ("two-mic", {}),
    "sliding-fusion": ("sliding-fusion", {}),
    "low-power": ("low-power", {}),
    "svd": ("svd", {"examples": 3, "collection_s": "1", "sensors": "wrist/acceleration"}),
    "sax": ("sax", {"sensors": "wrist/acceleration"}),
    "quaternion-sax": ("quaternion-sax", {}),
    "magnitude-sax": ("magnitude-sax", {"sensors": "wrist/acceleration"}),
    **{
        f"windows-{name}": (
            "windows",
            {"classifier": name, "window_s": 2, "trees": 5, "sensors": "wrist/acceleration"},
        )
        for name in ("tree", "svm", "lda", "naive-bayes", "forest", "dt-lda")
    },
}


@cache
def workshop(subject, number, duration_us=40_000_000):
    """The start of a simulated trial, with an orientation too."""
    recording, truth = simulate(subject, number)
    tilt = recording.streams[0].samples.values[::4]
    turns = np.column_stack([np.ones(len(tilt), dtype=np.float32), tilt])
    turns /= np.linalg.norm(turns, axis=1, keepdims=True)
    channels = tuple(Channel(axis, "quaternion", axis) for axis in "wxyz")
    orientation = Stream("turns", "orientation", "wrist", channels, Samples(turns, 25))
    streams = tuple(
        replace(
            s,
            samples=replace(
                s.samples, values=s.samples.values[: s.samples.count_before(duration_us)]
            ),
        )
        for s in (*recording.streams, orientation)
        if s.name != "arm_acc"
    )
    rows = [row for row in truth.rows() if row[1] <= duration_us]
    return replace(recording, streams=streams, duration_us=duration_us), Track.from_rows(
        rows, duration_us
    )


def trained(method, parameters, trials, **card):
    asked = Card("example", 1, method, Design(method, parameters).settings(), **card)
    return train(asked, [TrainingTrial(*trial) for trial in trials])


@cache
def workshop_model(case):
    return trained(*CASES[case], [workshop(1, 2), workshop(2, 1)])


def motion(times_s, seed=0):
    """Acceleration in g and rotation in rad/s, of 12 s each of walking, resting and shaking."""
    turn = (times_s // 12 % 3).astype(int)
    wave = np.sin(2 * np.pi * np.array([1.8, 0, 4.0])[turn] * times_s)
    values = np.random.default_rng(seed).normal(0, 0.01, (len(times_s), 6))
    values[:, 2] += 1
    values[np.arange(len(turn)), turn] += 0.4 * wave
    values[np.arange(len(turn)), 3 + turn] += 2 * wave
    return values.astype(np.float32)


def walk_and_shake(name="s1/t1", seconds=108, rate_hz=50, seed=0):
    values = motion(np.arange(seconds * rate_hz) / rate_hz, seed)
    streams = tuple(
        Stream(
            f"wrist_{short}",
            "motion",
            "wrist",
            tuple(Channel(f"{short}_{axis}", quantity, axis, unit) for axis in "xyz"),
            Samples(own, rate_hz),
        )
        for short, quantity, unit, own in (
            ("acc", "acceleration", "g", values[:, :3]),
            ("gyro", "angular_velocity", "rad/s", values[:, 3:]),
        )
    )
    turns = [(at, ("walk", "", "shake")[at // 12 % 3]) for at in range(0, seconds, 12)]
    rows = [(at * 10**6, min(at + 12, seconds) * 10**6, label) for at, label in turns if label]
    duration_us = seconds * 10**6
    return Recording(name, name.split("/")[0], duration_us, streams), Track.from_rows(
        rows, duration_us
    )


@cache
def wrist_model(method="windows"):
    parameters = {"windows": {"window_s": 2}, "ensemble": {"trees": 5, "training_steps": 500}}
    trials = [walk_and_shake(f"s{n}/t1", seed=n) for n in (1, 2)]
    return trained(method, parameters.get(method, {}), trials)


def arrays_of(recording):
    return {stream.name: stream.samples.values for stream in recording.streams}
