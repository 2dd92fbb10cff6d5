"""One trial as a table of features, a row for each step."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.ensemble.columns import Described
from evaluation.recognition.ensemble.motion import describe_motion
from evaluation.recognition.ensemble.sound import describe_sound
from evaluation.recognition.outputs import Log
from evaluation.recognition.sensors import Sensor
from evaluation.recognition.windowing import window_centres

_MOST_VALUES = 125_000_000
_BATCH_S = 200


def feature_table(
    sensors: Sequence[Sensor], duration_us: int, step_s: float, log: Log
) -> dict[str, NDArray[Any]]:
    """Return `centres_us`, the `columns`' names and their `values`, NaN where data is missing."""
    columns = list(_describe(sensors, np.zeros(1, dtype=np.int64), log))
    centres_us = window_centres(duration_us, step_s)
    if (excess := -(-len(centres_us) * len(columns) // _MOST_VALUES)) > 1:
        step_s *= excess
        centres_us = window_centres(duration_us, step_s)
        log.warn(f"A very long trial is classified every {step_s:g} s, to fit in memory.")
    values = np.empty((len(centres_us), len(columns)), dtype=np.float32)
    batch = max(round(_BATCH_S / step_s), 1)
    for first in range(0, len(centres_us), batch):
        described = _describe(sensors, centres_us[first : first + batch], log)
        rows = np.array([described[column] for column in columns]).T
        values[first : first + batch] = np.where(np.isfinite(rows), rows, np.nan)
    names = np.array([str(column) for column in columns])
    return {"centres_us": centres_us, "columns": names, "values": values}


def _describe(sensors: Sequence[Sensor], centres_us: NDArray[np.int64], log: Log) -> Described:
    described: Described = {}
    # Absurd samples overflow, and then count as missing.
    with np.errstate(over="ignore", invalid="ignore"):
        if others := [sensor for sensor in sensors if not sensor.is_sound]:
            with log.timing("motion features"):
                described |= describe_motion(others, centres_us)
        if microphones := [sensor for sensor in sensors if sensor.is_sound]:
            with log.timing("sound features"):
                described |= describe_sound(microphones, centres_us)
    return described
