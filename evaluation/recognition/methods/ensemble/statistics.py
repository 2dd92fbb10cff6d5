"""What a window of one channel is like: its level, spread, shape, spectrum and rhythm."""

from collections.abc import Sequence

import numpy as np

from evaluation.recognition.features.columns import Column, Described, Floats
from evaluation.recognition.methods.ensemble.signals import LONG, RATE_HZ, SHORT

_BAND_EDGES_HZ = (0.2, 0.6, 1.3, 2.1, 3.3, 5.3, 8.0, 12.6)
_FREQUENCIES_HZ = np.fft.rfftfreq(LONG, 1 / RATE_HZ).astype(np.float32)
_BANDS = np.equal.outer(
    np.digitize(_FREQUENCIES_HZ, _BAND_EDGES_HZ), np.arange(1, len(_BAND_EDGES_HZ))
).astype(np.float32)
_TAPER = np.hanning(LONG + 2)[1:-1].astype(np.float32)
_LAGS = (2, 3, 4, 6, 8, 11, 14, 18, 22, 26, 31)
_SHORTEST_PERIOD, _LONGEST_PERIOD = 7, 43
_TINY = 1e-12

_Measured = dict[tuple[str, str], Floats]
"""By family and detail, a value for each window and channel."""


def describe_channels(key: str, windows: Floats, names: Sequence[str], noise: float) -> Described:
    """`windows` has shape (windows, names, samples)."""
    from scipy.fft import rfft

    level = windows.mean(axis=2)
    centred = windows - level[..., None]
    variance = _mean_square(centred) + noise**2
    scaled = centred / np.sqrt(variance)[..., None]
    squares = scaled * scaled
    steps = np.diff(scaled, axis=2)
    roughness = _mean_square(steps) + 1e-3
    short = centred[..., SHORT]
    short_level = short.mean(axis=2)
    power = np.abs(rfft(scaled * _TAPER)) ** 2
    bands = np.log(power.reshape(-1, len(_BANDS)) @ _BANDS + 1).reshape(*level.shape, -1)
    sharpened = power[..., 1:] ** 2

    signed = {
        ("level", "long"): level,
        ("level", "short"): level + short_level,
        ("trend", "long"): np.arcsinh(_trend(centred) / (20 * noise)),
        ("trend", "short"): np.arcsinh(_trend(short) / (20 * noise)),
        ("skew", "values"): np.arcsinh(dot(squares, scaled) / LONG),
        ("skew", "steps"): np.arcsinh(dot(steps * steps, steps) / LONG / roughness**1.5),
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
    return _name(key, names, signed, unsigned)


def describe_excursions(key: str, windows: Floats, names: Sequence[str], noise: float) -> Described:
    """How far and how lopsidedly a channel swings, by its integral and its quantiles."""
    centred = _centre(windows)
    travel = _centre(np.cumsum(centred, axis=2)) / RATE_HZ
    travel -= _trend(travel)[..., None] * np.linspace(-0.5, 0.5, LONG, dtype=np.float32)
    travel_spread = np.sqrt(_mean_square(travel) + (noise / 5) ** 2)
    ranked = np.sort(z_scores(windows, noise), axis=2)
    signed = {
        ("skew", "integral"): dot(travel * travel, travel) / LONG / travel_spread**3,
        ("skew", "median"): ranked[..., LONG // 2 - 2 : LONG // 2 + 2].mean(axis=2),
        ("skew", "tails"): ranked[..., LONG // 10] + ranked[..., ~(LONG // 10)],
    }
    unsigned = {
        ("spread", "integral"): np.log(travel_spread),
        ("shape", "quartiles"): ranked[..., ~(LONG // 4)] - ranked[..., LONG // 4],
    }
    return _name(key, names, signed, unsigned)


def describe_rhythm(key: str, windows: Floats, names: Sequence[str], noise: float) -> Described:
    """How the channels together repeat themselves, which no way of wearing changes."""
    from scipy.fft import irfft, rfft

    lags = np.arange(_LONGEST_PERIOD + 2, dtype=np.float32)
    each = irfft(np.abs(rfft(_centre(windows), 2 * LONG)) ** 2)[..., : len(lags)]
    # Not quite made up for the shrinking overlap, so that one period beats two.
    each /= LONG * (1 - lags / LONG) ** 0.8
    energy = each[..., 0] + noise**2
    likeness = each.sum(axis=1) / energy.sum(axis=1, keepdims=True)
    inner = likeness[:, 1:-1]
    peaks = np.where((inner >= likeness[:, :-2]) & (inner >= likeness[:, 2:]), inner, -1)
    period = peaks[:, _SHORTEST_PERIOD - 1 :].argmax(axis=1) + _SHORTEST_PERIOD
    rows = np.arange(len(windows))
    measured = {
        "period": np.where(np.isfinite(likeness[:, 0]), np.log(period), np.nan),
        "peak": likeness[rows, period],
        "dip": likeness.min(axis=1),
        **{f"lag {lag}": likeness[:, lag] for lag in _LAGS},
    }
    halfway = {("rhythm", "halfway"): each[rows, :, period // 2] / energy}
    described = {Column(key, "rhythm", detail): values for detail, values in measured.items()}
    return described | _name(key, names, {}, halfway)


def z_scores(windows: Floats, noise: float) -> Floats:
    """Each window about its mean, in its own standard deviations."""
    centred = _centre(windows)
    return centred / np.sqrt(_mean_square(centred) + noise**2)[..., None]


def dot(first: Floats, second: Floats) -> Floats:
    return np.einsum("...t,...t->...", first, second)


def _name(key: str, names: Sequence[str], signed: _Measured, unsigned: _Measured) -> Described:
    described = {}
    for at, name in enumerate(names):
        for (family, detail), values in (signed | unsigned).items():
            axis = name if (family, detail) in signed and name in ("x", "y", "z") else ""
            described[Column(key, family, f"{detail} {name}".strip(), axis)] = values[:, at]
    return described


def _centre(windows: Floats) -> Floats:
    return windows - windows.mean(axis=2, keepdims=True)


def _trend(windows: Floats) -> Floats:
    """The rise of the best straight line over the window."""
    ramp = np.linspace(-0.5, 0.5, windows.shape[2], dtype=np.float32)
    return windows @ (ramp / (ramp @ ramp))


def _mean_square(windows: Floats) -> Floats:
    return dot(windows, windows) / windows.shape[-1]
