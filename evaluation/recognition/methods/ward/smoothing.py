"""From frames of interest to segments, and from time to sliding windows."""

import numpy as np
from numpy.typing import NDArray

from annotations.core.spans import Spans
from annotations.core.time import to_us
from annotations.labels.track import NULL, Track
from evaluation.recognition.methods.ward.frames import frame_ranges, frame_times_us, sums_over
from evaluation.recognition.parameters import Settings


def sliding_windows(duration_us: int, window_us: int, step_us: int) -> Spans:
    """Run from the start to the end. The last window may be cut short."""
    count = max(-((window_us - duration_us) // step_us), 0) + 1
    starts = np.arange(count, dtype=np.int64) * step_us
    starts = starts[starts < max(duration_us, 1)]
    return np.column_stack([starts, np.minimum(starts + window_us, duration_us)])


def owned_spans(windows: Spans, duration_us: int) -> Spans:
    """Give each instant to the window with the nearest centre."""
    centres = _centres_us(windows)
    edges = np.r_[0, (centres[1:] + centres[:-1]) // 2, duration_us]
    return np.column_stack([edges[:-1], edges[1:]])


def without_classes(of_interest: NDArray[np.bool_], duration_us: int, settings: Settings) -> Spans:
    """Smoothing `none`, or `binary`: a vote in which interest needs more than half the frames."""
    codes = np.where(of_interest, 0, NULL)
    if settings["smoothing"] == "none":
        return _runs(frame_times_us(duration_us), codes, duration_us)
    return class_vote(codes, 1, duration_us, settings)


def class_vote(
    codes: NDArray[np.intp], classes: int, duration_us: int, settings: Settings
) -> Spans:
    """A class wins with more frames than any other, and more than its share of the window."""
    window_us, step_us = to_us(settings["vote_window_s"]), to_us(settings["vote_step_s"])
    windows = sliding_windows(duration_us, window_us, step_us)
    ranges = frame_ranges(windows, len(codes))
    votes = sums_over(codes[:, None] == np.arange(classes), ranges)
    most = votes.max(axis=1)
    alone = (votes == most[:, None]).sum(axis=1) == 1
    wins = alone & (most * max(classes, 2) > ranges[:, 1] - ranges[:, 0])
    return _runs(_centres_us(windows), np.where(wins, votes.argmax(axis=1), NULL), duration_us)


def _centres_us(windows: Spans) -> NDArray[np.int64]:
    """As if no window were cut short, which keeps all edges on one grid."""
    return windows[:, 0] + (windows[0, 1] - windows[0, 0]) // 2


def _runs(times_us: NDArray[np.int64], codes: NDArray[np.intp], duration_us: int) -> Spans:
    runs = Track.from_steps(times_us, codes, (), duration_us)
    return np.column_stack([runs.starts_us, runs.ends_us])
