"""Made recordings for the window methods and for sensor placement."""

from dataclasses import replace

import numpy as np

from annotations.core.time import to_us
from annotations.labels.track import Track
from annotations.signals.channels import Channel
from annotations.signals.recording import Recording, Samples, Stream

RATE_HZ = 25.0
SCRIPT = ((0, 20, "sit"), (20, 40, "walk"), (60, 80, "run"))
POSITIONS = ("ankle", "hip", "wrist")

# Each class's tilt and swing in radians; NULL is the last.
_POSES = {"sit": (1.4, 0.0), "walk": (0.1, 0.3), "run": (-0.7, 0.6), None: (2.6, 0.05)}
# Each position's swing on x, y and z, in m/s².
_SWINGS = {"ankle": (6, 1, 3), "hip": (1, 1.5, 0.5), "wrist": (1, 4, 2)}


def stream(name, placement, quantity, axes, values, kind="motion"):
    channels = tuple(Channel(f"{name}_{axis}", quantity, axis) for axis in axes)
    return Stream(name, kind, placement, channels, Samples(np.float32(values), RATE_HZ))


def active_trial(name, script=SCRIPT, seconds=80):
    """Acceleration and orientation at the hip, and a heart rate, which tell the classes apart."""
    rng = np.random.default_rng(list(name.encode()))
    times = np.arange(round(seconds * RATE_HZ)) / RATE_HZ
    poses = np.tile(_POSES[None], (len(times), 1))
    for start, end, activity in script:
        poses[(times >= start) & (times < end)] = _POSES[activity]
    tilt = poses[:, 0] + poses[:, 1] * np.sin(2 * np.pi * times) + rng.normal(0, 0.02, len(times))
    gravity = 9.81 * np.column_stack([0 * tilt, np.sin(tilt), np.cos(tilt)])
    turns = np.column_stack([np.cos(tilt / 2), np.sin(tilt / 2), 0 * tilt, 0 * tilt])
    pulse = 70 + 100 * poses[:, 1:] + rng.normal(0, 2, (len(times), 1))
    streams = (
        stream("acc", "hip", "acceleration", "xyz", gravity + rng.normal(0, 0.2, gravity.shape)),
        stream("quat", "hip", "quaternion", "wxyz", turns, kind="orientation"),
        stream("pulse", "chest", "heart_rate", [""], pulse, kind="other"),
    )
    rows = [(to_us(start), to_us(end), activity) for start, end, activity in script]
    recording = Recording(name, name.split("/")[0], to_us(seconds), streams)
    return recording, Track.from_rows(rows, to_us(seconds))


def paused(trial, at_s, for_s):
    """The same trial, with its clock jumping ahead at one moment."""
    recording, truth = trial

    def later(times_us):
        return np.int64(times_us + (times_us >= to_us(at_s)) * to_us(for_s))

    streams = tuple(
        replace(one, samples=replace(one.samples, times_us=later(one.samples.times(0, count))))
        for one in recording.streams
        if (count := len(one.samples))
    )
    duration_us = recording.duration_us + to_us(for_s)
    rows = [(later(start), later(end), name) for start, end, name in truth.rows()]
    recording = replace(recording, duration_us=duration_us, streams=streams)
    return recording, Track.from_rows(rows, duration_us)


def walking_trial(name, worn_at=POSITIONS, seconds=18):
    """Accelerometers recorded as at POSITIONS, and really at `worn_at`."""
    rng = np.random.default_rng(list(name.encode()))
    times = np.arange(round(seconds * RATE_HZ))[:, None] / RATE_HZ
    stride = rng.uniform(0.8, 1.2) * np.sin(2 * np.pi * rng.uniform(0.9, 1.1) * times + [0, 1, 2])
    streams = []
    for recorded, real in zip(POSITIONS, worn_at, strict=True):
        values = stride * _SWINGS[real] + [0, 0, 9.81] + rng.normal(0, 0.2, stride.shape)
        streams.append(stream(f"{recorded}_acc", recorded, "acceleration", "xyz", values))
    recording = Recording(name, name.split("/")[0], to_us(seconds), tuple(streams))
    return recording, Track.from_rows([(0, to_us(seconds), "walking")], to_us(seconds))
