"""Dhawan, Jones and Tombari, "Physical Activity Monitoring", poster, Cornell University.

Departures: the integral is that of the absolute value, since the plain one is the mean over
again; the LDA pools the classes' covariance, where the poster's ignores it; and the SVM's features
are standardised, so its cost is not the poster's.
"""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.signals.recording import Recording
from evaluation.recognition.classifiers.importance import importance_pictures
from evaluation.recognition.classifiers.parameters import CLASSIFIER_PARAMETERS
from evaluation.recognition.classifiers.table_model import FeatureTable, TableModel
from evaluation.recognition.features.statistics import (
    Statistic,
    deviation,
    maximum,
    mean,
    summarise,
)
from evaluation.recognition.method import Example, Features, Observation, Training
from evaluation.recognition.outputs import Log, Picture
from evaluation.recognition.parameters import Parameter, Settings, Stage
from evaluation.recognition.sensors import find_sensors
from evaluation.recognition.window_method import Scores, WindowMethod
from evaluation.recognition.windowing import window_centres


def _statistics(window_s: float) -> dict[str, Statistic]:
    # Means times the window's length, so that neither the rate nor a gap changes a sum.
    return {
        "mean": mean,
        "standard deviation": deviation,
        "maximum": maximum,
        "integral": lambda windows: mean(np.abs(windows)) * window_s,
        "energy": lambda windows: mean(windows**2) * window_s,
    }


def _table(features: Features) -> FeatureTable:
    arrays = features.arrays
    return FeatureTable(arrays["centres_us"], arrays["values"], arrays["columns"].tolist())


class Windows(WindowMethod[TableModel]):
    name = "windows"
    title = "Window statistics"
    summary = (
        "Five statistics of every channel in sliding windows, and one of six classifiers "
        "(Dhawan, Jones and Tombari)."
    )
    parameters = (
        Parameter("window_s", 5.0, "Length of a window.", Stage.FEATURES, 0.1, 300, unit="s"),
        Parameter("step_s", 1.0, "Time between windows.", Stage.FEATURES, 0.05, 300, unit="s"),
        *CLASSIFIER_PARAMETERS,
    )

    def extract(
        self, recording: Recording, settings: Settings, log: Log
    ) -> dict[str, NDArray[Any]]:
        window_s, sensors = settings["window_s"], find_sensors(recording)
        centres_us = window_centres(recording.duration_us, settings["step_s"])
        statistics = _statistics(window_s)
        with log.timing("features"):
            parts = [
                summarise(one, centres_us, window_s, [*statistics.values()]) for one in sensors
            ]
        channels = [key for sensor in sensors for key in sensor.channel_keys]
        return {
            "centres_us": centres_us,
            "values": np.hstack([np.empty((len(centres_us), 0), np.float32), *parts]),
            "columns": np.array([f"{key}: {name}" for key in channels for name in statistics], str),
        }

    def fit(
        self, examples: Sequence[Example], settings: Settings, training: Training, log: Log
    ) -> TableModel:
        tables = [_table(example.features) for example in examples]
        return TableModel.fit(examples, tables, settings, training, log)

    def scores(self, model: TableModel, features: Features, settings: Settings, log: Log) -> Scores:
        return model.scores(_table(features), features.duration_us, log)

    def observe(self, model: TableModel, fold: Observation, settings: Settings) -> dict[str, Any]:
        return {"importances": model.importances()}

    def pictures(self, observed: Sequence[Mapping[str, Any]], settings: Settings) -> list[Picture]:
        folds = [fold["importances"] for fold in observed]
        return importance_pictures(folds, settings["classifier"])
