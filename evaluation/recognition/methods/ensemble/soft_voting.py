"""Three classifiers that err in different ways, and their joint vote."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from evaluation.recognition.features.columns import Floats, Numbers
from evaluation.recognition.methods.ensemble.augmentation import Lessons, group_means
from evaluation.recognition.methods.ensemble.network import Network, softmax
from evaluation.recognition.outputs import Log

_LIMIT = 5.0
_LEAST_TELLING = 0.02
_SHRINKAGE = 0.15
_TEMPERATURE = 7.0
"""Features repeat each other, which leaves the discriminant far too sure."""
_DISCRIMINANT_QUIRK, _DISCRIMINANT_SLIP = 1.4, 0.55
_TREES_QUIRK, _TREES_SLIP = 0.7, 0.7
_VETO_FLOOR = 0.005
"""Added to each probability, so that no voter alone can rule a class out."""


@dataclass(frozen=True, eq=False)
class Voters:
    means: Floats
    scales: Floats
    gains: Floats
    discriminant: tuple[Floats, Floats]
    trees: Any
    network: Network

    @classmethod
    def fit(cls, lessons: Lessons, trees: int, seed: int, log: Log) -> Self:
        """The lessons hold two classes or more. They are standardised in place."""
        from sklearn.ensemble import ExtraTreesClassifier

        inputs, slips = lessons.inputs, lessons.slips
        means, scales = inputs.mean(axis=0), inputs.std(axis=0) + np.float32(1e-3)
        _standardise(inputs, means, scales)
        _standardise(slips, 0, scales[: slips.shape[1]])
        gains = _gains(inputs, lessons.classes)
        inputs *= gains
        slips *= gains[: slips.shape[1]]
        random = np.random.default_rng(seed)
        with log.timing("train discriminant"):
            discriminant = _fit_discriminant(lessons)
        with log.timing("train trees"):
            varied = lessons.vary(np.arange(len(inputs)), _TREES_QUIRK, _TREES_SLIP, random)
            forest = ExtraTreesClassifier(trees, min_samples_leaf=2, random_state=seed % 2**32)
            forest.fit(np.asfortranarray(varied), lessons.classes, lessons.weights)
        with log.timing("train network"):
            network = Network.fit(lessons, random)
        return cls(means, scales, gains, discriminant, forest, network)

    def vote(self, inputs: Floats) -> Floats:
        """Each row's probabilities: the geometric mean of the voters'."""
        inputs = _standardise(inputs.copy(), self.means, self.scales) * self.gains
        weights, offsets = self.discriminant
        votes = [
            softmax((inputs @ weights + offsets) / _TEMPERATURE),
            self.trees.predict_proba(inputs),
            self.network.probabilities(inputs),
        ]
        joint = np.exp(np.log(np.array(votes) + _VETO_FLOOR).mean(axis=0))
        joint = np.maximum(joint - _VETO_FLOOR, 1e-6)
        return joint / joint.sum(axis=1, keepdims=True)


def _standardise(inputs: Floats, means: Floats | float, scales: Floats) -> Floats:
    inputs -= means
    inputs /= scales
    return np.clip(inputs, -_LIMIT, _LIMIT, out=inputs)


def _gains(inputs: Floats, classes: Numbers) -> Floats:
    """Turn up the inputs whose class means differ, lest a few telling ones drown in the rest."""
    telling = group_means(inputs, classes).var(axis=0) + _LEAST_TELLING
    return np.sqrt(telling / telling.mean())


def _fit_discriminant(lessons: Lessons) -> tuple[Floats, Floats]:
    """Shrunk LDA, with the covariance that endlessly varied rows would have."""
    from scipy.linalg import cho_factor, cho_solve

    centres, slipped = lessons.centres, lessons.slips.shape[1]
    covariance = _mean_products(lessons.inputs - centres[lessons.classes])
    covariance += _mean_products(_DISCRIMINANT_QUIRK * lessons.quirks)
    covariance[:slipped, :slipped] += _mean_products(_DISCRIMINANT_SLIP * lessons.slips)
    covariance *= 1 - _SHRINKAGE
    covariance[np.diag_indices_from(covariance)] += _SHRINKAGE
    weights = cho_solve(cho_factor(covariance.T, overwrite_a=True), centres.T)
    return weights, -(centres * weights.T).sum(axis=1) / 2


def _mean_products(rows: Floats) -> Floats:
    return rows.T @ rows / len(rows)
