"""How each sensor of a query moves, in two views: along its own axes, and free of them."""

import numpy as np
from numpy.typing import NDArray

from evaluation.placement.locating.stretches import ACCELERATION, RATE_HZ, ROTATION, Queries
from evaluation.recognition.features.decomposition import unit

Signals = NDArray[np.float64]
"""Shape (queries, sensors, samples, signals)."""

_STEP = round(0.08 * RATE_HZ)
_LAGS = (_STEP, 2 * _STEP)
_QUIET = 1e-3


def along_axes(queries: Queries) -> NDArray[np.float64]:
    """Describe each sensor in its own frame: sharp, as long as all are mounted as in training."""
    signals = queries.astype(np.float64)
    gravity = unit(signals[..., ACCELERATION].mean(axis=2))
    return _rows([gravity, *_shapes(signals)])


def free_of_axes(queries: Queries) -> NDArray[np.float64]:
    """Describe each sensor so that rotating it on its mount changes nothing.

    The left side mirrors the right. Angular velocity and cross products change sign in a mirror
    where acceleration does not, so how they go together tells the sides apart.
    """
    acceleration = queries[..., ACCELERATION].astype(np.float64)
    rotation = queries[..., ROTATION].astype(np.float64)
    gravity = acceleration.mean(axis=2, keepdims=True)
    up, motion = unit(gravity), acceleration - gravity
    vertical, yaw_rate = np.vecdot(motion, up), np.vecdot(rotation, up)
    horizontal, tilt_rate = motion - vertical[..., None] * up, rotation - yaw_rate[..., None] * up
    later = np.roll(motion, -_STEP, axis=2)
    signals = [
        vertical,
        yaw_rate,
        np.linalg.norm(horizontal, axis=3),
        np.linalg.norm(tilt_rate, axis=3),
        np.vecdot(horizontal, tilt_rate),
        np.vecdot(np.cross(horizontal, tilt_rate), up),
        np.vecdot(np.cross(motion, later), up),
        np.vecdot(np.cross(rotation, np.roll(rotation, -_STEP, axis=2)), up),
    ]
    return _rows(_shapes(np.stack(signals, axis=3)))


def _shapes(signals: Signals) -> list[NDArray[np.float64]]:
    means, spreads = signals.mean(axis=2), signals.std(axis=2) + _QUIET
    scores = (signals - means[:, :, None]) / spreads[:, :, None]
    sizes = np.log(spreads)
    first, second = np.triu_indices(signals.shape[3], 1)
    count = signals.shape[2]
    lagged = [scores[:, :, lag:].swapaxes(2, 3) @ scores[:, :, :-lag] / count for lag in _LAGS]
    return [
        np.arcsinh(means / spreads),
        sizes,
        sizes - sizes.mean(axis=1, keepdims=True),
        np.arcsinh(np.mean(scores * scores * scores, axis=2)),
        *np.percentile(scores, [5, 95], axis=2),
        (scores.swapaxes(2, 3) @ scores / count)[..., first, second],
        *(np.diagonal(one, axis1=2, axis2=3) for one in lagged),
        *(one[..., first, second] - one[..., second, first] for one in lagged),
    ]


def _rows(parts: list[NDArray[np.float64]]) -> NDArray[np.float64]:
    described = np.concatenate(parts, axis=2)
    return described.reshape(-1, described.shape[2])
