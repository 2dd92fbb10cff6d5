"""A trial's sensors as a sample of short windows, each described by a few statistics."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from annotations.signals.recording import Recording
from evaluation.recognition.sensors import Sensor, find_sensors

WINDOW_US = 2 * US_PER_S
WINDOWS_A_TRIAL = 200
_RATE_HZ = 25
"""Low enough that nearly every device has it, so that a trial's own rate plays no part."""


@dataclass(frozen=True, eq=False)
class Windows:
    """One sensor's windows that have samples, in standard units."""

    means: NDArray[np.float64]
    """Shape (windows, channels), as are `spreads`."""
    spreads: NDArray[np.float64]
    correlations: NDArray[np.float64]
    """Of each channel with the next."""

    def __len__(self) -> int:
        return len(self.means)

    def __getitem__(self, rows: slice) -> "Windows":
        return Windows(self.means[rows], self.spreads[rows], self.correlations[rows])

    def scaled(self, factor: float) -> "Windows":
        return Windows(self.means * factor, self.spreads * factor, self.correlations)

    @property
    def size(self) -> float:
        """The root mean square of a typical window."""
        return float(np.sqrt(np.median((self.means**2 + self.spreads**2).mean(axis=1))))

    @property
    def liveliness(self) -> float:
        """The logarithm of the spread in its livelier windows."""
        return float(np.log(np.quantile(self.spreads.mean(axis=1), 0.9) + 1e-12))

    @property
    def flat_share(self) -> float:
        """The share of windows in which no channel changes."""
        return float((self.spreads <= 1e-6 * np.abs(self.means)).all(axis=1).mean())


@dataclass(frozen=True, eq=False)
class Description:
    subject: str
    sensors: dict[str, Windows]
    """By key, such as "wrist/acceleration"."""
    window_count: int
    """How many were looked at. A sensor has fewer where it has no samples."""


def describe(recording: Recording, keys: Collection[str] | None = None) -> Description:
    """Read windows spread evenly over the sampled time, so that a week costs what minutes do."""
    spans = recording.sampled()
    before = np.r_[0, np.cumsum(spans[:, 1] - spans[:, 0])]
    count = int(np.clip(before[-1] // WINDOW_US, 1, WINDOWS_A_TRIAL)) if len(spans) else 0
    along = np.arange(count) * before[-1] // max(count, 1)
    span = np.searchsorted(before, along, side="right") - 1
    starts_us = (spans[span, 0] + along - before[span]).tolist()
    sensors = (each for each in find_sensors(recording) if keys is None or each.key in keys)
    described = {sensor.key: _windows(sensor, starts_us) for sensor in sensors}
    return Description(recording.subject, described, count)


def _windows(sensor: Sensor, starts_us: list[int]) -> Windows:
    # A sound is read at its own rate, since interpolating between its samples would soften it.
    rate_hz = sensor.rate_hz if sensor.is_sound else _RATE_HZ
    length = round(rate_hz * WINDOW_US / US_PER_S)
    rows = []
    for start_us in starts_us:
        values = sensor.stream.resample(start_us, length, rate_hz, sensor.columns)
        values = values[np.isfinite(values).all(axis=1)].astype(np.float64)
        if len(values) >= length / 4:
            centred = values - values.mean(axis=0)
            products = (centred * np.roll(centred, -1, axis=1)).mean(axis=0)
            rows.append([values.mean(axis=0), centred.std(axis=0), products])
    means, spreads, products = np.reshape(rows, (-1, 3, len(sensor.columns))).transpose(1, 0, 2)
    both = spreads * np.roll(spreads, -1, axis=1)
    correlations = np.divide(products, both, out=np.zeros_like(both), where=both > 0)
    return Windows(means, spreads, correlations)
