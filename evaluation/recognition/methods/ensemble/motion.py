"""Features of vectors, orientations and plain channels."""

from collections.abc import Sequence
from itertools import combinations, pairwise, product

import numpy as np
from numpy.typing import NDArray

from annotations.signals.channels import Quantity
from evaluation.recognition.features.columns import Column, Described, Floats
from evaluation.recognition.methods.ensemble.signals import INERTIAL_NOISE, LONG, Signal
from evaluation.recognition.methods.ensemble.statistics import (
    describe_channels,
    describe_excursions,
    describe_rhythm,
    dot,
    z_scores,
)
from evaluation.recognition.sensors import Sensor
from evaluation.recognition.windowing import cut_windows

_VIBRATION_EDGES_HZ = (12, 22, 45, 90)


def describe_motion(signals: Sequence[Signal]) -> Described:
    """Describe each signal, by itself and against the others in the same place."""
    ups: dict[str, Floats] = {}
    accelerations: dict[str, Signal] = {}
    rotations: dict[str, Signal] = {}
    for signal in signals:
        if signal.is_vector and signal.quantity in INERTIAL_NOISE:
            like = rotations if signal.quantity == Quantity.ANGULAR_VELOCITY else accelerations
            like.setdefault(signal.placement, signal)
            if signal.quantity in (Quantity.ACCELERATION, Quantity.GRAVITY):
                ups.setdefault(signal.placement, _unit(signal.windows.mean(axis=2)))
    described: Described = {}
    for signal in signals:
        if signal.is_vector:
            described |= _describe_vector(signal, ups.get(signal.placement))
        else:
            for describe in (describe_channels, describe_excursions, describe_rhythm):
                described |= describe(signal.key, signal.windows, [""], signal.noise)
    for placement, rotation in rotations.items():
        if placement in accelerations:
            described |= _describe_coupling(rotation, accelerations[placement])
    return described


def describe_vibration(sensor: Sensor, centres_us: NDArray[np.int64]) -> Described:
    """The power of a tool's or a vehicle's shaking, in the bands that the sensor's rate reaches."""
    from scipy.fft import rfft

    edges = [edge for edge in _VIBRATION_EDGES_HZ if 2 * edge <= sensor.rate_hz]
    if len(edges) < 2 or not sensor.is_vector or sensor.quantity not in INERTIAL_NOISE:
        return {}
    # One second, so that a bin is a hertz. At the sensor's own rate no interpolation dulls it.
    length = min(round(sensor.rate_hz), 4 * edges[-1])
    taper = (np.hanning(length) / length).astype(np.float32)
    power = np.concatenate(
        [
            (np.abs(rfft((cut - cut.mean(axis=2, keepdims=True)) * taper)) ** 2).sum(axis=1)
            for cut in cut_windows(sensor, centres_us, 1, length)
        ]
    )
    floor = INERTIAL_NOISE[sensor.quantity] ** 2
    return {
        Column(sensor.key, "vibration", f"{low} Hz"): np.log(power[:, low:high].sum(axis=1) + floor)
        for low, high in pairwise(edges)
    }


def _describe_vector(signal: Signal, up: Floats | None) -> Described:
    key, vectors, noise = signal.key, signal.windows, signal.noise
    directed = dict(zip("xyz", vectors.swapaxes(0, 1), strict=True))
    squares = (vectors * vectors).sum(axis=1)
    lengths = {"length": np.sqrt(squares)}
    if up is not None:
        directed["vertical"] = np.einsum("nat,na->nt", vectors, up)
        lengths["horizontal"] = np.sqrt(np.abs(squares - directed["vertical"] ** 2))
    windows = np.stack([*directed.values(), *lengths.values()], axis=1)
    described = describe_channels(key, windows, [*directed, *lengths], noise)
    described |= describe_excursions(key, windows[:, : len(directed)], [*directed], noise)
    described |= describe_rhythm(key, vectors, "xyz", noise)

    scaled = z_scores(vectors, noise)
    for first, second in combinations(range(3), 2):
        pair, a, b = "xyz"[first] + "xyz"[second], scaled[:, first], scaled[:, second]
        described[Column(key, "correlation", pair, pair)] = dot(a, b) / LONG
        # Which way the motion circles in this plane.
        circling = dot(a[:, :-2], b[:, 2:]) - dot(a[:, 2:], b[:, :-2])
        described[Column(key, "circling", pair, pair)] = circling / LONG
    return described


def _describe_coupling(rotation: Signal, acceleration: Signal) -> Described:
    """How rotation about each axis goes with acceleration along each, in step and out of step."""
    rates = z_scores(rotation.windows, rotation.noise) / LONG
    forces = z_scores(acceleration.windows, acceleration.noise)
    ahead = (forces[..., 4:] - forces[..., :-4]).swapaxes(1, 2)
    products = {"with": rates @ forces.swapaxes(1, 2), "ahead of": rates[..., 2:-2] @ ahead}
    key = rotation.key
    return {
        Column(key, "coupling", f"{a} {timing} {b}", a + b if a != b else ""): sums[:, i, j]
        for timing, sums in products.items()
        for (i, a), (j, b) in product(enumerate("xyz"), repeat=2)
    }


def _unit(vectors: Floats) -> Floats:
    return vectors / (np.linalg.norm(vectors, axis=-1, keepdims=True) + 1e-12)
