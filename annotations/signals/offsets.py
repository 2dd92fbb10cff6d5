"""Suggest a stream's offset by cross-correlation with another, of any kind and rate.

A clap looks nothing alike to a microphone and to an accelerometer, but both get busy at once.
So each stream is reduced to how much it changes from sample to sample, and those are compared.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from annotations.signals.recording import Stream
from harweb.errors import InputError

_FINEST_STEP_US = 5_000
_MOST_STEPS = 1 << 19
_PIECE = 1 << 18
_TREND_US = 4 * US_PER_S
_CLEAR_LEAD = 1.3
"""How many times the best match has to score the best one elsewhere, to be trusted."""

Floats = NDArray[np.float64]


@dataclass(frozen=True)
class OffsetSuggestion:
    offset_us: int
    """For the moving stream's `Alignment`. Its drift is taken as it stands."""
    correlation: float
    confident: bool


def suggest_offset(
    reference: Stream, moving: Stream, reach_us: int | None = None
) -> OffsetSuggestion:
    """Search within `reach_us` of the present offset, or everywhere."""
    spans = [_span(stream) for stream in (reference, moving)]
    finest_us = max(_FINEST_STEP_US, reference.samples.period_us, moving.samples.period_us)
    step_us = max(finest_us, *((end - start) / _MOST_STEPS for start, end in spans))
    fixed, moved = _activity(reference, *spans[0], step_us), _activity(moving, *spans[1], step_us)
    apart_us = spans[0][0] - spans[1][0]
    shift_us, correlation, confident = _best_shift(fixed, moved, apart_us, step_us, reach_us)
    if step_us > finest_us:
        # Long streams were compared coarsely: look again at the busiest stretch that they share.
        times = spans[1][0] + shift_us + np.arange(len(moved)) * step_us
        shared = (times > spans[0][0]) & (times < spans[0][1])
        centre_us, half_us = times[np.argmax(moved * shared)], _MOST_STEPS * finest_us / 8
        start_us, end_us = centre_us - half_us, centre_us + half_us
        fixed = _activity(reference, start_us, end_us, finest_us)
        moved = _activity(moving, start_us - shift_us, end_us - shift_us, finest_us)
        shift_us += _best_shift(fixed, moved, 0.0, finest_us, 2 * step_us)[0]
    return OffsetSuggestion(moving.alignment.offset_us + round(shift_us), correlation, confident)


def _span(stream: Stream) -> tuple[float, float]:
    start_us, end_us = stream.alignment.to_trial([0, stream.samples.duration_us])
    return float(start_us), float(end_us)


def _activity(stream: Stream, start_us: float, end_us: float, step_us: float) -> Floats:
    """Return how busy the stream is at each step, less its trend; zero where it has no data."""
    from scipy.ndimage import uniform_filter1d

    samples, count = stream.samples, int((end_us - start_us) / step_us) + 2
    first, stop = (samples.count_before(t) for t in stream.alignment.to_stream([start_us, end_us]))
    scale = _typical_changes(stream)
    sums, weights = np.zeros(count), np.zeros(count)
    for at in range(first, stop - 1, _PIECE):
        end = min(at + _PIECE + 1, stop)
        times = stream.alignment.to_trial(samples.times(at, end))
        changes = np.diff(samples.values[at:end], axis=0) / scale
        busy = np.sqrt(np.nansum(np.square(changes, dtype=np.float64), axis=1))
        known = (np.diff(times) <= samples.longest_step_us) & ~np.isnan(changes).all(axis=1)
        # Each change is shared between the two steps beside it, which keeps its timing exact.
        place = (((times[1:] + times[:-1]) / 2 - start_us) / step_us)[known].clip(0, count - 1.001)
        below = place.astype(np.int64)
        for steps, share in ((below, 1 - place + below), (below + 1, place - below)):
            sums += np.bincount(steps, share * busy[known], count)
            weights += np.bincount(steps, share, count)
    has_data = weights > 1e-3
    level = np.sqrt(np.divide(sums, weights, out=np.zeros(count), where=has_data))
    width = max(round(_TREND_US / step_us), 15)
    trend = uniform_filter1d(level, width) / np.maximum(
        uniform_filter1d(has_data * 1.0, width), 1e-9
    )
    activity = np.where(has_data, level - trend, 0.0)
    if not np.abs(activity).max() > 1e-6:
        raise InputError(
            f"“{stream.name}” never changes, so there is nothing to match. Mark moments instead."
        )
    return activity


def _typical_changes(stream: Stream) -> NDArray[np.float32]:
    """One scale for each channel, so that none wins by its unit."""
    values = stream.samples.values
    places = np.arange(0, len(values) - 1, len(values) // 20_000 + 1)
    squares = np.nansum(np.square(values[places + 1] - values[places], dtype=np.float64), axis=0)
    typical = np.sqrt(squares / max(len(places), 1))
    return np.where(typical > 0, typical, 1.0).astype(np.float32)


def _best_shift(
    fixed: Floats, moved: Floats, apart_us: float, step_us: float, reach_us: float | None
) -> tuple[float, float, bool]:
    """Return the shift of `moved`, the correlation there, and whether it stands alone."""
    from scipy.fft import next_fast_len

    size = next_fast_len(len(fixed) + len(moved), real=True)
    products = np.fft.irfft(np.fft.rfft(fixed, size) * np.fft.rfft(moved, size).conj(), size)
    lags = np.arange(1 - len(moved), len(fixed))
    first, stop = np.maximum(lags, 0), np.minimum(lags + len(moved), len(fixed))
    fixed_energy, moved_energy = (np.r_[0, np.cumsum(side**2)] for side in (fixed, moved))
    energy = (fixed_energy[stop] - fixed_energy[first]) * (
        moved_energy[stop - lags] - moved_energy[first - lags]
    )
    correlations = products[lags] / np.sqrt(np.maximum(energy, 1e-9 * energy.max()))
    # A short overlap matches well by chance, so it has to match better.
    scores = correlations * np.sqrt(stop - first)
    shifts_us = apart_us + lags * step_us
    allowed = np.abs(shifts_us) <= (np.inf if reach_us is None else reach_us + step_us)
    if not allowed.any():
        raise InputError("The streams do not overlap within that reach. Search further.")
    best = int(np.argmax(np.where(allowed, scores, -np.inf)))
    between = 0.0
    if 0 < best < len(lags) - 1:
        before, peak, after = scores[best - 1 : best + 2]
        if peak > max(before, after):
            between = (after - before) / (2 * (2 * peak - before - after))
    elsewhere = np.abs(lags - lags[best]) > max(0.4 * US_PER_S / step_us, 3)
    rival = scores[elsewhere].max(initial=0.0)
    confident = bool(scores[best] > max(_CLEAR_LEAD * rival, 6.0))
    return float(shifts_us[best] + between * step_us), float(correlations[best]), confident
