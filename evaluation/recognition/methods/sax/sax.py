"""Sivakumar, "Geometry Aware Compressive Analysis of Human Activities", MSc thesis, 2014: ch. 3.

Departure: a block is 5 samples where the thesis chose 20, which at 25 Hz averages a step away.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.signals.recording import Recording
from evaluation.recognition.classifiers.importance import importance_pictures
from evaluation.recognition.classifiers.parameters import CLASSIFIER_PARAMETERS
from evaluation.recognition.classifiers.table_model import FeatureTable, TableModel
from evaluation.recognition.features.resampling import read
from evaluation.recognition.features.statistics import Values, deviation, mean, one_sign
from evaluation.recognition.method import Example, Features, Observation, Training
from evaluation.recognition.methods.sax.blocks import BLOCK, Blocks, blocks_of, to_blocks
from evaluation.recognition.methods.sax.compression import compression_table, observe_compression
from evaluation.recognition.methods.sax.level_features import level_features
from evaluation.recognition.methods.sax.levels import Levels
from evaluation.recognition.methods.sax.roc import areas_table, observe_ranks
from evaluation.recognition.outputs import Log, Picture
from evaluation.recognition.parameters import Parameter, Settings, Stage
from evaluation.recognition.sensors import Sensor, find_sensors
from evaluation.recognition.window_method import Scores, WindowMethod
from evaluation.recognition.windowing import window_centres


@dataclass(frozen=True, eq=False)
class SaxModel:
    levels: dict[str, Levels]
    """By channel."""
    classifier: TableModel


class Sax(WindowMethod[SaxModel]):
    name = "sax"
    title = "Symbolic approximation"
    summary = (
        "Compresses each channel to a few symbols a second, and classifies windows of those "
        "(Sivakumar)."
    )
    parameters = (
        BLOCK,
        Parameter(
            "symbols", 30, "Levels of each channel.", Stage.FIT, 2, 1024, sweep=(5, 15, 30, 60)
        ),
        Parameter(
            "alphabet",
            "trained",
            "Levels that are found by k-means, equally likely under a normal distribution, "
            "or equally wide.",
            Stage.FIT,
            choices=("trained", "gaussian", "uniform"),
        ),
        Parameter("window_s", 5.0, "Length of a window.", Stage.FIT, 0.1, 300, unit="s"),
        Parameter("overlap", 0.5, "Share of a window that the next repeats.", Stage.FIT, 0, 0.95),
        *CLASSIFIER_PARAMETERS,
    )

    def extract(
        self, recording: Recording, settings: Settings, log: Log
    ) -> dict[str, NDArray[Any]]:
        sensors = [(sensor.key, sensor) for sensor in find_sensors(recording)]
        with log.timing("blocks"):
            return to_blocks(sensors, recording.duration_us, settings["block"], _moments, _read)

    def fit(
        self, examples: Sequence[Example], settings: Settings, training: Training, log: Log
    ) -> SaxModel:
        with log.timing("alphabet"):
            levels = _learn_levels(examples, settings)
        tables = [_table(example.features, levels, settings, log) for example in examples]
        return SaxModel(levels, TableModel.fit(examples, tables, settings, training, log))

    def scores(self, model: SaxModel, features: Features, settings: Settings, log: Log) -> Scores:
        table = _table(features, model.levels, settings, log)
        return model.classifier.scores(table, features.duration_us, log)

    def observe(self, model: SaxModel, fold: Observation, settings: Settings) -> dict[str, Any]:
        return {
            "importances": model.classifier.importances(),
            "ranks": observe_ranks(fold, settings["window_s"]),
            "compression": observe_compression(
                fold, lambda one, log: self.scores(model, one, settings, log)
            ),
        }

    def pictures(self, observed: Sequence[Mapping[str, Any]], settings: Settings) -> list[Picture]:
        folds = [fold["importances"] for fold in observed]
        return [
            *importance_pictures(folds, settings["classifier"]),
            compression_table(observed, settings, values_per_symbol=1),
            areas_table(observed),
        ]


def _read(sensor: Sensor, start_us: int, count: int, rate_hz: float) -> NDArray[np.float32]:
    return one_sign(sensor, read(sensor, start_us, count, rate_hz))


def _moments(samples: NDArray[np.float32]) -> Values:
    """Return (blocks, axes, 2): the mean, and the deviation that normalising will need."""
    by_axis = samples.swapaxes(1, 2)
    return np.stack([mean(by_axis), deviation(by_axis)], axis=2)


def _learn_levels(examples: Sequence[Example], settings: Settings) -> dict[str, Levels]:
    seen = defaultdict(list)
    for example in examples:
        for blocks in blocks_of(example.features).values():
            by_channel = blocks.known(example.truth).swapaxes(0, 1)
            for channel, moments in zip(blocks.channels, by_channel, strict=True):
                seen[channel].append(moments[np.isfinite(moments[:, 0])])
    levels, symbols = {}, settings["symbols"]
    for channel, pieces in seen.items():
        means, deviations = np.concatenate(pieces).astype(np.float64).T
        if not len(means):
            continue
        if settings["alphabet"] == "gaussian":
            spread = np.sqrt(means.var() + np.mean(deviations**2))
            levels[channel] = Levels.gaussian(means.mean(), spread, symbols)
        else:
            learn = Levels.trained if settings["alphabet"] == "trained" else Levels.uniform
            levels[channel] = learn(means, symbols)
    return levels


def _table(
    features: Features, levels: Mapping[str, Levels], settings: Settings, log: Log
) -> FeatureTable:
    window_s = settings["window_s"]
    centres_us = window_centres(features.duration_us, window_s * (1 - settings["overlap"]))
    columns: dict[str, Values] = {}
    for key, blocks in blocks_of(features).items():
        with log.timing("symbols"):
            series = _rounded(blocks, levels)
        with log.timing("features"):
            batches = [
                level_features(windows.swapaxes(1, 2), key, blocks.channels)
                for windows in blocks.windows(series, centres_us, window_s, outside=np.nan)
            ]
        columns |= {name: np.concatenate([one[name] for one in batches]) for name in batches[0]}
    values = np.array(list(columns.values()), np.float32).reshape(len(columns), len(centres_us))
    return FeatureTable(centres_us, values.T, list(columns))


def _rounded(blocks: Blocks, levels: Mapping[str, Levels]) -> Values:
    series = np.full(blocks.values.shape[:2], np.nan)
    for place, channel in enumerate(blocks.channels):
        if channel in levels:
            series[:, place] = levels[channel].rounded(blocks.values[:, place, 0])
    return series
