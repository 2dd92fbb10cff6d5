"""Three classifiers that err in different ways, and their joint vote."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from evaluation.recognition.ensemble.columns import Floats, Numbers
from evaluation.recognition.outputs import Log

_SHRINKAGE = 0.25
_TEMPERATURE = 8.0
_DROPOUT = 0.3
_BATCH = 128
_EPOCHS = 10
_FEWEST_UPDATES = 150
_LIMIT = 5.0
_TREES_QUIRKS = 0.7
_NETWORK_QUIRKS = 1.5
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
        cls, inputs: Floats, classes: Numbers, trials: Numbers, trees: int, seed: int, log: Log
    ) -> Self:
        """`classes` holds every number from 0 to its highest, which is at least 1.

        `inputs` is standardised in place.
        """
        from sklearn.ensemble import ExtraTreesClassifier

        means, scales = inputs.mean(axis=0), inputs.std(axis=0) + np.float32(1e-3)
        _standardise(inputs, means, scales)
        centres = _group_means(inputs, classes)
        residuals = inputs - centres[classes]
        quirks = _group_means(residuals, trials * len(centres) + classes)
        random = np.random.default_rng(seed)
        with log.timing("train discriminant"):
            discriminant = _fit_discriminant(centres, residuals)
        del residuals
        with log.timing("train trees"):
            forest = ExtraTreesClassifier(trees, min_samples_leaf=2, random_state=seed % 2**32)
            forest.fit(np.asfortranarray(_lend(quirks, inputs, _TREES_QUIRKS, random)), classes)
        with log.timing("train network"):
            network = _fit_network(inputs, classes, quirks, random)
        return cls(means, scales, discriminant, forest, network)

    def each(self, inputs: Floats) -> list[Floats]:
        from scipy.special import softmax

        inputs = _standardise(inputs.copy(), self.means, self.scales)
        weights, offsets = self.discriminant
        linear = softmax((inputs @ weights + offsets) / _TEMPERATURE, axis=1)
        return [linear, self.trees.predict_proba(inputs), self.network.predict_proba(inputs)]

    def vote(self, inputs: Floats) -> Floats:
        """Each row's probabilities: the geometric mean of the voters'."""
        joint = np.exp(np.log(np.array(self.each(inputs)) + _VETO_FLOOR).mean(axis=0))
        joint = np.maximum(joint - _VETO_FLOOR, 1e-6)
        return joint / joint.sum(axis=1, keepdims=True)


def _standardise(inputs: Floats, means: Floats, scales: Floats) -> Floats:
    inputs -= means
    inputs /= scales
    return np.clip(inputs, -_LIMIT, _LIMIT, out=inputs)


def _group_means(rows: Floats, groups: Numbers) -> Floats:
    return np.array([rows[groups == group].mean(axis=0) for group in np.unique(groups)])


def _lend(quirks: Floats, inputs: Floats, strength: float, random: np.random.Generator) -> Floats:
    """Make rows of people who were never recorded.

    A quirk is how one trial's way of doing one class differs from everybody's. Each row gets a
    random amount of a random quirk, so the voters learn to look past how people differ.
    """
    lent = quirks[random.integers(len(quirks), size=len(inputs))]
    lent *= strength * random.standard_normal((len(inputs), 1), dtype=np.float32)
    lent += inputs
    return lent


def _fit_discriminant(centres: Floats, residuals: Floats) -> tuple[Floats, Floats]:
    """Shrunk LDA in single precision, with one covariance where scikit-learn makes one a class."""
    from scipy.linalg import solve

    covariance = residuals.T @ residuals * np.float32((1 - _SHRINKAGE) / len(residuals))
    covariance[np.diag_indices_from(covariance)] += _SHRINKAGE
    weights = solve(covariance, centres.T, assume_a="pos")
    return weights, -(centres * weights.T).sum(axis=1) / 2


def _fit_network(
    inputs: Floats, classes: Numbers, quirks: Floats, random: np.random.Generator
) -> Any:
    """One hidden layer. Hiding inputs at random keeps it from leaning on a subject's habits."""
    from sklearn.neural_network import MLPClassifier

    batch, seed = min(_BATCH, len(inputs)), int(random.integers(2**31))
    network = MLPClassifier(
        (128,), alpha=0.01, batch_size=batch, learning_rate_init=0.002, random_state=seed
    )
    epochs = max(_EPOCHS, _FEWEST_UPDATES * batch // len(inputs))
    history = []
    for _ in range(epochs):
        thinned = _lend(quirks, inputs, _NETWORK_QUIRKS, random)
        thinned *= random.integers(256, size=inputs.shape, dtype=np.uint8) >= round(256 * _DROPOUT)
        thinned /= 1 - _DROPOUT
        network.partial_fit(thinned, classes, classes=np.unique(classes))
        history.append([layer.copy() for layer in network.coefs_ + network.intercepts_])
    # The mean of the later weights is steadier than the last.
    averaged = [np.mean(layer, axis=0) for layer in zip(*history[epochs // 2 :], strict=True)]
    network.coefs_, network.intercepts_ = averaged[:2], averaged[2:]
    return network
