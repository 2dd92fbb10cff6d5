"""Sivakumar, "Geometry Aware Compressive Analysis of Human Activities", MSc thesis, 2014: the
baseline of tables 5.5 and 5.6, against which `quaternion-sax` shows what orientation adds.

Departures: distances are averaged where the thesis sums them, and a block that is missing takes
its window's mean, so that a window with a gap can still be named; equally near neighbours vote.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.signals.channels import Quantity
from annotations.signals.recording import Recording
from evaluation.recognition.features.resampling import read
from evaluation.recognition.features.statistics import Values, mean
from evaluation.recognition.method import Example, Features, Observation, Training
from evaluation.recognition.methods.sax.blocks import BLOCK, blocks_of, to_blocks
from evaluation.recognition.methods.sax.compression import compression_table
from evaluation.recognition.methods.sax.levels import Levels
from evaluation.recognition.methods.sax.nearest_window import (
    WINDOW_PARAMETERS,
    BySensor,
    Windows,
    centres_in,
    observe_fold,
    training_windows,
    voted_scores,
)
from evaluation.recognition.methods.sax.neighbours import over_shared_sensors
from evaluation.recognition.methods.sax.roc import areas_table
from evaluation.recognition.outputs import Log, Picture
from evaluation.recognition.parameters import Parameter, Settings, Stage
from evaluation.recognition.sensors import Sensor, find_sensors
from evaluation.recognition.window_method import Scores, WindowClasses, WindowMethod, evenly
from harweb.errors import InputError


@dataclass(frozen=True, eq=False)
class Alphabet:
    levels: Levels
    length: int
    """Symbols in a window, at the lowest rate among the training trials."""


@dataclass(frozen=True, eq=False)
class MagnitudeModel:
    alphabets: dict[str, Alphabet]
    """By accelerometer, as are the neighbours."""
    neighbours: BySensor
    targets: NDArray[np.intp]
    classes: WindowClasses


class MagnitudeSax(WindowMethod[MagnitudeModel]):
    name = "magnitude-sax"
    title = "Symbolic approximation of acceleration magnitude"
    summary = (
        "The baseline for quaternion-sax: compresses the magnitude of acceleration to symbols, and "
        "names each window after its nearest neighbour (Sivakumar)."
    )
    parameters = (
        BLOCK,
        Parameter("symbols", 30, "Levels of the magnitude.", Stage.FIT, 2, 1024, sweep=(10, 30)),
        Parameter(
            "alphabet",
            "trained",
            "Levels that are found by k-means, or equally wide.",
            Stage.FIT,
            choices=("trained", "uniform"),
        ),
        *WINDOW_PARAMETERS,
    )

    def check(self, recordings: Sequence[Recording], settings: Settings) -> None:
        for recording in recordings:
            if not _accelerometers(recording):
                raise InputError(
                    f"{recording.name} has no accelerometer, which magnitude-sax needs. Add such a "
                    "stream, leave the trial out, or use sax."
                )

    def extract(
        self, recording: Recording, settings: Settings, log: Log
    ) -> dict[str, NDArray[Any]]:
        def magnitudes(samples: NDArray[np.float32]) -> Values:
            return mean(np.linalg.norm(samples, axis=2))

        sensors = [(sensor.key, sensor) for sensor in _accelerometers(recording)]
        with log.timing("blocks"):
            return to_blocks(sensors, recording.duration_us, settings["block"], magnitudes, read)

    def fit(
        self, examples: Sequence[Example], settings: Settings, training: Training, log: Log
    ) -> MagnitudeModel:
        with log.timing("alphabet"):
            alphabets = _learn_alphabets(examples, settings)
        neighbours, targets, classes = training_windows(
            examples, lambda one: _encode(one, alphabets, settings), settings, log
        )
        return MagnitudeModel(alphabets, neighbours, targets, classes)

    def scores(
        self, model: MagnitudeModel, features: Features, settings: Settings, log: Log
    ) -> Scores:
        from scipy.spatial.distance import cdist

        with log.timing("symbols"):
            windows = _encode(features, model.alphabets, settings)

        def distances(rows: NDArray[np.intp]) -> NDArray[np.float64]:
            return over_shared_sensors(
                cdist(windows.symbols[key][rows], known, "cityblock") / known.shape[1]
                for key, known in model.neighbours.items()
            )

        return voted_scores(
            windows, distances, model.targets, model.classes, features.duration_us, log
        )

    def observe(
        self, model: MagnitudeModel, fold: Observation, settings: Settings
    ) -> dict[str, Any]:
        return observe_fold(self, model, fold, settings)

    def pictures(self, observed: Sequence[Mapping[str, Any]], settings: Settings) -> list[Picture]:
        return [compression_table(observed, settings, values_per_symbol=3), areas_table(observed)]


def _accelerometers(recording: Recording) -> list[Sensor]:
    return [each for each in find_sensors(recording) if each.quantity == Quantity.ACCELERATION]


def _learn_alphabets(examples: Sequence[Example], settings: Settings) -> dict[str, Alphabet]:
    seen, rates_hz = defaultdict(list), defaultdict(list)
    for example in examples:
        for key, blocks in blocks_of(example.features).items():
            known = blocks.known(example.truth)
            if len(magnitudes := known[np.isfinite(known)]):
                seen[key].append(magnitudes)
                rates_hz[key].append(blocks.rate_hz)
    learn = Levels.trained if settings["alphabet"] == "trained" else Levels.uniform
    return {
        key: Alphabet(
            learn(np.concatenate(seen[key]), settings["symbols"]),
            max(round(settings["window_s"] * min(rates_hz[key])), 1),
        )
        for key in sorted(seen)
    }


def _encode(features: Features, alphabets: Mapping[str, Alphabet], settings: Settings) -> Windows:
    """A window's symbols are its levels."""
    window_s, sensors = settings["window_s"], blocks_of(features)
    centres_us = centres_in(features, settings)
    levels = {key: np.full((len(centres_us), one.length), np.nan) for key, one in alphabets.items()}
    with_data = np.zeros(len(centres_us), dtype=bool)
    for key in alphabets.keys() & sensors.keys():
        blocks, alphabet = sensors[key], alphabets[key]
        series = alphabet.levels.rounded(blocks.values)
        windows = np.vstack(list(blocks.windows(series, centres_us, window_s, outside=np.nan)))
        places = evenly(windows.shape[1] * alphabet.length, alphabet.length) // alphabet.length
        taken = windows[:, places]
        levels[key] = np.where(np.isnan(taken), mean(windows)[:, None], taken)
        with_data |= np.isfinite(levels[key][:, 0])
    return Windows.of(centres_us, with_data, levels)
