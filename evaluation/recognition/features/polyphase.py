"""Two filters of `scipy.signal`, without the second that its import costs each process."""

from functools import lru_cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

Signal = NDArray[np.float32]

_KAISER_STEPS, _KAISER_BETA = 10, 5.0


def _low_pass(window: NDArray[np.float64], factor: int) -> Signal:
    """Return the windowed sinc, of gain 1, that keeps 1/factor of the band."""
    taps = window * np.sinc((np.arange(len(window)) - len(window) // 2) / factor)
    return np.asarray(taps / taps.sum(), np.float32)


@lru_cache(maxsize=8)
def _kaiser(factor: int) -> Signal:
    return _low_pass(np.kaiser(2 * _KAISER_STEPS * factor + 1, _KAISER_BETA), factor)


def decimate(rows: Signal, factor: int, reach: int) -> Signal:
    """Return every `factor`th row, low-passed, less `reach` rows at each end.

    It sums in the order of `upfirdn`, as 0.1.0 did, since rounding can tip what a model learns.
    """
    count = -(-(len(rows) - 2 * reach) // factor)
    columns = np.ascontiguousarray(rows.T)
    lowered = np.zeros((len(columns), count), np.float32)
    for first, tap in enumerate(_low_pass(np.hamming(2 * reach + 1), factor)):
        lowered += tap * columns[:, first::factor][:, :count]
    return np.ascontiguousarray(lowered.T)


def resample(values: Signal, up: int, down: int) -> Signal:
    """Multiply the rate along the last axis by up/down, with zeros beyond the ends.

    A NaN spreads as far as the filter reaches. With `up` of 1 all outputs are summed alike, so
    what is constant stays exactly so.
    """
    taps = up * _kaiser(max(up, down))
    reach, length = len(taps) // 2, values.shape[-1]
    margin = reach // up + 1
    padded = np.zeros((*values.shape[:-1], length + 2 * margin), np.float32)
    padded[..., margin:-margin] = values
    result = np.empty((*values.shape[:-1], -(-length * up // down)), np.float32)
    for phase in range(min(up, result.shape[-1])):
        before, first_tap = divmod(reach - phase * down, up)
        own_taps, outputs = taps[first_tap::up].copy(), result[..., phase::up]
        windows = sliding_window_view(padded, len(own_taps), axis=-1)
        windows = windows[..., margin - before :: down, :][..., : outputs.shape[-1], :]
        np.einsum("...t,t->...", windows, own_taps, out=outputs)
    return result
