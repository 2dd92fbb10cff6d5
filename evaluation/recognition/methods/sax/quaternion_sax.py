"""Sivakumar, "Geometry Aware Compressive Analysis of Human Activities", MSc thesis, 2014: ch. 4.

Departures: 30 symbols where the thesis had 10 for its five gestures; each sequence is weighted to
length one, lest a window cut short by a gap lie near everything; and equally near neighbours vote.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.signals.channels import Quantity
from annotations.signals.recording import Recording
from evaluation.recognition.features.decomposition import unit
from evaluation.recognition.features.resampling import read_quaternions
from evaluation.recognition.method import Example, Features, Observation, Training
from evaluation.recognition.methods.sax import quaternions
from evaluation.recognition.methods.sax.blocks import BLOCK, blocks_of, to_blocks
from evaluation.recognition.methods.sax.compression import compression_table
from evaluation.recognition.methods.sax.nearest_window import (
    WINDOW_PARAMETERS,
    Windows,
    centres_in,
    observe_fold,
    training_windows,
    voted_scores,
)
from evaluation.recognition.methods.sax.neighbours import over_shared_sensors
from evaluation.recognition.methods.sax.quaternions import Quaternions
from evaluation.recognition.methods.sax.roc import areas_table
from evaluation.recognition.methods.sax.sequences import NO_SYMBOL, Matrix, Sequences, symbol_counts
from evaluation.recognition.outputs import Figure, Log, Picture
from evaluation.recognition.parameters import Parameter, Settings, Stage
from evaluation.recognition.sensors import Sensor, find_sensors
from evaluation.recognition.window_method import Scores, WindowClasses, WindowMethod, evenly
from harweb.chart_text import plain
from harweb.errors import InputError

_MOST_CLUSTERED = 50_000
_SEQUENCES_SHOWN = 120


@dataclass(frozen=True, eq=False)
class QuaternionModel:
    alphabets: dict[str, Quaternions]
    """By placement, as are the neighbours."""
    neighbours: dict[str, Sequences]
    targets: NDArray[np.intp]
    classes: WindowClasses


class QuaternionSax(WindowMethod[QuaternionModel]):
    name = "quaternion-sax"
    title = "Symbolic approximation of orientation"
    summary = (
        "Compresses orientation to symbols on the sphere of quaternions, and names each window "
        "after its nearest neighbour (Sivakumar)."
    )
    parameters = (
        BLOCK,
        Parameter("remove_heading", False, "Ignore which way the wearer faces.", Stage.FEATURES),
        Parameter(
            "symbols", 30, "Orientations in the alphabet.", Stage.FIT, 2, 256, sweep=(10, 30, 100)
        ),
        Parameter(
            "alphabet",
            "trained",
            "Symbols found by k-means, or spread evenly over all orientations.",
            Stage.FIT,
            choices=("trained", "uniform"),
        ),
        *WINDOW_PARAMETERS,
    )

    def check(self, recordings: Sequence[Recording], settings: Settings) -> None:
        for recording in recordings:
            if not _orientations(recording):
                raise InputError(
                    f"{recording.name} has no orientation: quaternion-sax needs quaternions "
                    "(w, x, y, z) or Euler angles (roll, pitch, yaw). Add such a stream, leave "
                    "the trial out, or use sax."
                )

    def extract(
        self, recording: Recording, settings: Settings, log: Log
    ) -> dict[str, NDArray[Any]]:
        def block_means(samples: NDArray[np.float32]) -> Quaternions:
            present = np.isfinite(samples).all(axis=2)
            rotations = samples[present].astype(np.float64)
            if settings["remove_heading"]:
                rotations = quaternions.without_heading(rotations)
            return quaternions.means(rotations, np.nonzero(present)[0], len(samples))

        sensors, block = list(_orientations(recording).items()), settings["block"]
        with log.timing("blocks"):
            return to_blocks(sensors, recording.duration_us, block, block_means, read_quaternions)

    def fit(
        self, examples: Sequence[Example], settings: Settings, training: Training, log: Log
    ) -> QuaternionModel:
        with log.timing("alphabet"):
            alphabets = _learn_alphabets(examples, settings, training.seed)
        counts, targets, classes = training_windows(
            examples, lambda one: _encode(one, alphabets, settings), settings, log
        )
        return QuaternionModel(alphabets, _sequences(counts, alphabets), targets, classes)

    def scores(
        self, model: QuaternionModel, features: Features, settings: Settings, log: Log
    ) -> Scores:
        with log.timing("symbols"):
            windows = _encode(features, model.alphabets, settings)
            queries = _sequences(windows.symbols, model.alphabets)

        def distances(rows: NDArray[np.intp]) -> Matrix:
            return _distances(_take(queries, rows), model.neighbours)

        return voted_scores(
            windows, distances, model.targets, model.classes, features.duration_us, log
        )

    def observe(
        self, model: QuaternionModel, fold: Observation, settings: Settings
    ) -> dict[str, Any]:
        names = model.classes.names
        members = [np.flatnonzero(model.targets == target) for target in range(len(names))]
        each = max(_SEQUENCES_SHOWN // len(names), 1)
        shown = np.concatenate([own[evenly(len(own), each)] for own in members])
        sequences = _take(model.neighbours, shown)
        distances = _distances(sequences, sequences).round(3)
        return observe_fold(self, model, fold, settings) | {
            "names": [names[target] for target in model.targets[shown]],
            "distances": np.where(np.isfinite(distances), distances, np.array(None)).tolist(),
        }

    def pictures(self, observed: Sequence[Mapping[str, Any]], settings: Settings) -> list[Picture]:
        compression = compression_table(observed, settings, values_per_symbol=4)
        return [compression, *map(_distance_matrix, observed[:1]), areas_table(observed)]


def _orientations(recording: Recording) -> dict[str, Sensor]:
    """Return one orientation for each placement, so that quaternions meet Euler angles."""
    sensors = [sensor for sensor in find_sensors(recording) if sensor.is_orientation]
    sensors.sort(key=lambda sensor: sensor.quantity != Quantity.QUATERNION)
    return {sensor.placement: sensor for sensor in reversed(sensors)}


def _learn_alphabets(
    examples: Sequence[Example], settings: Settings, seed: int
) -> dict[str, Quaternions]:
    seen = defaultdict(list)
    for example in examples:
        for key, blocks in blocks_of(example.features).items():
            known = blocks.known(example.truth)
            if len(rotations := known[np.isfinite(known[:, 0])]):
                seen[key].append(rotations)
    if settings["alphabet"] == "uniform":
        # How an even alphabet happens to lie moves accuracy by several points. Each fold draws its
        # own, so that a result is that of the typical one.
        fold = "".join(sorted(example.features.trial for example in examples))
        rng = np.random.default_rng([seed, *fold.encode()])
        return dict.fromkeys(sorted(seen), quaternions.uniform_alphabet(settings["symbols"], rng))
    alphabets, rng = {}, np.random.default_rng(seed)
    for key in sorted(seen):
        rotations = np.concatenate(seen[key])
        sample = unit(rotations[evenly(len(rotations), _MOST_CLUSTERED)].astype(np.float64))
        alphabets[key] = quaternions.trained_alphabet(sample, settings["symbols"], rng)
    return alphabets


def _encode(
    features: Features, alphabets: Mapping[str, Quaternions], settings: Settings
) -> Windows:
    """A window's symbols are how often it has each."""
    window_s, sensors = settings["window_s"], blocks_of(features)
    centres_us = centres_in(features, settings)
    counts = {key: np.zeros((len(centres_us), len(one))) for key, one in alphabets.items()}
    with_data = np.zeros(len(centres_us), dtype=bool)
    for key in alphabets.keys() & sensors.keys():
        blocks, alphabet = sensors[key], alphabets[key]
        symbols = quaternions.nearest(blocks.values, alphabet)
        symbols[np.isnan(blocks.values[:, 0])] = NO_SYMBOL
        batches = blocks.windows(symbols, centres_us, window_s, outside=NO_SYMBOL)
        counts[key] = np.concatenate([symbol_counts(batch, len(alphabet)) for batch in batches])
        with_data |= counts[key].any(axis=1)
    return Windows.of(centres_us, with_data, counts)


def _sequences(
    counts: Mapping[str, Matrix], alphabets: Mapping[str, Quaternions]
) -> dict[str, Sequences]:
    return {
        key: Sequences.of(
            counts[key] / np.maximum(counts[key].sum(axis=1, keepdims=True), 1),
            quaternions.distances(alphabet, alphabet),
        )
        for key, alphabet in alphabets.items()
    }


def _take(sequences: Mapping[str, Sequences], rows: NDArray[np.intp]) -> dict[str, Sequences]:
    return {key: own.take(rows) for key, own in sequences.items()}


def _distances(first: Mapping[str, Sequences], second: Mapping[str, Sequences]) -> Matrix:
    return over_shared_sensors(first[key].distances(second[key]) for key in first)


def _distance_matrix(fold: Mapping[str, Any]) -> Figure:
    names = fold["names"]
    middles = {name: names.index(name) + (names.count(name) - 1) / 2 for name in names}
    axis = {
        "tickvals": list(middles.values()),
        "ticktext": [plain(name) for name in middles],
        "automargin": True,
        "constrain": "domain",
    }
    heatmap = {
        "type": "heatmap",
        "z": fold["distances"],
        "colorscale": "Viridis",
        "colorbar": {"title": {"text": "rad"}, "thickness": 12},
        "hovertemplate": "%{z} rad<extra></extra>",
    }
    layout = {
        "xaxis": axis,
        "yaxis": axis | {"autorange": "reversed", "scaleanchor": "x"},
        "height": 470,
    }
    return Figure(
        "Distances between sequences",
        "Training windows of the first fold, by class. Dark squares on the diagonal are classes "
        "that hold together; dark ones off it are classes that will be confused.",
        {"data": [heatmap], "layout": layout},
    )
