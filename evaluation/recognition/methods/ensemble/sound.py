"""Features of microphones: the spectrum, how it varies, and how much louder one is than another."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from evaluation.recognition.features.columns import Column, Described, Floats
from evaluation.recognition.features.resampling import read
from evaluation.recognition.sensors import Sensor

_FRAMES_PER_S = 50
_HIGHEST_RATE_HZ = 8000
_LONG = 64
_SHORT = slice(22, 42)
_BAND_EDGES_HZ = (10, 60, 110, 160, 235, 335, 460, 610, 785, 985, 1250, 1550, 1950, 2700, 3900)
_RHYTHM_BINS = (1, 3, 6, 10, 16, 24, 33)
_SILENCE = 1e-10


def describe_sound(microphones: Sequence[Sensor], centres_us: NDArray[np.int64]) -> Described:
    """Describe each microphone, and each against the next."""
    frame_us = US_PER_S // _FRAMES_PER_S
    offsets = (centres_us - centres_us[0]) // frame_us
    start_us = int(centres_us[0]) - _LONG // 2 * frame_us
    described: Described = {}
    levels = {}
    for microphone in microphones:
        frames = _frames(microphone, start_us, int(offsets[-1]) + _LONG)
        windows = _impute(sliding_window_view(frames, _LONG, axis=0)[offsets])
        described |= _describe(microphone.key, windows)
        levels[microphone.key] = windows[:, 0]
    for first, second in pairwise(levels):
        ratio = levels[first] - levels[second]
        described |= {
            Column(first, "ratio", f"short to {second}"): ratio[:, _SHORT].mean(axis=1),
            Column(first, "ratio", f"long to {second}"): ratio.mean(axis=1),
            Column(first, "ratio", f"spread to {second}"): np.log(ratio.std(axis=1) + 0.01),
        }
    return described


def _frames(microphone: Sensor, start_us: int, count: int) -> Floats:
    """Per frame, as logarithms: the power, crest, flatness, then each band's power."""
    from scipy.fft import rfft

    hop = max(round(min(microphone.rate_hz, _HIGHEST_RATE_HZ) / _FRAMES_PER_S), 2)
    rate_hz = hop * _FRAMES_PER_S
    early_us = start_us - US_PER_S // _FRAMES_PER_S // 2
    samples = read(microphone, early_us, (count + 1) * hop, rate_hz)[:, 0]
    frames = sliding_window_view(samples, 2 * hop)[::hop]
    frames = (frames - frames.mean(axis=1, keepdims=True)) * np.hanning(2 * hop).astype(np.float32)
    power = np.abs(rfft(frames) / hop)[:, 1:] ** 2 + _SILENCE / hop
    band = np.digitize(np.fft.rfftfreq(2 * hop, 1 / rate_hz)[1:], _BAND_EDGES_HZ)
    heard = np.flatnonzero(np.array(_BAND_EDGES_HZ[1:]) <= rate_hz / 2) + 1
    total = power.sum(axis=1)
    crest = ((frames * frames).max(axis=1) + _SILENCE) / total
    flatness = np.exp(np.log(power).mean(axis=1)) / power.mean(axis=1)
    bands = power @ np.equal.outer(band, heard).astype(np.float32)
    return np.log(np.column_stack([total, crest, flatness, bands]))


def _impute(windows: Floats) -> Floats:
    """Stand a window's mean in for its missing frames, unless they fill its middle."""
    missing = ~np.isfinite(windows[:, 0])
    lost = missing[:, _SHORT].mean(axis=1) > 0.75
    rows = np.flatnonzero(missing.any(axis=1) & ~lost)
    means = np.nanmean(windows[rows], axis=2, keepdims=True)
    windows[rows] = np.where(missing[rows, None], means, windows[rows])
    windows[lost] = np.nan
    return windows


def _describe(key: str, windows: Floats) -> Described:
    level, means = windows[:, 0], windows.mean(axis=2)
    centred = windows - means[..., None]
    spreads = np.log(centred.std(axis=2) + 0.01)
    flux = np.log(np.abs(np.diff(windows, axis=2)).mean(axis=2) + 0.01)
    rhythm = np.abs(np.fft.rfft(centred[:, 0] * np.hanning(_LONG))) ** 2
    described = {
        Column(key, "loudness", "long"): means[:, 0],
        Column(key, "loudness", "short"): level[:, _SHORT].mean(axis=1),
        Column(key, "texture", "peak"): np.log(centred[:, 0].max(axis=1) + 0.01),
        Column(key, "texture", "dip"): np.log(0.01 - centred[:, 0].min(axis=1)),
        Column(key, "texture", "crest"): means[:, 1],
        Column(key, "texture", "flatness"): means[:, 2],
    }
    names = ["power", "crest", "flatness", *(f"{low} Hz" for low in _BAND_EDGES_HZ)]
    for at, name in enumerate(names[: windows.shape[1]]):
        described[Column(key, "texture", f"spread {name}")] = spreads[:, at]
        described[Column(key, "texture", f"flux {name}")] = flux[:, at]
        if name.endswith("Hz"):
            described[Column(key, "spectrum", name)] = means[:, at] - means[:, 0]
    for low, high in pairwise(_RHYTHM_BINS):
        name = f"{low * _FRAMES_PER_S / _LONG:.0f} Hz"
        described[Column(key, "rhythm", name)] = np.log(rhythm[:, low:high].mean(axis=1) + 0.01)
    return described
