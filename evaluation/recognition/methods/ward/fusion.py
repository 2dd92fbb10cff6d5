"""Six ways to one answer from the sound and motion classifiers' rankings.

Classes are numbered in order of precedence (more training events, then by name), so every tie
goes to the lower number. Ranks are (segments, classes), 1 being best. A classifier that had no
data for a segment abstains, and gives every class the rank 0.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from annotations.labels.track import NULL

FUSIONS = ("sound", "motion", "comp", "highest-rank", "borda", "lr")

Ranks = NDArray[np.intp]
Codes = NDArray[np.intp]

_NEWTON_STEPS = 25


def rank(costs: NDArray[np.floating]) -> Ranks:
    """Rank each row's classes, lowest cost first. A row of NaN abstains."""
    ranks = np.argsort(np.argsort(costs, axis=1, kind="stable"), axis=1) + 1
    return np.where(np.isnan(costs).all(axis=1, keepdims=True), 0, ranks)


def first_choice(ranks: Ranks) -> Codes:
    return np.where(ranks.any(axis=1), ranks.argmin(axis=1), NULL)


def comp(sound: Ranks, motion: Ranks) -> Codes:
    choice = first_choice(sound)
    return np.where(choice == first_choice(motion), choice, NULL)


def highest_rank(sound: Ranks, motion: Ranks) -> Codes:
    one_abstains = (sound == 0) | (motion == 0)
    return first_choice(np.where(one_abstains, sound + motion, np.minimum(sound, motion)))


def borda(sound: Ranks, motion: Ranks) -> Codes:
    """The most classes ranked below is the lowest sum of ranks."""
    return first_choice(sound + motion)


@dataclass(frozen=True, eq=False)
class RankRegression:
    """Per class, the log odds that it is right, from the two ranks that it was given."""

    coefficients: NDArray[np.float64]
    """Shape (classes, 3): intercept, sound's weight, motion's weight."""

    @classmethod
    def fit(cls, sound: Ranks, motion: Ranks, truth: Codes) -> Self:
        """Learn from held-out rankings. A class with none of its own takes what all share."""
        ranked = sound.all(axis=1) & motion.all(axis=1)
        inputs = _inputs(sound[ranked], motion[ranked])
        right = truth[ranked, None] == np.arange(sound.shape[1])
        # With nothing at all to learn from, only agreement on first place passes one half.
        shared = np.array([5.0, -2.0, -2.0])
        if _is_mixed(right):
            shared = _balanced_logistic(inputs.reshape(-1, 3), right.ravel())
        per_class = [
            _balanced_logistic(inputs[:, code], own) if _is_mixed(own) else shared
            for code, own in enumerate(right.T)
        ]
        return cls(np.array(per_class))

    def choose(
        self, sound: Ranks, motion: Ranks, threshold: float, needs_agreement: Sequence[int] = ()
    ) -> Codes:
        log_odds = (_inputs(sound, motion) * self.coefficients).sum(axis=2)
        strict = np.isin(np.arange(sound.shape[1]), needs_agreement)
        barred = (sound == 0) | (motion == 0) | (strict & (sound + motion > 2))
        log_odds[barred] = -np.inf
        likely = ~barred.all(axis=1) & (_probability(log_odds.max(axis=1)) >= threshold)
        return np.where(likely, log_odds.argmax(axis=1), NULL)


def _inputs(sound: Ranks, motion: Ranks) -> NDArray[np.float64]:
    return np.stack([np.ones(sound.shape), sound, motion], axis=-1)


def _is_mixed(right: NDArray[np.bool_]) -> bool:
    return bool(right.any() and not right.all())


def _probability(log_odds: NDArray[np.float64]) -> NDArray[np.float64]:
    return 0.5 + 0.5 * np.tanh(log_odds / 2)


def _balanced_logistic(
    inputs: NDArray[np.float64], right: NDArray[np.bool_]
) -> NDArray[np.float64]:
    """Newton's method on scikit-learn's objective, which takes longer to import than this runs."""
    weights = 0.5 / np.where(right, right.mean(), 1 - right.mean())
    penalty = np.diag([1e-9, 1.0, 1.0])
    coefficients = np.zeros(3)
    for _ in range(_NEWTON_STEPS):
        chance = _probability(inputs @ coefficients)
        slope = inputs.T @ (weights * (chance - right)) + penalty @ coefficients
        curvature = (inputs.T * (weights * chance * (1 - chance))) @ inputs + penalty
        step = np.linalg.solve(curvature, slope)
        coefficients -= step
        if np.abs(step).max() < 1e-6:
            break
    return coefficients
