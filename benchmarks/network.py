"""The ensemble's own network against scikit-learn's MLPClassifier, each as its third classifier.

All have the same size, batch size and number of epochs, and vote beside the same LDA and trees.
"""

import copy
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import ClassVar, Self
from unittest import mock
from warnings import catch_warnings

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier
from threadpoolctl import threadpool_limits

from benchmarks.commands import data_folder, harweb, start_django
from benchmarks.harness import SHARED_DATA, Measurement
from benchmarks.trials import labelled_trials
from evaluation.recognition.features.columns import Floats
from evaluation.recognition.methods.ensemble import network, soft_voting, training
from evaluation.recognition.methods.ensemble.augmentation import AugmentedRows
from evaluation.recognition.running.design import Design
from evaluation.recognition.running.direct import run_design

FOLDS = {"hapt": 5, "pocket": 4}
OURS = "our network"

Predictor = Callable[[Floats], Floats]


def _ours(rows: AugmentedRows, random: np.random.Generator) -> Predictor:
    return network.Network.fit(rows, random).probabilities


def _mlp() -> MLPClassifier:
    return MLPClassifier(
        (network.HIDDEN_UNITS,),
        batch_size=network.BATCH_SIZE,
        max_iter=network.EPOCHS,
        random_state=0,
    )


def _mlp_on_our_batches(rows: AugmentedRows, random: np.random.Generator) -> Predictor:
    mlp, every_class = _mlp(), np.unique(rows.classes)
    for inputs, classes in network.minibatches(rows, random):
        mlp.partial_fit(inputs, classes, classes=every_class)
    return mlp.predict_proba


def _mlp_on_one_copy(rows: AugmentedRows, random: np.random.Generator) -> Predictor:
    every_row = np.arange(len(rows.inputs))
    inputs = rows.augment(every_row, network.OFFSET_SCALE, network.JITTER_SCALE, random)
    with catch_warnings(action="ignore", category=ConvergenceWarning):
        return _mlp().fit(inputs, rows.classes).predict_proba


TRAINERS = {
    OURS: _ours,
    "MLPClassifier.partial_fit on the same batches": _mlp_on_our_batches,
    "MLPClassifier.fit on rows augmented once": _mlp_on_one_copy,
}


class _AllNetworks:
    """Stands in for `Network`, so that the rest of each fold's model is trained only once."""

    chosen: ClassVar[str] = OURS
    cpu_seconds: ClassVar[defaultdict[str, float]] = defaultdict(float)

    def __init__(self) -> None:
        self.predictors: dict[str, Predictor] = {}

    @classmethod
    def fit(cls, rows: AugmentedRows, random: np.random.Generator) -> Self:
        networks = cls()
        for name, train in TRAINERS.items():
            began = time.process_time()
            networks.predictors[name] = train(rows, copy.deepcopy(random))
            cls.cpu_seconds[name] += time.process_time() - began
        return networks

    def probabilities(self, inputs: Floats) -> Floats:
        return self.predictors[self.chosen](inputs)


def run() -> Iterator[Measurement]:
    with data_folder():
        start_django()
        for data in FOLDS:
            if (SHARED_DATA / f"{data}.zip").exists():
                harweb("ingest", SHARED_DATA / f"{data}.zip", "--project", data)
                yield from compare(data)


def compare(data: str) -> Iterator[Measurement]:
    trials, seconds = labelled_trials(data), _AllNetworks.cpu_seconds
    seconds.clear()
    with (
        TemporaryDirectory() as cache,
        threadpool_limits(1),
        mock.patch.object(soft_voting, "Network", _AllNetworks),
        mock.patch.object(training, "validate", return_value=None),
    ):
        for name in TRAINERS:
            _AllNetworks.chosen = name
            # Nothing is left to choose, so that only the network differs.
            design = Design(parameters={"step_s": 0.4, "smoothing": 1}, folds=FOLDS[data])
            [found] = run_design(design, trials, cache=Path(cache))
            for prediction in Path(cache).glob("predict-*"):
                prediction.unlink()
            score = found.score()
            yield Measurement(
                f"{data}, with {name}: macro F1",
                100 * (score.macro_f1 or 0),
                "%",
                beside=f"accuracy {score.accuracy:.2%}, "
                f"serious error level {score.serious_error_level:.2%}",
            )
            yield Measurement(
                f"{data}, {name}: processor time to train {FOLDS[data]} folds",
                seconds[name],
                "s",
                beside=f"{seconds[name] / seconds[OURS]:.2f} × ours",
            )
