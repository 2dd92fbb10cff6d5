"""Windows of every sensor but the microphones, at one rate, as three axes or one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from annotations.signals.channels import STANDARD_GRAVITY, Quantity
from evaluation.recognition.features.columns import Floats
from evaluation.recognition.features.resampling import read, read_quaternions
from evaluation.recognition.sensors import Sensor
from evaluation.recognition.windowing import cut_windows

RATE_HZ = 25.0
FRAME_US = 40_000
"""The time between samples at that rate."""
LONG = 64
SHORT = slice(20, 44)

# Variation below these is sensor noise, which tells devices apart rather than activities.
INERTIAL_NOISE: dict[str, float] = {
    Quantity.ACCELERATION: 0.02,
    Quantity.LINEAR_ACCELERATION: 0.02,
    Quantity.GRAVITY: 0.02,
    Quantity.ANGULAR_VELOCITY: 0.005,
}
_OTHER_NOISE = 1e-9
_JITTER_RAD = 0.21
_TIME_WARP = 1.06


@dataclass(frozen=True, eq=False)
class Signal:
    key: str
    placement: str
    quantity: str
    windows: Floats
    """Shape (windows, axes, LONG). A window that is mostly gap is NaN."""

    @property
    def is_vector(self) -> bool:
        return bool(self.windows.shape[1] == 3)

    @property
    def noise(self) -> float:
        return INERTIAL_NOISE.get(self.quantity, _OTHER_NOISE)


def read_signals(
    sensors: Sequence[Sensor], centres_us: NDArray[np.int64], time_warp: float = 1
) -> list[Signal]:
    rate_hz, signals = RATE_HZ / time_warp, []
    for sensor in sensors:
        batches = cut_windows(sensor, centres_us, LONG / rate_hz, rate_hz, _read)
        for key, quantity, windows in _split(sensor, np.concatenate(list(batches))):
            signals.append(Signal(key, sensor.placement, quantity, _bridge(windows)))
    return signals


def read_stretch(sensors: Sequence[Sensor], start_us: int, count: int) -> list[Signal]:
    """Each signal as one window of `count` samples, NaN in its gaps."""
    return [
        Signal(key, sensor.placement, quantity, window)
        for sensor in sensors
        for key, quantity, window in _split(sensor, _read(sensor, start_us, count, RATE_HZ).T[None])
    ]


def read_jittered_signals(
    sensors: Sequence[Sensor], centres_us: NDArray[np.int64], random: np.random.Generator
) -> list[Signal]:
    """As if the wearer moved a little faster, and each sensor were slightly rotated."""
    placements = sorted({sensor.placement for sensor in sensors})
    rotations = {placement: _small_rotations(len(centres_us), random) for placement in placements}
    return [
        replace(each, windows=rotations[each.placement] @ each.windows) if each.is_vector else each
        for each in read_signals(sensors, centres_us, _TIME_WARP)
    ]


def running_mean(values: Floats, length: int) -> Floats:
    """Along the last axis, of the values that are there. NaN where a quarter or fewer are."""
    from scipy.ndimage import correlate1d

    # Summed afresh for each window, so that one absurd sample spoils no later one.
    present, box = np.isfinite(values), np.ones(length)
    counts = correlate1d(present.astype(np.float32), box, mode="constant")
    sums = correlate1d(np.where(present, values, 0), box, mode="constant")
    return sums / np.where(counts > length / 4, counts, np.nan)


def _small_rotations(count: int, random: np.random.Generator) -> Floats:
    """Cayley's transform of random skew matrices."""
    skew = np.cross(np.eye(3), random.normal(0, _JITTER_RAD / 2, (count, 1, 3)))
    return np.linalg.solve(np.eye(3) - skew, np.eye(3) + skew).astype(np.float32)


def _read(sensor: Sensor, start_us: int, count: int, rate_hz: float) -> NDArray[np.float32]:
    """Roll, pitch and yaw are read as quaternions."""
    return (read_quaternions if sensor.is_orientation else read)(sensor, start_us, count, rate_hz)


def _split(sensor: Sensor, windows: Floats) -> Iterator[tuple[str, str, Floats]]:
    if sensor.is_orientation:
        up, spin = _up_and_angular_velocity(windows)
        yield f"{sensor.key} tilt", Quantity.GRAVITY, up * np.float32(STANDARD_GRAVITY)
        yield f"{sensor.key} spin", Quantity.ANGULAR_VELOCITY, spin
    elif sensor.is_vector:
        yield sensor.key, sensor.quantity, windows
    else:
        for at, axis in enumerate(sensor.axes):
            yield f"{sensor.key} {axis}".strip(), sensor.quantity, windows[:, at : at + 1]


def _up_and_angular_velocity(orientations: Floats) -> tuple[Floats, Floats]:
    """The vertical and the angular velocity in the sensor's frame. Neither knows the heading."""
    w, x, y, z = orientations.swapaxes(0, 1)
    dw, dx, dy, dz = np.gradient(orientations, axis=2).swapaxes(0, 1) * np.float32(2 * RATE_HZ)
    up = [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)]
    spin = [
        w * dx - x * dw - y * dz + z * dy,
        w * dy - y * dw - z * dx + x * dz,
        w * dz - z * dw - x * dy + y * dx,
    ]
    return np.stack(up, axis=1), np.stack(spin, axis=1)


def _bridge(windows: Floats) -> Floats:
    """Mirror the samples beside a gap into it, unless the gap fills the window's middle."""
    missing = ~np.isfinite(windows.sum(axis=1))
    rows = np.flatnonzero(missing.any(axis=1))
    holes, at = missing[rows], np.arange(LONG)
    before = np.maximum.accumulate(np.where(holes, -LONG, at), axis=1)
    after = np.minimum.accumulate(np.where(holes, 2 * LONG, at)[:, ::-1], axis=1)[:, ::-1]
    nearest = np.where(at - before <= after - at, before, after).clip(0, LONG - 1)
    mirrored = (2 * nearest - at).clip(0, LONG - 1)
    sources = np.where(np.take_along_axis(holes, mirrored, axis=1), nearest, mirrored)
    windows[rows] = np.take_along_axis(windows[rows], sources[:, None], axis=2)
    windows[rows[holes[:, SHORT].mean(axis=1) > 0.75]] = np.nan
    return windows
