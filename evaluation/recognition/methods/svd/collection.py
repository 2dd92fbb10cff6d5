"""A window's features: statistics over all of it, and over the collection windows inside it.

Sliding windows share most of their collection windows, so each is summarised and stored once.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import to_us
from annotations.signals.recording import Recording
from evaluation.recognition.features.statistics import deviation, maximum, mean, minimum, summarise
from evaluation.recognition.method import Features
from evaluation.recognition.sensors import find_sensors
from evaluation.recognition.windowing import align_columns
from harweb.errors import InputError

_STATISTICS = {"maximum": maximum, "minimum": minimum, "mean": mean, "deviation": deviation}
_MOST_PARTS = 200


def collection_lengths_s(text: str, window_s: float) -> list[float]:
    """Return the window's own length, then each shorter one in a list such as "1+0.25"."""
    items = [] if text.strip().lower() in ("", "none") else text.split("+")
    try:
        lengths = {float(item) for item in items}
    except ValueError:
        lengths = {math.nan}
    if not all(length >= window_s / _MOST_PARTS for length in lengths):
        raise InputError(
            f"collection_s must be none, or lengths of at least {window_s / _MOST_PARTS:g} s "
            f"joined by +, as in 1+0.25; not {text!r}."
        )
    return [window_s, *sorted((length for length in lengths if length < window_s), reverse=True)]


def feature_weights(lengths_s: Sequence[float], columns: int) -> NDArray[np.float64]:
    """Give each length the same say, or the many short parts would drown the whole window."""
    counts = np.array([_part_count(lengths_s[0], length_s) for length_s in lengths_s])
    return np.repeat(counts**-0.5, counts * columns)


def _part_count(window_s: float, length_s: float) -> int:
    return to_us(window_s) // to_us(length_s)


def collect(
    recording: Recording, centres_us: NDArray[np.int64], lengths_s: Sequence[float]
) -> dict[str, NDArray[Any]]:
    """Return `values`, a row for each distinct part, and `parts`, each window's rows in it."""
    sensors, statistics = find_sensors(recording), list(_STATISTICS.values())
    values, parts, stored = [], [], 0
    for length_s in lengths_s:
        count = _part_count(lengths_s[0], length_s)
        offsets_us = (2 * np.arange(count) + 1 - count) * to_us(length_s) // 2
        distinct, rows = np.unique(centres_us[:, None] + offsets_us, return_inverse=True)
        summaries = [summarise(sensor, distinct, length_s, statistics) for sensor in sensors]
        values.append(np.hstack([np.empty((len(distinct), 0), np.float32), *summaries]))
        parts.append(rows.reshape(-1, count) + stored)
        stored += len(distinct)
    channels = [key for sensor in sensors for key in sensor.channel_keys]
    return {
        "centres_us": centres_us,
        "values": np.concatenate(values),
        "parts": np.hstack(parts).astype(np.int32),
        "columns": np.array([f"{key}: {name}" for key in channels for name in _STATISTICS], str),
    }


def windows_with_data(features: Features, columns: Sequence[str]) -> NDArray[np.intp]:
    arrays = features.arrays
    whole = arrays["values"][: len(arrays["centres_us"])]
    return np.flatnonzero(np.isfinite(whole[:, np.isin(arrays["columns"], columns)]).any(axis=1))


def vectors(
    features: Features, windows: NDArray[np.intp], columns: Sequence[str]
) -> NDArray[np.float32]:
    """Return shape (windows, parts × columns), NaN where the trial has no such data."""
    arrays = features.arrays
    parts = arrays["parts"][windows]
    aligned = align_columns(arrays["values"][parts.ravel()], arrays["columns"].tolist(), columns)
    return aligned.reshape(len(windows), parts.shape[1] * len(columns))
