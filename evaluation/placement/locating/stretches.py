"""Cut a trial's worn sensors into queries."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from annotations.core.spans import Spans
from annotations.core.time import to_us
from annotations.signals.channels import Quantity
from annotations.signals.recording import Recording
from evaluation.recognition.features.resampling import read
from evaluation.recognition.sensors import Sensor, find_sensors

RATE_HZ = 50.0
ACCELERATION, ROTATION = slice(0, 3), slice(3, 6)

_LEAST_COVERAGE = 0.9

Queries = NDArray[np.float32]
"""Shape (queries, sensors, samples, 6): acceleration, then angular velocity or NaN."""


@dataclass(frozen=True, eq=False)
class Device:
    """What is worn at one position: a three-axis accelerometer, and perhaps a gyroscope."""

    accelerometer: Sensor
    gyroscope: Sensor | None

    @property
    def position(self) -> str:
        return self.accelerometer.placement

    def read(self, start_us: int, count: int) -> NDArray[np.float32]:
        samples = np.full((count, 6), np.nan, dtype=np.float32)
        samples[:, ACCELERATION] = read(self.accelerometer, start_us, count, RATE_HZ)
        if self.gyroscope:
            samples[:, ROTATION] = read(self.gyroscope, start_us, count, RATE_HZ)
        return samples


@dataclass(frozen=True, eq=False)
class Stretch:
    trial: str
    subject: str
    positions: tuple[str, ...]
    """Where each sensor is recorded as worn."""
    starts_us: NDArray[np.int64]
    queries: Queries

    @property
    def is_usable(self) -> bool:
        return len(self.positions) > 1 and len(self.queries) > 0

    def only(self, positions: Collection[str]) -> Self:
        kept = [place for place, position in enumerate(self.positions) if position in positions]
        return replace(
            self,
            positions=tuple(self.positions[place] for place in kept),
            queries=self.queries[:, kept],
        )


def worn_devices(recording: Recording) -> list[Device]:
    """Return one device for each placement that has an accelerometer."""
    vectors = {sensor.key: sensor for sensor in find_sensors(recording) if sensor.is_vector}
    return [
        Device(sensor, vectors.get(f"{sensor.placement}/{Quantity.ANGULAR_VELOCITY}"))
        for key, sensor in vectors.items()
        if key == f"{sensor.placement}/{Quantity.ACCELERATION}"
    ]


def read_stretch(
    recording: Recording,
    spans: Spans,
    query_s: float,
    bias: Mapping[str, Sequence[float]],
    most_queries: int,
) -> Stretch:
    """Read whole queries from the spans, evenly thinned to at most `most_queries`.

    A sensor with no data there is left out, and so is a query in which another has a gap.
    """
    length_us, count = to_us(query_s), round(query_s * RATE_HZ)
    starts = np.array(
        [at for start, end in spans for at in range(start, end - length_us + 1, length_us)],
        dtype=np.int64,
    )
    starts = starts[np.linspace(0, len(starts) - 1, min(len(starts), most_queries), dtype=int)]
    devices = worn_devices(recording)
    queries = np.empty((len(starts), len(devices), count, 6), dtype=np.float32)
    for place, device in enumerate(devices):
        for index, start_us in enumerate(starts.tolist()):
            queries[index, place] = device.read(start_us, count)
        queries[:, place, :, ACCELERATION] -= bias.get(device.accelerometer.stream.name, 0.0)

    covered = np.logical_and.reduce(_bridge_dropouts(queries)[:, :, ACCELERATION], axis=2)
    alive = covered.any(axis=0)
    whole = covered[:, alive].all(axis=1)
    positions = tuple(devices[place].position for place in np.flatnonzero(alive))
    return Stretch(
        recording.name, recording.subject, positions, starts[whole], queries[whole][:, alive]
    )


def _bridge_dropouts(queries: Queries) -> NDArray[np.bool_]:
    """Interpolate a few lost samples in place; return which channels of which query are whole."""
    present = np.isfinite(queries)
    coverage = present.mean(axis=2)
    for query, sensor, channel in np.argwhere((coverage >= _LEAST_COVERAGE) & (coverage < 1)):
        values, known = queries[query, sensor, :, channel], present[query, sensor, :, channel]
        values[~known] = np.interp(np.flatnonzero(~known), np.flatnonzero(known), values[known])
    return coverage >= _LEAST_COVERAGE
