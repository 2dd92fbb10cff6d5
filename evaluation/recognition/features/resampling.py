"""A stretch of one sensor on the trial's clock, at any rate and in standard units."""

import math
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from annotations.signals.channels import Channel, Quantity
from annotations.signals.recording import Samples
from evaluation.recognition.features.polyphase import decimate
from evaluation.recognition.sensors import Sensor

_FILTER_STEPS = 4
"""How far the low-pass filter reaches to each side, in steps of the lowered rate."""


def read(sensor: Sensor, start_us: int, count: int, rate_hz: float) -> NDArray[np.float32]:
    """Return shape (count, axes), NaN in gaps. Lowering the rate filters first."""
    if sensor.is_orientation and sensor.quantity == Quantity.QUATERNION:
        return read_quaternions(sensor, start_us, count, rate_hz)
    factor = math.ceil(sensor.rate_hz / rate_hz - 0.2)
    # Angles wrap round, so their average means nothing.
    if factor < 2 or not count or sensor.quantity == Quantity.EULER_ANGLE:
        return sensor.stream.resample(start_us, count, rate_hz, sensor.columns)
    reach = _FILTER_STEPS * factor
    early_us = round(start_us - _FILTER_STEPS * US_PER_S / rate_hz)
    fine = sensor.stream.resample(
        early_us, count * factor + 2 * reach, rate_hz * factor, sensor.columns
    )
    lowered = decimate(fine, factor, reach)
    # Beside a gap the filter has no answer, and the plain sample stands in.
    return np.where(np.isnan(lowered), fine[reach::factor][:count], lowered).astype(np.float32)


def read_quaternions(
    sensor: Sensor, start_us: int, count: int, rate_hz: float
) -> NDArray[np.float32]:
    """Return an orientation as unit (w, x, y, z) rows, whichever signs were recorded.

    Euler angles are taken as yaw about z, then pitch about y, then roll about x.
    """
    stream, samples = sensor.stream, sensor.stream.samples
    begin_us, end_us = stream.alignment.to_stream([start_us, start_us + count * US_PER_S / rate_hz])
    first = max(samples.count_before(begin_us) - 1, 0)
    stop = min(samples.count_before(end_us) + 2, len(samples))
    factors = [stream.channels[column].to_standard for column in sensor.columns]
    values = samples.values[first:stop][:, sensor.columns] * np.array(factors)
    if sensor.quantity == Quantity.EULER_ANGLE:
        values = _from_euler(values)
    times_us = samples.times(first, stop).round().astype(np.int64)
    stretch = replace(
        stream,
        channels=tuple(Channel(axis) for axis in "wxyz"),
        samples=Samples(_continuous(values), samples.rate_hz, times_us, samples.gap_us),
    )
    rotations = stretch.resample(start_us, count, rate_hz)
    lengths = np.linalg.norm(rotations, axis=1, keepdims=True)
    return (rotations / np.where(lengths > 1e-6, lengths, np.nan)).astype(np.float32)


def _continuous(rotations: NDArray[np.float64]) -> NDArray[np.float32]:
    """Choose signs so that neighbours lie close, since halfway from q to −q is no rotation."""
    largest = np.abs(np.nan_to_num(rotations)).argmax(axis=1)[:, None]
    rotations = rotations * np.sign(np.take_along_axis(rotations, largest, axis=1))
    flips = np.cumsum((rotations[1:] * rotations[:-1]).sum(axis=1) < 0)
    rotations[1:] *= (1 - 2 * (flips % 2))[:, None]
    return rotations.astype(np.float32)


def _from_euler(angles: NDArray[np.float64]) -> NDArray[np.float64]:
    (cr, cp, cy), (sr, sp, sy) = np.cos(angles.T / 2), np.sin(angles.T / 2)
    w, x = cr * cp * cy + sr * sp * sy, sr * cp * cy - cr * sp * sy
    y, z = cr * sp * cy + sr * cp * sy, cr * cp * sy - sr * sp * cy
    return np.column_stack([w, x, y, z])
