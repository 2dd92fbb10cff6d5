"""One trial as a table of features, a row for each step."""

import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.features.columns import Described
from evaluation.recognition.methods.ensemble.fast import describe_fast, is_fast
from evaluation.recognition.methods.ensemble.motion import describe_motion, describe_vibration
from evaluation.recognition.methods.ensemble.signals import read_jittered_signals, read_signals
from evaluation.recognition.methods.ensemble.sound import describe_sound
from evaluation.recognition.outputs import Log
from evaluation.recognition.sensors import Sensor
from evaluation.recognition.windowing import window_centres

USUAL_STEP_S = 0.4

_MOST_VALUES = 125_000_000
_BATCH_S = 200
_BATCH_STEPS = 500
_STEPS_PER_JITTER = 8
_MOST_JITTERED_STEPS = 1000


def feature_table(
    sensors: Sequence[Sensor], duration_us: int, step_s: float, log: Log
) -> dict[str, NDArray[Any]]:
    """Return the table's arrays.

    `values` has a row for each of `centres_us` and a column for each of `columns`, and is NaN where
    data is missing. `jitter` says how the rows numbered in `jittered_steps` would change if the
    sensors were worn a little differently.
    """
    # Absurd samples overflow, and then count as missing.
    with np.errstate(over="ignore", invalid="ignore"):
        columns = list(_describe(sensors, np.zeros(1, dtype=np.int64), log))
        centres_us = window_centres(duration_us, step_s)
        if (excess := -(-len(centres_us) * len(columns) // _MOST_VALUES)) > 1:
            step_s *= excess
            centres_us = window_centres(duration_us, step_s)
            log.warn(f"A very long trial is classified every {step_s:g} s, to fit in memory.")
        values = np.empty((len(centres_us), len(columns)), dtype=np.float32)
        batch = int(np.clip(_BATCH_S / step_s, 1, _BATCH_STEPS))
        for first in range(0, len(centres_us), batch):
            described = _describe(sensors, centres_us[first : first + batch], log)
            rows = np.array([described[column] for column in columns]).T
            values[first : first + batch] = np.where(np.isfinite(rows), rows, np.nan)

        jittered_steps = np.arange(
            0, len(values), max(_STEPS_PER_JITTER, len(values) // _MOST_JITTERED_STEPS)
        )
        plain = values[jittered_steps]
        with log.timing("motion features"):
            random = np.random.default_rng(zlib.crc32(plain[0].tobytes()))
            moving = [sensor for sensor in sensors if not sensor.is_sound]
            jittered = describe_motion(
                read_jittered_signals(moving, centres_us[jittered_steps], random)
            )
        rows = np.array([jittered.get(column, plain[:, at]) for at, column in enumerate(columns)]).T
        jitter = np.nan_to_num((rows - plain).astype(np.float32), posinf=0, neginf=0)
    return {
        "centres_us": centres_us,
        "columns": np.array([str(column) for column in columns]),
        "values": values,
        "jittered_steps": jittered_steps,
        "jitter": jitter,
    }


def _describe(sensors: Sequence[Sensor], centres_us: NDArray[np.int64], log: Log) -> Described:
    described: Described = {}
    if moving := [sensor for sensor in sensors if not sensor.is_sound]:
        with log.timing("motion features"):
            described |= describe_motion(read_signals(moving, centres_us))
            for sensor in moving:
                described |= describe_vibration(sensor, centres_us)
            described |= describe_fast([*filter(is_fast, moving)], centres_us)
    if microphones := [sensor for sensor in sensors if sensor.is_sound]:
        with log.timing("sound features"):
            described |= describe_sound(microphones, centres_us)
    return described
