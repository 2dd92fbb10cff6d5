"""What `quaternion-sax` and its baseline share: windows of symbols, named by nearest neighbour."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.method import Example, Features, Model, Observation
from evaluation.recognition.methods.sax.compression import observe_compression
from evaluation.recognition.methods.sax.neighbours import nearest_votes
from evaluation.recognition.methods.sax.roc import observe_ranks
from evaluation.recognition.methods.sax.sequences import Matrix
from evaluation.recognition.outputs import Log
from evaluation.recognition.parameters import Parameter, Settings, Stage
from evaluation.recognition.window_method import UNUSED, Scores, WindowClasses, WindowMethod
from evaluation.recognition.windowing import window_centres

WINDOW_PARAMETERS = (
    Parameter("window_s", 7.5, "Length of a window.", Stage.FIT, 0.1, 300, unit="s"),
    Parameter("overlap", 0.5, "Share of a window that the next repeats.", Stage.FIT, 0, 0.95),
)

BySensor = dict[str, Matrix]
"""One row for each window."""


class Windows(NamedTuple):
    centres_us: NDArray[np.int64]
    with_data: NDArray[np.intp]
    """The places, among the centres, of the windows in `symbols`."""
    symbols: BySensor

    @classmethod
    def of(
        cls, centres_us: NDArray[np.int64], has_data: NDArray[np.bool_], symbols: BySensor
    ) -> "Windows":
        kept = {key: rows[has_data] for key, rows in symbols.items()}
        return cls(centres_us, np.flatnonzero(has_data), kept)


def centres_in(features: Features, settings: Settings) -> NDArray[np.int64]:
    return window_centres(features.duration_us, settings["window_s"] * (1 - settings["overlap"]))


def training_windows(
    examples: Sequence[Example], encode: Callable[[Features], Windows], settings: Settings, log: Log
) -> tuple[BySensor, NDArray[np.intp], WindowClasses]:
    """Return the symbols and the targets of the labelled windows, and what the targets mean."""
    with log.timing("symbols"):
        encoded = [encode(example.features) for example in examples]
    labelled = [
        (example.truth, windows.centres_us[windows.with_data])
        for example, windows in zip(examples, encoded, strict=True)
    ]
    classes, window_classes = WindowClasses.of(labelled, settings["window_s"], log)
    targets = np.concatenate(window_classes)
    used, keys = targets != UNUSED, encoded[0].symbols
    symbols = {key: np.vstack([each.symbols[key] for each in encoded])[used] for key in keys}
    return symbols, targets[used], classes


def voted_scores(
    windows: Windows,
    distances: Callable[[NDArray[np.intp]], Matrix],
    targets: NDArray[np.intp],
    classes: WindowClasses,
    duration_us: int,
    log: Log,
) -> Scores:
    """`distances` takes rows of the windows' symbols to their distances from every neighbour."""
    values = np.full((len(windows.centres_us), len(classes.codes)), np.nan)
    with log.timing("neighbours"):
        values[windows.with_data] = nearest_votes(distances, len(windows.with_data), targets)
    return Scores(classes, windows.centres_us, values, duration_us)


def observe_fold(
    method: WindowMethod[Model], model: Model, fold: Observation, settings: Settings
) -> dict[str, Any]:
    return {
        "compression": observe_compression(
            fold, lambda one, log: method.scores(model, one, settings, log)
        ),
        "ranks": observe_ranks(fold, settings["window_s"]),
    }
