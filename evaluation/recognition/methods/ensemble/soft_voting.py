"""Three classifiers that err in different ways, and their joint vote."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from evaluation.recognition.classifiers.gaussian import Lda, softmax
from evaluation.recognition.features.columns import Floats, Numbers
from evaluation.recognition.methods.ensemble.augmentation import AugmentedRows, group_means
from evaluation.recognition.methods.ensemble.network import Network
from evaluation.recognition.outputs import Log

VOTERS = ("discriminant", "trees", "network")

_LIMIT = 5.0
_LEAST_BETWEEN_VARIANCE = 0.02
_SHRINKAGE = 0.15
_TEMPERATURE = 7.0
"""Features repeat each other, which leaves the discriminant far too sure."""
_LDA_OFFSET_SCALE, _LDA_JITTER_SCALE = 1.4, 0.55
_TREES_OFFSET_SCALE, _TREES_JITTER_SCALE = 0.7, 0.7
_PROBABILITY_FLOOR = 0.005
"""Added to each probability, so that no classifier alone can rule a class out."""


@dataclass(frozen=True, eq=False)
class SoftVoting:
    means: Floats
    scales: Floats
    feature_weights: Floats
    discriminant: tuple[Floats, Floats]
    trees: Any
    network: Network

    @classmethod
    def fit(cls, rows: AugmentedRows, trees: int, seed: int, log: Log) -> Self:
        """The rows hold two classes or more. They are standardised in place."""
        from sklearn.ensemble import ExtraTreesClassifier

        inputs, jitter = rows.inputs, rows.jitter
        means, scales = inputs.mean(axis=0), inputs.std(axis=0) + np.float32(1e-3)
        _standardise(inputs, means, scales)
        _standardise(jitter, 0, scales[: jitter.shape[1]])
        feature_weights = _feature_weights(inputs, rows.classes)
        inputs *= feature_weights
        jitter *= feature_weights[: jitter.shape[1]]
        random = np.random.default_rng(seed)
        with log.timing("train discriminant"):
            discriminant = _fit_discriminant(rows)
        with log.timing("train trees"):
            augmented = rows.augment(
                np.arange(len(inputs)), _TREES_OFFSET_SCALE, _TREES_JITTER_SCALE, random
            )
            forest = ExtraTreesClassifier(trees, min_samples_leaf=2, random_state=seed % 2**32)
            forest.fit(np.asfortranarray(augmented), rows.classes, rows.weights)
        with log.timing("train network"):
            network = Network.fit(rows, random)
        return cls(means, scales, feature_weights, discriminant, forest, network)

    def votes(self, inputs: Floats) -> Floats:
        """Each classifier's probabilities: shape (voters, rows, classes)."""
        inputs = _standardise(inputs.copy(), self.means, self.scales)
        inputs *= self.feature_weights
        weights, intercepts = self.discriminant
        linear = softmax((inputs @ weights + intercepts) / _TEMPERATURE)
        return np.array(
            [linear, self.trees.predict_proba(inputs), self.network.probabilities(inputs)]
        )


def joint_vote(votes: Floats, weights: Sequence[float]) -> Floats:
    """The weighted geometric mean over the first axis. The weights sum to 1."""
    joint = np.exp(np.tensordot(weights, np.log(votes + _PROBABILITY_FLOOR), axes=1))
    joint = np.maximum(joint - _PROBABILITY_FLOOR, 1e-6)
    return joint / joint.sum(axis=-1, keepdims=True)


def _standardise(inputs: Floats, means: Floats | float, scales: Floats) -> Floats:
    inputs -= means
    inputs /= scales
    return np.clip(inputs, -_LIMIT, _LIMIT, out=inputs)


def _feature_weights(inputs: Floats, classes: Numbers) -> Floats:
    """Weight inputs by their between-class variance, lest a few useful ones drown in the rest."""
    between = group_means(inputs, classes).var(axis=0) + _LEAST_BETWEEN_VARIANCE
    return np.sqrt(between / between.mean())


def _fit_discriminant(rows: AugmentedRows) -> tuple[Floats, Floats]:
    """Shrunk LDA, with the covariance that endlessly augmented rows would have."""
    centres, jittered = rows.centres, rows.jitter.shape[1]
    covariance = _mean_products(rows.inputs - centres[rows.classes])
    covariance += _mean_products(_LDA_OFFSET_SCALE * rows.subject_offsets)
    covariance[:jittered, :jittered] += _mean_products(_LDA_JITTER_SCALE * rows.jitter)
    covariance *= 1 - _SHRINKAGE
    covariance[np.diag_indices_from(covariance)] += _SHRINKAGE
    return Lda(centres, covariance, np.zeros_like(centres[:, 0])).coefficients()


def _mean_products(rows: Floats) -> Floats:
    return rows.T @ rows / len(rows)
