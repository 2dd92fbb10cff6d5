"""An accelerometer's features at 40 frames a second."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from evaluation.recognition.features.resampling import read
from evaluation.recognition.methods.ward.frames import (
    FRAME_RATE_HZ,
    Floats,
    frame_times_us,
    means_over,
)
from evaluation.recognition.outputs import Log
from evaluation.recognition.sensors import Sensor

_LEAST_PEAK_WINDOW = 5
_PIECE_FRAMES = 12_000

Columns = dict[str, Floats]
FeatureSet = Callable[[Sensor, NDArray[np.int64], float], Columns]
"""From a sensor, frame times and a window in seconds to named columns."""


def extract(
    sensors: Sequence[Sensor], duration_us: int, features: FeatureSet, window_s: float, log: Log
) -> dict[str, NDArray[np.generic]]:
    """Return `motion` as (frames, features), NaN in gaps, and its `motion_columns`."""
    times_us = frame_times_us(duration_us)
    columns: Columns = {}
    for sensor in sensors:
        with log.timing("motion features"):
            pieces = [
                features(sensor, times_us[first : first + _PIECE_FRAMES], window_s)
                for first in range(0, len(times_us), _PIECE_FRAMES)
            ]
            own = {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}
        if (lost := max(np.isnan(values).mean() for values in own.values())) >= 0.005:
            log.warn(
                f"{sensor.stream.name} lacks values for {lost:.0%} of the trial. "
                "Motion is classified from what is there."
            )
        columns |= own
    return {
        "motion": np.column_stack(list(columns.values())).astype(np.float32),
        "motion_columns": np.array(list(columns)),
    }


def peak_features(sensor: Sensor, times_us: NDArray[np.int64], window_s: float) -> Columns:
    """Chapter 3: raw x and each axis's peaks, found at the sensor's own rate."""
    rate_hz = sensor.rate_hz
    width = max(round(window_s * rate_hz), _LEAST_PEAK_WINDOW)
    # Reading on the sensor's own grid leaves its peaks as they were recorded.
    zero_us = sensor.stream.alignment.offset_us
    places = (times_us - zero_us) * rate_hz / US_PER_S
    first = math.floor(places[0]) - width
    count = math.ceil(places[-1]) + width - first
    samples = read(sensor, zero_us + round(first * US_PER_S / rate_hz), count, rate_hz)
    columns = {sensor.channel_keys[0]: samples[:, 0], **_peaks(sensor, samples, width, rate_hz)}
    values = np.column_stack(list(columns.values()))
    if (block := round(rate_hz / FRAME_RATE_HZ)) > 1:
        values = _moving_means(values, block)
    return {
        name: np.interp(places - first, np.arange(count), column)
        for name, column in zip(columns, values.T, strict=True)
    }


def second_features(sensor: Sensor, times_us: NDArray[np.int64], window_s: float) -> Columns:
    """Chapter 6: the same from samples at 40 Hz, with the mean and variance of x."""
    width = max(round(window_s * FRAME_RATE_HZ), _LEAST_PEAK_WINDOW)
    start_us = int(times_us[0]) - round(width * US_PER_S / FRAME_RATE_HZ)
    samples = read(sensor, start_us, len(times_us) + 2 * width, FRAME_RATE_HZ)
    x, key = samples[:, :1].astype(np.float64), sensor.channel_keys[0]
    mean, square = _moving_means(np.hstack([x, x**2]), width).T
    columns = {key: x[:, 0], f"{key} mean": mean, f"{key} variance": square - mean**2}
    columns |= _peaks(sensor, samples, width, FRAME_RATE_HZ)
    return {name: column[width:-width] for name, column in columns.items()}


def _peaks(sensor: Sensor, samples: Floats, width: int, rate_hz: float) -> Columns:
    """Strict local maxima. Counts are per second, so that sensors of other rates compare."""
    is_peak = np.zeros(samples.shape)
    is_peak[1:-1] = (samples[1:-1] > samples[:-2]) & (samples[1:-1] > samples[2:])
    is_peak[np.isnan(samples)] = np.nan
    density = _moving_means(is_peak, width)
    amplitude = _moving_means(is_peak * np.abs(samples), width) / np.where(density, density, 1)
    columns: Columns = {}
    for axis, key in enumerate(sensor.channel_keys):
        columns[f"{key} peak count"] = density[:, axis] * rate_hz
        columns[f"{key} peak amplitude"] = amplitude[:, axis]
    return columns


def _moving_means(values: Floats, width: int) -> Floats:
    """Average what is present in the window around each sample. A missing sample stays NaN."""
    firsts = np.arange(len(values)) - width // 2
    windows = np.clip(np.column_stack([firsts, firsts + width]), 0, len(values))
    return np.where(np.isnan(values), np.nan, means_over(values, windows))
