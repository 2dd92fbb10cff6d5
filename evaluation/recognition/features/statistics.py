"""Statistics of windows along their last axis, over the samples present; NaN if there are none."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from annotations.signals.channels import Quantity
from evaluation.recognition.sensors import Sensor
from evaluation.recognition.windowing import cut_windows

Values = NDArray[np.floating]
Statistic = Callable[[Values], Values]

_HIGHEST_RATE_HZ = 2000.0


def mean(windows: Values) -> Values:
    present = ~np.isnan(windows)
    counts = present.sum(axis=-1)
    return windows.sum(axis=-1, where=present) / np.where(counts, counts, np.nan)


def centred(windows: Values) -> Values:
    return windows - mean(windows)[..., None]


def deviation(windows: Values) -> Values:
    return np.sqrt(mean(centred(windows) ** 2))


def maximum(windows: Values) -> Values:
    return np.fmax.reduce(windows, axis=-1)


def minimum(windows: Values) -> Values:
    return np.fmin.reduce(windows, axis=-1)


def reading_rate_hz(sensor: Sensor) -> float:
    return min(sensor.rate_hz, _HIGHEST_RATE_HZ)


def one_sign(sensor: Sensor, samples: NDArray[np.float32]) -> NDArray[np.float32]:
    """Keep a quaternion's w positive, so that q and −q give one value. Axes lie along axis 1."""
    if sensor.is_orientation and sensor.quantity == Quantity.QUATERNION:
        return np.where(samples[:, :1] < 0, -samples, samples)
    return samples


def summarise(
    sensor: Sensor, centres_us: NDArray[np.int64], window_s: float, statistics: Sequence[Statistic]
) -> NDArray[np.float32]:
    """Return shape (windows, axes × statistics), the statistics of one axis side by side."""
    batches = []
    for batch in cut_windows(sensor, centres_us, window_s, reading_rate_hz(sensor)):
        windows = one_sign(sensor, batch)
        batches.append(np.stack([statistic(windows) for statistic in statistics], axis=2))
    return np.concatenate(batches).reshape(len(centres_us), -1).astype(np.float32)
