"""Piecewise aggregation: each sensor's samples in consecutive blocks, and windows over those."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.spans import contains
from annotations.core.time import US_PER_S
from annotations.labels.track import Track
from evaluation.recognition.features.statistics import reading_rate_hz
from evaluation.recognition.method import Features
from evaluation.recognition.parameters import Parameter, Stage
from evaluation.recognition.sensors import Sensor
from evaluation.recognition.windowing import BATCH_VALUES

BLOCK = Parameter(
    "block", 5, "Samples averaged into one symbol.", Stage.FEATURES, 1, 10_000, sweep=(1, 5, 20, 40)
)

Reader = Callable[[Sensor, int, int, float], NDArray[np.float32]]
Aggregate = Callable[[NDArray[np.float32]], NDArray[np.floating]]
"""Takes shape (blocks, samples, axes) to one entry for each block."""


@dataclass(frozen=True, eq=False)
class Blocks:
    """One sensor of one trial. The first block starts at the trial's zero."""

    values: NDArray[np.float32]
    """One entry for each block, NaN in gaps."""
    rate_hz: float
    """Blocks a second."""
    channels: list[str]

    def known(self, truth: Track) -> NDArray[np.float32]:
        middles_us = (np.arange(len(self.values)) + 0.5) * US_PER_S / self.rate_hz
        # The last block may reach past the trial's end.
        return self.values[contains(truth.known, np.minimum(middles_us, truth.duration_us - 1))]

    def windows(
        self, series: NDArray[Any], centres_us: NDArray[np.int64], window_s: float, outside: float
    ) -> Iterator[NDArray[Any]]:
        """Cut a series with one row for each block into batches of (windows, blocks, …)."""
        length = max(round(window_s * self.rate_hz), 1)
        starts = np.round(centres_us * self.rate_hz / US_PER_S - length / 2).astype(np.intp)
        padded = np.concatenate([series, np.full((1, *series.shape[1:]), outside, series.dtype)])
        most = max(BATCH_VALUES // length, 1)
        for first in range(0, len(starts), most):
            places = starts[first : first + most, None] + np.arange(length)
            yield padded[np.clip(places, -1, len(series))]


def to_blocks(
    sensors: Sequence[tuple[str, Sensor]],
    duration_us: int,
    block: int,
    aggregate: Aggregate,
    read: Reader,
) -> dict[str, NDArray[Any]]:
    """Aggregate each keyed sensor in blocks of `block` samples, as arrays for `blocks_of`."""
    arrays: dict[str, NDArray[Any]] = {
        "sensors": np.array([key for key, _ in sensors], dtype=str),
        "rates_hz": np.array([reading_rate_hz(sensor) / block for _, sensor in sensors]),
    }
    most = max(BATCH_VALUES // block // 4, 1)
    for place, (_, sensor) in enumerate(sensors):
        rate_hz = reading_rate_hz(sensor)
        total = max(math.ceil(duration_us / US_PER_S * rate_hz / block), 1)
        pieces = []
        for first in range(0, total, most):
            count = min(most, total - first)
            samples = read(
                sensor, round(first * block * US_PER_S / rate_hz), count * block, rate_hz
            )
            pieces.append(aggregate(samples.reshape(count, block, -1)))
        arrays[f"blocks_{place}"] = np.concatenate(pieces).astype(np.float32)
        arrays[f"channels_{place}"] = np.array(sensor.channel_keys)
    return arrays


def blocks_of(features: Features) -> dict[str, Blocks]:
    arrays = features.arrays
    return {
        key: Blocks(
            arrays[f"blocks_{place}"],
            float(arrays["rates_hz"][place]),
            arrays[f"channels_{place}"].tolist(),
        )
        for place, key in enumerate(arrays["sensors"].tolist())
    }
