"""A few values for every 0.04 s of a trial, from which windows of any length are made later.

Features know no labels, so this is how the step and the short windows can follow them.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.signals.channels import Quantity
from evaluation.recognition.features.columns import Column, Described
from evaluation.recognition.methods.ensemble.fast import envelope, is_fast
from evaluation.recognition.methods.ensemble.signals import (
    FRAME_US,
    LONG,
    read_stretch,
    running_mean,
)
from evaluation.recognition.sensors import Sensor

_MOST_VALUES = 50_000_000
_BATCH_FRAMES = 5000


def frame_table(sensors: Sequence[Sensor], duration_us: int) -> dict[str, NDArray[Any]]:
    """`frames` has a row for each `frame_us` and a column for each of `frame_columns`.

    In a very long trial a row is the mean of several frames, to fit in memory.
    """
    with np.errstate(over="ignore", invalid="ignore"):
        columns = list(_describe(sensors, 0, 1))
        count = max(-(-duration_us // FRAME_US), 1)
        joined = max(-(-count * len(columns) // _MOST_VALUES), 1)
        frames = np.empty((-(-count // joined), len(columns)), dtype=np.float32)
        batch = max(_BATCH_FRAMES // joined, 1)
        for first in range(0, len(frames), batch):
            rows = frames[first : first + batch]
            described = _describe(sensors, first * joined * FRAME_US, len(rows) * joined)
            for at, column in enumerate(columns):
                rows[:, at] = described[column].reshape(-1, joined).mean(axis=1)
            rows[~np.isfinite(rows)] = np.nan
    return {
        "frame_us": np.array([joined * FRAME_US]),
        "frame_columns": np.array([str(column) for column in columns]),
        "frames": frames,
    }


def _describe(sensors: Sequence[Sensor], start_us: int, count: int) -> Described:
    margin = LONG // 2
    start_us, count = start_us - margin * FRAME_US, count + 2 * margin
    described = _describe_motion([each for each in sensors if not each.is_sound], start_us, count)
    for sensor in sensors:
        if is_fast(sensor) or sensor.is_sound:
            described[Column(sensor.key, "envelope")] = envelope(sensor, start_us, count)
    return {column: values[margin:-margin] for column, values in described.items()}


def _describe_motion(sensors: Sequence[Sensor], start_us: int, count: int) -> Described:
    signals = read_stretch(sensors, start_us + FRAME_US // 2, count)
    ups = {
        signal.placement: running_mean(signal.windows[0], LONG + 1)
        for signal in reversed(signals)
        if signal.is_vector and signal.quantity in (Quantity.ACCELERATION, Quantity.GRAVITY)
    }
    described: Described = {}
    for signal in signals:
        key, [values] = signal.key, signal.windows
        if not signal.is_vector:
            described[Column(key, "waveform")] = values[0]
            continue
        for axis, along in zip("xyz", values, strict=True):
            described[Column(key, "waveform", axis, axis)] = along
        described[Column(key, "waveform", "length")] = np.linalg.norm(values, axis=0)
        if (up := ups.get(signal.placement)) is not None:
            vertical = (values * up).sum(axis=0) / (np.linalg.norm(up, axis=0) + 1e-12)
            described[Column(key, "waveform", "vertical")] = vertical
    return described
