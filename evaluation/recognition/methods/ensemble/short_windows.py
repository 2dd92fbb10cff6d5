"""The course of each signal around a step, in windows that are sized to the study's events."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from evaluation.recognition.features.columns import Column, Floats
from evaluation.recognition.method import Features
from evaluation.recognition.methods.ensemble.axis_flips import AxisFlips, signs
from evaluation.recognition.methods.ensemble.imputation import Imputer
from evaluation.recognition.windowing import align_columns

# From and to, in shortest windows from the step. They widen with distance.
_MEANS = tuple(pairwise((-8.5, -4.5, -2.5, -1.5, -0.5, 0.5, 1.5, 2.5, 4.5, 8.5)))
_SPREADS = ((-1.5, 1.5), (-4.5, 0.5), (-0.5, 4.5), (-12.5, -2.5), (2.5, 12.5))
LONGEST_WINDOW = max(end - start for start, end in _SPREADS)
_LEAST_VARIANCE = 1e-3


def read_frames(
    features: Features, rows: slice | NDArray[np.intp], columns: Sequence[Column], flips: AxisFlips
) -> NDArray[np.float32]:
    names, wanted = features.arrays["frame_columns"].tolist(), [str(each) for each in columns]
    return align_columns(features.arrays["frames"][rows], names, wanted) * signs(columns, flips)


def frames_at(features: Features, times_us: NDArray[np.int64] | Floats) -> NDArray[np.intp]:
    frames = (times_us // features.arrays["frame_us"][0]).astype(np.intp)
    return frames.clip(0, len(features.arrays["frames"]) - 1)


@dataclass(frozen=True, eq=False)
class ShortWindows:
    shortest_s: float
    columns: tuple[Column, ...]
    """Of the frames."""
    imputer: Imputer

    @property
    def sources(self) -> tuple[Column, ...]:
        """For each column of `describe`, the one that it comes from."""
        return self.columns * (len(_MEANS) + len(_SPREADS))

    def describe(self, features: Features, flips: AxisFlips, times_us: NDArray[np.int64]) -> Floats:
        """The mean in some windows and the spread in others, with a row for each time."""
        edges_us = times_us + np.array(_MEANS + _SPREADS).T[..., None] * self.shortest_s * US_PER_S
        # A frame belongs to the window that holds its middle.
        frame_us = features.arrays["frame_us"][0]
        firsts = frames_at(features, edges_us[0].round() + frame_us // 2)
        stops = np.maximum(frames_at(features, edges_us[1].round() - frame_us // 2), firsts) + 1
        begin = int(firsts.min())
        frames = read_frames(features, slice(begin, stops.max()), self.columns, flips)
        standard = self.imputer.apply(frames)
        means = _window_means(standard, firsts - begin, stops - begin)
        wide = slice(len(_MEANS), None)
        squares = _window_means(standard**2, firsts[wide] - begin, stops[wide] - begin)
        spreads = np.log(np.maximum(squares - means[wide] ** 2, 0) + _LEAST_VARIANCE) / 2
        return np.hstack([*means[: len(_MEANS)], *spreads], dtype=np.float32)


def _window_means(rows: Floats, firsts: NDArray[np.intp], stops: NDArray[np.intp]) -> Floats:
    sums = np.zeros((len(rows) + 1, rows.shape[1]))
    np.cumsum(rows, axis=0, dtype=np.float64, out=sums[1:])
    return (sums[stops] - sums[firsts]) / (stops - firsts)[..., None]
