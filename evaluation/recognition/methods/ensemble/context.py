"""What surrounds a step. It is derived as needed, which keeps the cached table small."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.features.columns import Column, Floats

# (distance, width) in seconds of the stretches before and after a step that it is compared with.
_NEIGHBOURS_S = ((1.2, 1.2), (3.2, 2.8))
_AVERAGE_S = 6.0
REACH_S = 5.0


def add_context(values: Floats, columns: Sequence[Column], step_s: float) -> NDArray[np.float32]:
    """Widen consecutive rows by their running mean, and by how quick features differ nearby."""
    quick = values[:, _quick(columns)]
    parts = [values, _running_mean(values, _AVERAGE_S / step_s)]
    rows = np.arange(len(values))
    for distance_s, width_s in _NEIGHBOURS_S:
        means = _running_mean(quick, width_s / step_s)
        steps = max(round(distance_s / step_s), 1)
        parts += [
            means.take(rows + shift, axis=0, mode="clip") - quick for shift in (-steps, steps)
        ]
    return np.hstack(parts, dtype=np.float32)


def widen_change(change: Floats) -> Floats:
    """How the first columns of `add_context` follow a lasting change. The rest are unmoved."""
    return np.hstack([change, change])


def context_sources(columns: Sequence[Column]) -> NDArray[np.intp]:
    """For each column of `add_context`, the index of the feature that it comes from."""
    every = np.arange(len(columns))
    return np.concatenate([every, every, *[every[_quick(columns)]] * 2 * len(_NEIGHBOURS_S)])


def _quick(columns: Sequence[Column]) -> list[bool]:
    return [column.detail.startswith("short") and column.family != "trend" for column in columns]


def _running_mean(values: Floats, steps: float) -> Floats:
    from scipy.ndimage import uniform_filter1d

    return uniform_filter1d(values, round(steps) // 2 * 2 + 1, axis=0, mode="nearest")
