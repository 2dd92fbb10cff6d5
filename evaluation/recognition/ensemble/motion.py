"""Features of vectors, orientations and plain channels, from a short and a long window."""

from collections.abc import Iterator, Sequence
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from annotations.signals.channels import STANDARD_GRAVITY, Quantity
from evaluation.recognition.ensemble.columns import Column, Described, Floats
from evaluation.recognition.sensors import Sensor
from evaluation.recognition.windowing import cut_windows

RATE_HZ = 25.0
_LONG = 64
_SHORT = slice(20, 44)
_BAND_EDGES_HZ = (0.2, 0.6, 1.3, 2.1, 3.3, 5.3, 8.0, 12.6)
_FREQUENCIES_HZ = np.fft.rfftfreq(_LONG, 1 / RATE_HZ).astype(np.float32)
_BANDS = np.equal.outer(
    np.digitize(_FREQUENCIES_HZ, _BAND_EDGES_HZ), np.arange(1, len(_BAND_EDGES_HZ))
).astype(np.float32)
_TAPER = np.hanning(_LONG + 2)[1:-1].astype(np.float32)
_TINY = 1e-12

# Variation below these is sensor noise, which tells devices apart rather than activities.
_NOISE: dict[str, float] = {
    Quantity.ACCELERATION: 0.02,
    Quantity.LINEAR_ACCELERATION: 0.02,
    Quantity.GRAVITY: 0.02,
    Quantity.ANGULAR_VELOCITY: 0.005,
}


def describe_motion(sensors: Sequence[Sensor], centres_us: NDArray[np.int64]) -> Described:
    """Describe every sensor but the microphones. A window that is mostly gap gives NaN."""
    signals = [signal for sensor in sensors for signal in _signals(sensor, centres_us)]
    ups: dict[str, Floats] = {}
    for key, quantity, windows in signals:
        if quantity in (Quantity.ACCELERATION, Quantity.GRAVITY) and windows.shape[1] == 3:
            ups.setdefault(_placement(key), _unit(windows.mean(axis=2)))
    described: Described = {}
    swings: dict[tuple[str, bool], tuple[str, Floats]] = {}
    for key, quantity, windows in signals:
        noise = _NOISE.get(quantity, 1e-9)
        if windows.shape[1] == 3:
            described |= _describe_vector(key, windows, ups.get(_placement(key)), noise)
            if quantity in _NOISE:
                spins = quantity == Quantity.ANGULAR_VELOCITY
                swings.setdefault((_placement(key), spins), (key, _swing(windows, noise)))
        else:
            described |= _describe(key, windows, [""], noise)
    for (placement, spins), (key, spin) in swings.items():
        if spins and (placement, False) in swings:
            described |= _describe_coupling(key, spin, swings[placement, False][1])
    return described


def _describe_coupling(key: str, spin: Floats, push: Floats) -> Described:
    """How turning about each axis goes with acceleration along each, in step and out of step."""
    ahead = (push[..., 4:] - push[..., :-4]).swapaxes(1, 2)
    products = {"with": spin @ push.swapaxes(1, 2), "ahead of": spin[..., 2:-2] @ ahead}
    return {
        Column(key, "coupling", f"{a} {timing} {b}", a + b if a != b else ""): sums[:, i, j] / _LONG
        for timing, sums in products.items()
        for (i, a), (j, b) in product(enumerate("xyz"), repeat=2)
    }


def _swing(windows: Floats, noise: float) -> Floats:
    centred = windows - windows.mean(axis=2, keepdims=True)
    return centred / np.sqrt(_mean_square(centred) + noise**2)[..., None]


def _placement(key: str) -> str:
    return key.rpartition("/")[0]


def _signals(sensor: Sensor, centres_us: NDArray[np.int64]) -> Iterator[tuple[str, str, Floats]]:
    """Yield (key, quantity, windows) with three axes or one."""
    windows = np.concatenate(list(cut_windows(sensor, centres_us, _LONG / RATE_HZ, RATE_HZ)))
    if sensor.is_orientation:
        up, spin = _up_and_spin(windows)
        yield f"{sensor.key} tilt", Quantity.GRAVITY, _bridge(up * np.float32(STANDARD_GRAVITY))
        yield f"{sensor.key} spin", Quantity.ANGULAR_VELOCITY, _bridge(spin)
    elif sensor.is_vector:
        yield sensor.key, sensor.quantity, _bridge(windows)
    else:
        for at, axis in enumerate(sensor.axes):
            yield f"{sensor.key} {axis}".strip(), sensor.quantity, _bridge(windows[:, at : at + 1])


def _up_and_spin(turns: Floats) -> tuple[Floats, Floats]:
    """The vertical and the angular velocity in the sensor's frame. Neither knows the heading."""
    w, x, y, z = turns.swapaxes(0, 1)
    dw, dx, dy, dz = np.gradient(turns, axis=2).swapaxes(0, 1) * np.float32(2 * RATE_HZ)
    up = [2 * (x * z - w * y), 2 * (y * z + w * x), 1 - 2 * (x * x + y * y)]
    spin = [
        w * dx - x * dw - y * dz + z * dy,
        w * dy - y * dw - z * dx + x * dz,
        w * dz - z * dw - x * dy + y * dx,
    ]
    return np.stack(up, axis=1), np.stack(spin, axis=1)


def _bridge(windows: Floats) -> Floats:
    """Mirror the samples beside a gap into it, unless the gap fills the window's middle."""
    missing = ~np.isfinite(windows).all(axis=1)
    rows = np.flatnonzero(missing.any(axis=1))
    holes, at = missing[rows], np.arange(_LONG)
    before = np.maximum.accumulate(np.where(holes, -_LONG, at), axis=1)
    after = np.minimum.accumulate(np.where(holes, 2 * _LONG, at)[:, ::-1], axis=1)[:, ::-1]
    nearest = np.where(at - before <= after - at, before, after).clip(0, _LONG - 1)
    mirrored = (2 * nearest - at).clip(0, _LONG - 1)
    sources = np.where(np.take_along_axis(holes, mirrored, axis=1), nearest, mirrored)
    windows[rows] = np.take_along_axis(windows[rows], sources[:, None], axis=2)
    windows[rows[holes[:, _SHORT].mean(axis=1) > 0.75]] = np.nan
    return windows


def _describe_vector(key: str, vectors: Floats, up: Floats | None, noise: float) -> Described:
    derived = {"length": np.sqrt(_dot(vectors, vectors, over=1))}
    if up is not None:
        derived["vertical"] = np.einsum("nat,na->nt", vectors, up)
        derived["horizontal"] = np.sqrt(np.abs(derived["length"] ** 2 - derived["vertical"] ** 2))
    windows = np.concatenate([vectors, np.stack(list(derived.values()), axis=1)], axis=1)
    described = _describe(key, windows, [*"xyz", *derived], noise)

    scaled = _swing(vectors, noise)
    for first, second in combinations(range(3), 2):
        pair, a, b = "xyz"[first] + "xyz"[second], scaled[:, first], scaled[:, second]
        described[Column(key, "correlation", pair, pair)] = _dot(a, b) / _LONG
        # Which way the motion circles in this plane.
        circling = _dot(a[:, :-2], b[:, 2:]) - _dot(a[:, 2:], b[:, :-2])
        described[Column(key, "circling", pair, pair)] = circling / _LONG
    return described


def _describe(key: str, windows: Floats, names: Sequence[str], noise: float) -> Described:
    from scipy.fft import rfft

    level = windows.mean(axis=2)
    centred = windows - level[..., None]
    variance = _mean_square(centred) + noise**2
    scaled = centred / np.sqrt(variance)[..., None]
    squares = scaled * scaled
    steps = np.diff(scaled, axis=2)
    roughness = _mean_square(steps) + 1e-3
    short = centred[..., _SHORT]
    short_level = short.mean(axis=2)
    power = np.abs(rfft(scaled * _TAPER)) ** 2
    bands = power.reshape(-1, len(_BANDS)) @ _BANDS
    bands = np.log(bands + 1).reshape(*level.shape, -1)
    sharpened = power[..., 1:] ** 2

    signed = {
        ("level", "long"): level,
        ("level", "short"): level + short_level,
        ("trend", "long"): np.arcsinh(_trend(centred) / (20 * noise)),
        ("trend", "short"): np.arcsinh(_trend(short) / (20 * noise)),
        ("skew", "values"): np.arcsinh(_dot(squares, scaled) / _LONG),
        ("skew", "steps"): np.arcsinh(_dot(steps * steps, steps) / _LONG / roughness**1.5),
    }
    unsigned = {
        ("spread", "long"): np.log(variance) / 2,
        ("spread", "short"): np.log(_mean_square(short - short_level[..., None]) + noise**2) / 2,
        ("shape", "peakedness"): np.log(_mean_square(squares) + 1),
        ("shape", "roughness"): np.log(roughness),
        ("shape", "pace"): np.log(
            (sharpened @ _FREQUENCIES_HZ[1:] + _TINY) / (sharpened.sum(axis=2) + _TINY)
        ),
    } | {("band", f"{low:g} Hz"): bands[..., at] for at, low in enumerate(_BAND_EDGES_HZ[:-1])}
    described = {}
    for at, name in enumerate(names):
        for (family, detail), values in (signed | unsigned).items():
            axis = name if (family, detail) in signed and name in ("x", "y", "z") else ""
            described[Column(key, family, f"{detail} {name}".strip(), axis)] = values[:, at]
    return described


def _trend(windows: Floats) -> Floats:
    length = windows.shape[2]
    return windows @ (np.linspace(-1, 1, length, dtype=np.float32) * np.float32(6 / length))


def _dot(first: Floats, second: Floats, over: int = -1) -> Floats:
    return np.einsum("...t,...t->...", np.moveaxis(first, over, -1), np.moveaxis(second, over, -1))


def _mean_square(windows: Floats) -> Floats:
    return _dot(windows, windows) / windows.shape[-1]


def _unit(vectors: Floats) -> Floats:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + _TINY)
