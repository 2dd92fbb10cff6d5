"""Small made trials in which each activity has its own posture, pace and tone."""

from dataclasses import replace

import numpy as np

from annotations.labels.track import Track
from annotations.signals.channels import STANDARD_GRAVITY, Channel
from annotations.signals.recording import Recording, Samples, Stream
from evaluation.recognition.method import Example, Features, Training
from evaluation.recognition.methods.ensemble.method import Ensemble
from evaluation.recognition.outputs import Log
from evaluation.recognition.parameters import resolve
from evaluation.scoring import score_tracks

METHOD = Ensemble()
SETTINGS = resolve(METHOD.parameters, {"trees": 15})
ACTIVITIES = ("lie", "run", "walk")
EVENT_S = 8
# In the order of ACTIVITIES, then NULL.
POSTURES = np.array([[0.2, 0.9, 0.4], [0.8, 0.3, 0.5], [0.9, 0.2, 0.3], [0.7, -0.5, 0.5]])
PACES_HZ = np.array([0.3, 3.0, 1.5, 0.5])
SWINGS = np.array([0.01, 0.8, 0.3, 0.05])


def make_truth(seed, rounds=2):
    random = np.random.default_rng(seed)
    return truth_in_order(np.concatenate([random.permutation(4) for _ in range(rounds)]))


def truth_in_order(order, event_s=EVENT_S):
    edges = np.arange(len(order) + 1) * round(event_s * 1_000_000)
    rows = [(edges[i], edges[i + 1], ACTIVITIES[c]) for i, c in enumerate(order) if c < 3]
    return Track.from_rows(rows, int(edges[-1]))


def _course(truth, rate_hz):
    times_s = np.arange(round(truth.duration_us / 1e6 * rate_hz)) / rate_hz
    codes = truth.codes_at(times_s * 1e6, ACTIVITIES)
    noise = np.random.default_rng(truth.starts_us.sum()).normal(size=(len(codes), 3))
    return times_s, codes, noise


def stream(name, kind, placement, channels, values, rate_hz):
    samples = Samples(np.asarray(values, dtype=np.float32).reshape(len(values), -1), rate_hz)
    return Stream(name, kind, placement, tuple(channels), samples)


def accelerometer(truth, placement="wrist", rate_hz=50, unit="g"):
    times_s, codes, noise = _course(truth, rate_hz)
    phases = 2 * np.pi * (PACES_HZ[codes] * times_s)[:, None] + [0, 0.7, 2]
    values = POSTURES[codes] + SWINGS[codes, None] * np.sin(phases) + 0.01 * noise
    channels = [Channel(f"acc_{axis}", "acceleration", axis, unit) for axis in "xyz"]
    scale = 1 if unit == "g" else STANDARD_GRAVITY
    return stream(placement, "motion", placement, channels, values * scale, rate_hz)


def gyroscope(truth):
    times_s, codes, noise = _course(truth, 50)
    phases = 2 * np.pi * (PACES_HZ[codes] * times_s)[:, None] + [1, 2.5, 0.2]
    channels = [Channel(f"gyro_{axis}", "angular_velocity", axis, "rad/s") for axis in "xyz"]
    values = SWINGS[codes, None] * np.sin(phases) + 0.01 * noise
    return stream("gyro", "motion", "wrist", channels, values, 50)


def vibrating_tools(truth):
    """A still hand, whose activities differ only far above the rates of the body."""
    times_s, codes, noise = _course(truth, 200)
    hum = np.sin(2 * np.pi * np.array([35, 70, 70, 0])[codes] * times_s)
    hum *= np.array([0.01, 0.01, 0.04, 0])[codes]
    channels = [Channel(f"acc_{axis}", "acceleration", axis, "g") for axis in "xyz"]
    values = POSTURES[0] + hum[:, None] + 0.002 * noise
    return stream("wrist", "motion", "wrist", channels, values, 200)


def orientation(truth):
    times_s, codes, noise = _course(truth, 50)
    swing = SWINGS[codes] * np.sin(2 * np.pi * PACES_HZ[codes] * times_s)
    turns = np.column_stack([1 + swing, POSTURES[codes] + 0.005 * noise])
    channels = [Channel(axis, "quaternion", axis) for axis in "wxyz"]
    unit = turns / np.linalg.norm(turns, axis=1, keepdims=True)
    return stream("turns", "orientation", "hip", channels, unit, 50)


def euler_angles(truth):
    times_s, codes, noise = _course(truth, 50)
    swing = SWINGS[codes] * np.sin(2 * np.pi * PACES_HZ[codes] * times_s)
    degrees = 50 * (POSTURES[codes] + swing[:, None] / 2 + 0.005 * noise)
    # The wearer turns steadily, so yaw wraps round.
    degrees[:, 2] = (20 * times_s + 180) % 360 - 180
    channels = [Channel(axis, "euler_angle", axis, "deg") for axis in ("roll", "pitch", "yaw")]
    return stream("angles", "orientation", "hip", channels, degrees, 50)


def armband(truth):
    """EMG: noise far above the rates of the body, whose strength in each channel tells."""
    times_s, codes, _ = _course(truth, 200)
    noise = np.random.default_rng(truth.starts_us.sum()).normal(size=(len(codes), 3))
    carrier = np.sin(2 * np.pi * 70 * times_s)[:, None] * (1 + 0.02 * noise)
    values = carrier * (1 + np.eye(4, 3)[codes] / 2) + 0.3 * noise
    return stream("emg", "other", "arm", [Channel(f"emg_{n}") for n in "123"], values, 200)


def counts(truth):
    """An uncalibrated accelerometer: whole numbers about an offset."""
    source = accelerometer(truth, unit="counts")
    return with_values(source, np.round(250 + 6 * source.samples.values))


def microphone(truth, rate_hz=2000):
    times_s, codes, noise = _course(truth, rate_hz)
    tone = np.sin(2 * np.pi * 250 * PACES_HZ[codes] * times_s) * (codes >= 0)
    channels = [Channel("sound", "sound", "1")]
    return stream("mic", "audio", "wrist", channels, 0.3 * tone + 0.02 * noise[:, 0], rate_hz)


def two_microphones(truth):
    """The same noise in both, so that only their ratio tells the activities apart."""
    times_s, codes, noise = _course(truth, 2000)
    near = noise[:, 0] * 0.01 * np.exp(2 * np.sin(times_s * 2.3))
    channels = [Channel(axis, "sound", axis) for axis in "12"]
    values = np.column_stack([near, near * np.array([0.2, 0.4, 0.6, 1])[codes]])
    return stream("pair", "audio", "", channels, values, 2000)


def heart_rate(truth):
    _, codes, noise = _course(truth, 2)
    values = np.array([55, 150, 110, 80])[codes] + noise[:, 0]
    return stream("pulse", "other", "chest", [Channel("bpm", "heart_rate")], values, 2)


def unknown_channel(truth):
    times_s, codes, noise = _course(truth, 30)
    values = 1e-5 * (SWINGS[codes] * np.sin(6.28 * PACES_HZ[codes] * times_s) + 0.002 * noise[:, 0])
    return stream("strain", "other", "", [Channel("gauge (V)")], values, 30)


def with_values(source, values):
    return replace(source, samples=replace(source.samples, values=values.astype(np.float32)))


def example(truth, *streams, name="s/t", **settings):
    recording = Recording(name, name.split("/")[0], truth.duration_us, streams)
    arrays = METHOD.extract(recording, SETTINGS | settings, Log())
    return Example(Features(name, recording.subject, truth.duration_us, arrays), truth)


def fit(examples, log=None, **settings):
    return METHOD.fit(examples, SETTINGS | settings, Training(), log or Log())


def predict(model, tested, log=None, **settings):
    return METHOD.predict(model, tested.features, SETTINGS | settings, log or Log())


def accuracy(model, tested, log=None):
    return score_tracks(tested.truth, predict(model, tested, log).track).accuracy
