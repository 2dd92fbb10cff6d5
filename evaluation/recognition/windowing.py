"""Windows over a trial, cut a batch at a time so that its length does not decide the memory."""

from collections.abc import Callable, Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from annotations.core.time import US_PER_S, to_us
from annotations.labels.track import UNKNOWN, Track
from evaluation.recognition.features.resampling import read
from evaluation.recognition.sensors import Sensor

BATCH_VALUES = 1_000_000
_VOTES_PER_WINDOW = 25


def window_centres(duration_us: int, step_s: float) -> NDArray[np.int64]:
    """Return the middle of each step of a trial, in microseconds: shape (windows,), at least one.

    >>> window_centres(3_000_000, step_s=1).tolist()
    [500000, 1500000, 2500000]
    """
    step_us = max(to_us(step_s), 1)
    centres = np.arange(step_us // 2, duration_us, step_us, dtype=np.int64)
    return centres if len(centres) else np.array([duration_us // 2], dtype=np.int64)


def cut_windows(
    sensor: Sensor,
    centres_us: NDArray[np.int64],
    window_s: float,
    rate_hz: float,
    reader: Callable[[Sensor, int, int, float], NDArray[np.float32]] = read,
) -> Iterator[NDArray[np.float32]]:
    """Yield the windows around sorted centres, in batches of shape (windows, axes, samples).

    A window has `round(window_s * rate_hz)` samples, in standard units such as m/s² and rad/s. An
    orientation given as a quaternion has unit length. Samples in gaps and beyond the stream's ends
    are NaN. Each window's mean on each axis, of shape (windows, axes), is::

        np.vstack([batch.mean(axis=2) for batch in cut_windows(sensor, centres_us, 2, 25)])
    """
    length = max(round(window_s * rate_hz), 1)
    starts = np.round(centres_us * (rate_hz / US_PER_S) - length / 2).astype(np.int64)
    values = BATCH_VALUES // len(sensor.columns)
    most_windows = max(values // length, 1)
    longest_read = max(int(values * min(rate_hz / sensor.rate_hz, 1)), 1)
    first = 0
    while first < len(starts):
        stop = min(first + most_windows, int(np.searchsorted(starts, starts[first] + longest_read)))
        offsets = starts[first:stop] - starts[first]
        start_us = round(starts[first] * US_PER_S / rate_hz)
        stretch = reader(sensor, start_us, int(offsets[-1]) + length, rate_hz)
        yield np.ascontiguousarray(sliding_window_view(stretch, length, axis=0)[offsets])
        first = stop


def window_codes(
    truth: Track, centres_us: NDArray[np.int64], window_s: float, names: Sequence[str]
) -> NDArray[np.int32]:
    """Return what fills most of each window: an index into `names`, NULL or UNKNOWN.

    The result has the shape of `centres_us`, (windows,).

    >>> truth = Track.from_rows([(0, 1_200_000, "walk")], duration_us=2_000_000)
    >>> window_codes(truth, np.array([500_000, 1_500_000]), 1.0, ["sit", "walk"]).tolist()
    [1, -1]
    """
    votes = np.zeros((len(centres_us), len(names) - UNKNOWN), dtype=np.int8)
    for share in (np.arange(_VOTES_PER_WINDOW) + 0.5) / _VOTES_PER_WINDOW - 0.5:
        times_us = centres_us + to_us(share * window_s)
        inside = (times_us >= 0) & (times_us < truth.duration_us)
        votes[np.arange(len(votes)), truth.codes_at(times_us, names) - UNKNOWN] += inside
    return (votes.argmax(axis=1) + UNKNOWN).astype(np.int32)


def class_names(truths: Sequence[Track]) -> tuple[str, ...]:
    """Return the activities that have a label in any of these tracks, sorted.

    >>> class_names([Track.from_rows([(0, 5, "walk"), (5, 9, "sit")], duration_us=9)])
    ('sit', 'walk')
    """
    return tuple(sorted({truth.names[code] for truth in truths for code in np.unique(truth.codes)}))


def align_columns(
    values: NDArray[np.float32], columns: Sequence[str], wanted: Sequence[str]
) -> NDArray[np.float32]:
    """Put a trial's named columns in the order of `wanted`. Those that it lacks are NaN.

    `values` has shape (rows, columns), and the result (rows, wanted).

    >>> align_columns(np.array([[1, 2]], np.float32), ["hip", "wrist"], ["wrist", "ankle"]).tolist()
    [[2.0, nan]]
    """
    place = {str(column): at for at, column in enumerate(columns)}
    sources = np.array([place.get(str(column), -1) for column in wanted], dtype=np.intp)
    aligned = np.full((len(values), len(wanted)), np.nan, dtype=np.float32)
    aligned[:, sources >= 0] = values[:, sources[sources >= 0]]
    return aligned
