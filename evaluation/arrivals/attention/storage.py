"""The descriptions of a model's training trials, as the plain arrays that its file keeps."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evaluation.arrivals.attention.descriptors import Description, Windows, describe
from evaluation.saved_models.portable.card import Card
from evaluation.saved_models.portable.training import TrainingTrial

EXTRA = "attention"
"""Their name among the model's extras."""
FORMAT_VERSION = 1
_MOST_TRIALS = 40

Arrays = Mapping[str, NDArray[Any]]


def describe_training(training: Sequence[TrainingTrial], card: Card) -> Arrays:
    """Describe trials spread evenly over the subjects. No name is kept."""
    keys = [*card.sensors, *card.optional_sensors]
    ordered = sorted((each.recording for each in training), key=lambda each: each.subject)
    places = np.unique(np.linspace(0, len(ordered) - 1, _MOST_TRIALS).round().astype(int))
    trials = [describe(ordered[at], keys) for at in places]
    arrays = {
        "version": np.array([FORMAT_VERSION]),
        "keys": np.array(keys, dtype=str),
        "subjects": np.unique([each.subject for each in trials], return_inverse=True)[1],
        "window_counts": np.array([each.window_count for each in trials]),
    }
    for at, trial in enumerate(trials):
        for key, own in trial.sensors.items():
            stacked = np.array([own.means, own.spreads, own.correlations], dtype=np.float32)
            arrays[f"{at}/{keys.index(key)}"] = stacked
    return arrays


def training_descriptions(arrays: Arrays) -> list[Description]:
    """Return none where a file holds none that this release can read: the model still predicts."""
    try:
        if arrays["version"].tolist() != [FORMAT_VERSION]:
            return []
        counted = zip(arrays["subjects"].tolist(), arrays["window_counts"].tolist(), strict=True)
        return [
            Description(str(subject), _sensors(arrays, at), int(count))
            for at, (subject, count) in enumerate(counted)
        ]
    except (KeyError, TypeError, ValueError):
        return []


def _sensors(arrays: Arrays, trial: int) -> dict[str, Windows]:
    sensors = {}
    for at, key in enumerate(arrays["keys"].tolist()):
        if (stacked := arrays.get(f"{trial}/{at}")) is not None:
            stacked = stacked.astype(np.float64)
            if stacked.ndim != 3 or not np.isfinite(stacked).all() or (stacked[1:2] < 0).any():
                raise ValueError(key)
            sensors[str(key)] = Windows(*stacked)
    return sensors
