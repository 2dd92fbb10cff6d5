"""Three classifiers that err in different ways, and their joint vote."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.ensemble.columns import Floats
from evaluation.recognition.outputs import Log

_SHRINKAGE = 0.1
_TEMPERATURE = 8.0
_DROPOUT = 0.3
_BATCH = 128
_EPOCHS = 10
_FEWEST_UPDATES = 150
_LIMIT = 5.0
_VETO_FLOOR = 0.01
"""Added to each probability, so that no voter alone can rule a class out."""


@dataclass(frozen=True, eq=False)
class Voters:
    means: Floats
    scales: Floats
    discriminant: tuple[Floats, Floats]
    trees: Any
    network: Any

    @classmethod
    def fit(
        cls, inputs: Floats, classes: NDArray[np.intp], trees: int, seed: int, log: Log
    ) -> Self:
        """`classes` holds every number from 0 to its highest, which is at least 1."""
        from sklearn.ensemble import ExtraTreesClassifier

        means, scales = inputs.mean(axis=0), inputs.std(axis=0) + np.float32(1e-3)
        inputs = _standardise(inputs, means, scales)
        with log.timing("train discriminant"):
            discriminant = _fit_discriminant(inputs, classes)
        with log.timing("train trees"):
            forest = ExtraTreesClassifier(trees, min_samples_leaf=2, random_state=seed)
            forest.fit(np.asfortranarray(inputs), classes)
        with log.timing("train network"):
            network = _fit_network(inputs, classes, seed)
        return cls(means, scales, discriminant, forest, network)

    def each(self, inputs: Floats) -> list[Floats]:
        from scipy.special import softmax

        inputs = _standardise(inputs, self.means, self.scales)
        weights, offsets = self.discriminant
        linear = softmax((inputs @ weights + offsets) / _TEMPERATURE, axis=1)
        return [linear, self.trees.predict_proba(inputs), self.network.predict_proba(inputs)]

    def vote(self, inputs: Floats) -> Floats:
        """Each row's probabilities: the geometric mean of the voters'."""
        joint = np.exp(np.log(np.array(self.each(inputs)) + _VETO_FLOOR).mean(axis=0))
        joint = np.maximum(joint - _VETO_FLOOR, 1e-6)
        return joint / joint.sum(axis=1, keepdims=True)


def _standardise(inputs: Floats, means: Floats, scales: Floats) -> Floats:
    standard = inputs - means
    standard /= scales
    return np.clip(standard, -_LIMIT, _LIMIT, out=standard)


def _fit_discriminant(inputs: Floats, classes: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """Shrunk LDA in single precision, with one covariance where scikit-learn makes one a class."""
    from scipy.linalg import solve

    centres = np.array([inputs[classes == code].mean(axis=0) for code in range(classes.max() + 1)])
    residuals = inputs - centres[classes]
    covariance = residuals.T @ residuals * np.float32((1 - _SHRINKAGE) / len(inputs))
    covariance[np.diag_indices_from(covariance)] += _SHRINKAGE
    weights = solve(covariance, centres.T, assume_a="pos")
    return weights, -(centres * weights.T).sum(axis=1) / 2


def _fit_network(inputs: Floats, classes: NDArray[np.intp], seed: int) -> Any:
    """One hidden layer. Hiding inputs at random keeps it from leaning on a subject's habits."""
    from sklearn.neural_network import MLPClassifier

    batch = min(_BATCH, len(inputs))
    network = MLPClassifier(
        (128,), alpha=0.01, batch_size=batch, learning_rate_init=0.002, random_state=seed
    )
    random = np.random.default_rng(seed)
    epochs = max(_EPOCHS, _FEWEST_UPDATES * batch // len(inputs))
    history = []
    for _ in range(epochs):
        kept = random.integers(256, size=inputs.shape, dtype=np.uint8) >= 256 * _DROPOUT
        thinned = inputs * kept
        thinned /= 1 - _DROPOUT
        network.partial_fit(thinned, classes, classes=np.unique(classes))
        history.append([layer.copy() for layer in network.coefs_ + network.intercepts_])
    # The mean of the later weights is steadier than the last.
    averaged = [np.mean(layer, axis=0) for layer in zip(*history[epochs // 2 :], strict=True)]
    network.coefs_, network.intercepts_ = averaged[:2], averaged[2:]
    return network
