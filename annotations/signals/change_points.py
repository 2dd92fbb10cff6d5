"""Moments at which a signal's level or liveliness changes, for label edges to snap to.

The score at a moment is the Gaussian log-likelihood gained by fitting the stretches before and
after it separately. Peaks are found on a bounded subsample, then placed on all samples
near each, so a day costs about as much as a few minutes.
"""

import numpy as np
from numpy.typing import NDArray

from annotations.signals.recording import Samples, Stream

_MOST_SAMPLES = 12_000
_MOST_CHANNELS = 12
_STRETCH_S = 1.0
_LEAST_GAIN = 0.12
"""In nats for each sample: about a fourfold change of amplitude on one channel in three."""

Floats = NDArray[np.float64]


def change_points(
    stream: Stream, start_us: float, end_us: float, most: int = 200
) -> NDArray[np.int64]:
    """Return the clearest changes in a stretch, in order, on the trial's clock."""
    samples = stream.samples
    first, stop = (samples.count_before(t) for t in stream.alignment.to_stream([start_us, end_us]))
    stretch = max(round(_STRETCH_S * samples.rate_hz), 8)
    first, stop = max(first - stretch, 0), min(stop + stretch, len(samples))
    stride = (stop - first) // _MOST_SAMPLES + 1
    reach = max(stretch // stride, 24 if stride > 1 else 8)
    if (stop - first) // stride < 2 * reach + 3:
        return np.empty(0, dtype=np.int64)
    subsample = _filled(samples.values[first:stop:stride, :_MOST_CHANNELS])
    min_variance = 1e-3 * subsample.var(axis=0) + 1e-12
    peaks = _peaks(_gains(subsample, reach, min_variance), reach)[: most + 2] + reach
    places = [
        _place(samples, first + peak * stride, reach * stride, min_variance) for peak in peaks
    ]
    times = np.rint(stream.alignment.to_trial([samples.times(p, p + 1)[0] for p in places]))
    return np.unique(times[(times >= start_us) & (times < end_us)][:most]).astype(np.int64)


def _filled(values: NDArray[np.float32]) -> Floats:
    """Centre each channel, with missing values at its mean."""
    known = ~np.isnan(values)
    means = np.nansum(values, axis=0, dtype=np.float64) / np.maximum(known.sum(axis=0), 1)
    return np.where(known, values - means, 0.0)


def _running_sums(values: Floats) -> Floats:
    """Shape (2, samples + 1, channels): of the values and of their squares."""
    return np.pad(np.cumsum([values, values**2], axis=1), ((0, 0), (1, 0), (0, 0)))


def _log_variance(sums: Floats, count: NDArray[np.int64] | int, min_variance: Floats) -> Floats:
    return np.log(np.maximum(sums[1] / count - (sums[0] / count) ** 2, 0) + min_variance).mean(
        axis=-1
    )


def _gains(values: Floats, reach: int, min_variance: Floats) -> Floats:
    """Item i is the gain of a cut before sample i + reach."""
    sums = _running_sums(values)
    halves = _log_variance(sums[:, reach:] - sums[:, :-reach], reach, min_variance)
    whole = _log_variance(sums[:, 2 * reach :] - sums[:, : -2 * reach], 2 * reach, min_variance)
    return (whole - (halves[:-reach] + halves[reach:]) / 2) / 2


def _peaks(gains: Floats, reach: int) -> NDArray[np.intp]:
    """Return the local maxima that stand out from chance, the highest first."""
    from scipy.ndimage import maximum_filter1d

    least = max(_LEAST_GAIN + 3 / reach, 2 * float(np.median(gains)))
    peaks = np.flatnonzero((gains == maximum_filter1d(gains, 2 * reach + 1)) & (gains > least))
    return peaks[np.argsort(-gains[peaks], kind="stable")]


def _place(samples: Samples, near: int, reach: int, min_variance: Floats) -> int:
    """Close in on the best single cut, on a finer subsample each time."""
    while True:
        stride = reach // 128 + 1
        first = max(near - reach, 0)
        values = _filled(samples.values[first : near + reach : stride, :_MOST_CHANNELS])
        if len(values) < 8:
            return near
        sums, cuts = _running_sums(values), np.arange(3, len(values) - 2)
        rest = len(values) - cuts
        cost = cuts * _log_variance(sums[:, cuts], cuts[:, None], min_variance)
        cost += rest * _log_variance(sums[:, -1:] - sums[:, cuts], rest[:, None], min_variance)
        near = first + int(cuts[cost.argmin()]) * stride
        if stride == 1:
            return near
        reach = 12 * stride
