"""Sensors as short frames, each with every channel's mean and variance."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

from annotations.core.time import US_PER_S
from annotations.signals.channels import Quantity
from annotations.signals.recording import Recording, Stream
from evaluation.recognition.sensors import Sensor, find_sensors

Floats = NDArray[np.floating[Any]]
Places = tuple[NDArray[np.int64], NDArray[np.bool_]]

_MOST_POINTS = 24
"""More samples than these say little more about a frame's mean and variance."""
_SOUND_FROM_HZ = 1000
_SPECTRUM_S = 0.016
_MOST_SPECTRA = 6
_SPECTRA_AT_ONCE = 512
_SOUND_BUDGET = 60_000_000
"""Samples of a microphone to transform in one trial. A longer one gets fewer spectra a frame."""
_BANDS = 10
_HIGHEST_HZ = 8000
_SILENCE = 1e-9


def mean_of_present(values: Floats, axis: int | tuple[int, ...]) -> Floats:
    """Like `np.nanmean`, but quick where nothing is missing and silent where all is."""
    means = values.mean(axis=axis)
    if not np.isnan(means).any():
        return means
    present = ~np.isnan(values)
    with np.errstate(invalid="ignore"):
        return np.where(present, values, 0).sum(axis=axis) / present.sum(axis, dtype=values.dtype)


@dataclass(frozen=True)
class FrameReader:
    """Reads any trial as the example's is read: the same sensors, as densely."""

    sensors: Sequence[Sensor]
    """The example's."""
    step_us: float
    trial_us: int

    @cached_property
    def owners(self) -> NDArray[np.intp]:
        """For each channel that `read` returns, the position of its sensor."""
        return np.repeat(np.arange(len(self.sensors)), [_width(one) for one in self.sensors])

    def read(
        self, recording: Recording, starts_us: Floats, widths_us: ArrayLike
    ) -> tuple[Floats, Floats]:
        """Return means and variances, of shape (*starts, channels) and NaN where there is none."""
        means = np.full((*starts_us.shape, len(self.owners)), np.nan, np.float32)
        variances = means.copy()
        present = {sensor.key: sensor for sensor in find_sensors(recording)}
        places: dict[tuple[Stream, int], Places] = {}
        for at, wanted in enumerate(self.sensors):
            sensor = present.get(wanted.key)
            if not sensor or sensor.axes != wanted.axes or _is_audio(sensor) != _is_audio(wanted):
                continue
            stream, count = sensor.stream, self._points(wanted)
            if (stream, count) not in places:
                shares = ((np.arange(count) + 0.5) / count).reshape(-1, *[1] * starts_us.ndim)
                times_us = stream.alignment.to_stream(starts_us + shares * widths_us)
                places[stream, count] = stream.samples.latest(times_us)
            rows, sampled = places[stream, count]
            points = _levels(sensor, rows, wanted) if _is_audio(sensor) else _values(sensor, rows)
            if not sampled.all():
                points[~sampled] = np.nan
            first = int(np.searchsorted(self.owners, at))
            columns = slice(first, first + points.shape[-1])
            means[..., columns] = mean = mean_of_present(points, 0)
            points -= mean
            variances[..., columns] = mean_of_present(np.square(points, out=points), 0)
        return means, variances

    def _points(self, sensor: Sensor) -> int:
        samples = sensor.rate_hz * self.step_us / US_PER_S
        if not _is_audio(sensor):
            return int(np.clip(round(samples), 1, _MOST_POINTS))
        affordable = min(samples, _SOUND_BUDGET * self.step_us / self.trial_us)
        return int(np.clip(affordable / _spectrum_length(sensor), 1, _MOST_SPECTRA))


def _is_audio(sensor: Sensor) -> bool:
    """A slower sound is a level already, and is read as any other signal."""
    return sensor.is_sound and sensor.rate_hz >= _SOUND_FROM_HZ


def _width(sensor: Sensor) -> int:
    return _BANDS if _is_audio(sensor) else 3 if sensor.is_orientation else len(sensor.columns)


def _values(sensor: Sensor, rows: NDArray[np.int64]) -> Floats:
    stream = sensor.stream
    factors = [stream.channels[column].to_standard for column in sensor.columns]
    values = stream.samples.values.take(rows, axis=0).take(sensor.columns, axis=-1)
    values *= factors[0] if len(set(factors)) == 1 else np.array(factors, np.float32)
    return _vertical(sensor, values) if sensor.is_orientation else values


def _vertical(sensor: Sensor, orientations: Floats) -> Floats:
    """Where up is for the sensor. That has no heading, no wrapping angle and no choice of sign."""
    if sensor.quantity == Quantity.EULER_ANGLE:
        roll, pitch, _ = np.moveaxis(orientations, -1, 0)
        up = [-np.sin(pitch), np.cos(pitch) * np.sin(roll), np.cos(pitch) * np.cos(roll)]
    else:
        w, x, y, z = np.moveaxis(orientations, -1, 0)
        up = [2 * (x * z - w * y), 2 * (y * z + w * x), w * w - x * x - y * y + z * z]
    return np.stack(up, axis=-1)


def _spectrum_length(microphone: Sensor) -> int:
    return max(2 ** round(np.log2(microphone.rate_hz * _SPECTRUM_S)), 64)


def _levels(microphone: Sensor, rows: NDArray[np.int64], like: Sensor) -> Floats:
    """Return the logarithm of each band's power around these samples."""
    from scipy.fft import rfft

    sound = microphone.stream.samples.values[:, microphone.columns[0]]
    length = min(_spectrum_length(microphone), len(sound))
    top_hz = min(like.rate_hz / 2, _HIGHEST_HZ)
    edges_hz = top_hz * np.linspace(0.15, 1, _BANDS + 1) ** 2
    bands = np.digitize(np.fft.rfftfreq(length, 1 / microphone.rate_hz)[2:], edges_hz[1:])
    members = np.equal.outer(bands, np.arange(_BANDS)).astype(np.float32)
    firsts = np.clip(rows.ravel() - length // 2, 0, len(sound) - length)
    every, taper = sliding_window_view(sound, length), (np.hanning(length) / length).astype("f4")
    levels = np.empty((len(firsts), _BANDS), np.float32)
    for at in range(0, len(firsts), _SPECTRA_AT_ONCE):
        block = slice(at, at + _SPECTRA_AT_ONCE)
        # The first two bins hold the microphone's offset.
        power = np.square(np.abs(rfft(every[firsts[block]] * taper)[:, 2:]))
        levels[block] = np.log(power @ members + _SILENCE)
    levels[:, ~members.any(axis=0)] = np.nan
    return levels.reshape(*rows.shape, _BANDS)
