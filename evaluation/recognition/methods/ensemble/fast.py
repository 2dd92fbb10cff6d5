"""Channels whose meaning lies above the rates of body motion, such as EMG."""

from collections.abc import Sequence
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from annotations.signals.channels import Quantity
from evaluation.recognition.features.columns import Column, Described, Floats
from evaluation.recognition.methods.ensemble.signals import FRAME_US, LONG, RATE_HZ, running_mean
from evaluation.recognition.sensors import Sensor

_LOWEST_RATE_HZ, _HIGHEST_RATE_HZ = 90, 1000
_WINDOW_FRAMES = {"short": 12, "long": LONG}
_NEIGHBOURS = 2
_SILENCE = 1e-18


def is_fast(sensor: Sensor) -> bool:
    return sensor.quantity == Quantity.OTHER and sensor.rate_hz >= _LOWEST_RATE_HZ


def describe_fast(sensors: Sequence[Sensor], centres_us: NDArray[np.int64]) -> Described:
    """Describe each channel, by itself and against the others of its stream."""
    rows = (centres_us - centres_us[0]) // FRAME_US + LONG // 2
    start_us, count = int(centres_us[0]) - LONG // 2 * FRAME_US, int(rows[-1]) + LONG // 2
    described: Described = {}
    # The channels of an armband are numbered round the arm: 9 comes before 10.
    in_order = sorted(sensors, key=lambda sensor: (sensor.stream.name, len(sensor.key), sensor.key))
    for _, group in groupby(in_order, lambda sensor: sensor.stream.name):
        own = list(group)
        channels = [(sensor.key, axis) for sensor in own for axis in sensor.axes]
        ripples = np.concatenate([_ripples(sensor, start_us, count) for sensor in own])
        for (family, detail), values in _measure(ripples, rows).items():
            for (key, axis), each in zip(channels, values, strict=True):
                described[Column(key, family, f"{detail} {axis}".strip())] = each
    return described


def envelope(sensor: Sensor, start_us: int, count: int) -> Floats:
    """The logarithm of each frame's amplitude, over all axes."""
    return np.log(running_mean(_power(_ripples(sensor, start_us, count)).sum(0), 3) + _SILENCE) / 2


def _ripples(sensor: Sensor, start_us: int, count: int) -> Floats:
    """Shape (axes, frames, samples), each frame less its mean, which removes what is slow."""
    length = round(np.clip(sensor.rate_hz, _LOWEST_RATE_HZ, _HIGHEST_RATE_HZ) / RATE_HZ)
    # Unfiltered, since aliasing keeps the power of what lies above the highest rate.
    samples = sensor.stream.resample(start_us, count * length, length * RATE_HZ, sensor.columns)
    frames = samples.T.reshape(-1, count, length)
    return frames - frames.mean(axis=2, keepdims=True)


def _measure(ripples: Floats, rows: NDArray[np.int64]) -> dict[tuple[str, str], Floats]:
    def windowed(by_frame: Floats, window: str = "long") -> Floats:
        return running_mean(by_frame, _WINDOW_FRAMES[window])[:, rows]

    powers = {window: windowed(_power(ripples), window) + _SILENCE for window in _WINDOW_FRAMES}
    measured = {("envelope", window): np.log(power) / 2 for window, power in powers.items()}
    roughness = (windowed(_power(np.diff(ripples))) + _SILENCE) / powers["long"]
    measured["shape", "fast roughness"] = np.log(roughness)
    if len(ripples) > 1:
        for window in _WINDOW_FRAMES:
            level = measured["envelope", window]
            measured["share", window] = level - level.mean(axis=0)
    for distance in range(1, min(_NEIGHBOURS, len(ripples) - 1) + 1):
        together = windowed((ripples * np.roll(ripples, -distance, axis=0)).mean(axis=2))
        scale = np.sqrt(powers["long"] * np.roll(powers["long"], -distance, axis=0))
        measured["correlation", f"neighbour {distance}"] = together / scale
    return measured


def _power(ripples: Floats) -> Floats:
    return (ripples * ripples).mean(axis=2, dtype=np.float64)
