"""How unlike the others of its activity each label is: its distance to its nearest neighbours.

Nothing here knows a sensor or an activity. A label is described by its length and, for each
channel, by its level, spread, roughness and coarse shape.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from annotations.signals.recording import Recording, Stream

VERSION = 1
"""Of the features, which are cached."""

_PARTS = 6
_MOST_SAMPLES_A_PART = 512
"""So a label of an hour costs no more than one of a minute."""
_MOST_REFERENCES = 512
_NEIGHBOUR_SHARE = 0.2
"""Mistakes resemble each other, so a label needs more neighbours than there are mistakes."""
_FARTHEST_Z = 6.0
_TINY = 1e-9

Features = dict[str, NDArray[np.float32]]
"""By sensor, shape (labels, features). NaN where a label has no samples."""

_LENGTH = "length"


def extract(recording: Recording, spans_us: NDArray[np.int64]) -> Features:
    """Describe stretches of a trial, given with the shape (labels, 2)."""
    features = {_LENGTH: np.log(np.diff(spans_us)).astype(np.float32)}
    for stream in recording.streams:
        sensor = f"{stream.name} {len(stream.channels)}"
        own_us = stream.alignment.to_stream(spans_us).tolist()
        features[sensor] = np.array([_describe(stream, *span) for span in own_us], np.float32)
    return features


def _describe(stream: Stream, start_us: float, end_us: float) -> NDArray[np.float64]:
    samples, width = stream.samples, len(stream.channels)
    first, stop = samples.count_before(start_us), samples.count_before(end_us)
    if stop == first:
        return np.full((3 + 2 * _PARTS) * width, np.nan)
    count = min(max((stop - first) // _PARTS, 1), _MOST_SAMPLES_A_PART)
    rows = first + np.arange(_PARTS)[:, None] * (stop - first) // _PARTS + np.arange(count)
    parts = samples.values[rows] * [channel.to_standard for channel in stream.channels]
    present = np.isfinite(parts)
    with np.errstate(invalid="ignore"):
        level = np.where(present, parts, 0).sum(axis=(0, 1)) / present.sum(axis=(0, 1))
    centred = np.where(present, parts - level, 0)
    spread = centred.std(axis=(0, 1)) + _TINY
    steps = np.diff(centred.reshape(-1, width), axis=0) * samples.rate_hz
    roughness = steps.std(axis=0) / spread + _TINY
    shape = np.vstack([centred.mean(axis=1), centred.std(axis=1)]) / spread
    described = np.vstack([level, np.log(spread), np.log(roughness), shape])
    return np.where(np.isnan(level), np.nan, described).ravel()


def stack(pieces: Sequence[Features]) -> Features:
    """Join the labels of several trials, which need not have the same sensors."""
    widths = {name: values.shape[1] for piece in pieces for name, values in piece.items()}
    return {
        name: np.vstack(
            [
                piece.get(name, np.full((len(piece[_LENGTH]), width), np.nan, np.float32))
                for piece in pieces
            ]
        )
        for name, width in widths.items()
    }


def oddness(features: Features) -> NDArray[np.float32]:
    """Return one figure a label: 1 is typical, and 2 lies twice as far from its neighbours."""
    count = len(features[_LENGTH])
    if count < 3:
        return np.ones(count, np.float32)
    references = np.linspace(0, count - 1, min(count, _MOST_REFERENCES)).astype(int)
    table = np.hstack([features[name] for name in sorted(features)])
    distances = _distances(_standardised(table, references), references)
    distances[references, np.arange(len(references))] = np.inf
    nearest = max(round(_NEIGHBOUR_SHARE * len(references)), 2)
    found = np.partition(distances, nearest - 1, axis=1)[:, :nearest].mean(axis=1)
    return np.asarray((found + _TINY) / (np.median(found) + _TINY), np.float32)


def _standardised(table: NDArray[np.float32], references: NDArray[np.int64]) -> NDArray[np.float32]:
    """By the median and the mean deviation from it, which the odd labels hardly move."""
    table = table[:, np.isfinite(table[references]).any(axis=0)]
    centred = table - np.nanmedian(table[references], axis=0)
    deviation = np.nanmean(np.abs(centred[references]), axis=0) + _TINY
    return np.asarray(np.clip(centred / deviation, -_FARTHEST_Z, _FARTHEST_Z), np.float32)


def _distances(table: NDArray[np.float32], references: NDArray[np.int64]) -> NDArray[np.float32]:
    """The root mean square over the features that both labels have. All have a length."""
    present, values = np.isfinite(table).astype(np.float32), np.nan_to_num(table)
    squares = values**2
    summed = squares @ present[references].T + present @ squares[references].T
    summed -= 2 * values @ values[references].T
    return np.asarray(np.sqrt(np.maximum(summed, 0) / (present @ present[references].T)))
