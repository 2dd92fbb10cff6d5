"""Our locator: trees and a linear model on two views of each sensor, pooled over the stretch."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import ExtraTreesClassifier
from sklearn.linear_model import LogisticRegression

from evaluation.placement.locating.descriptors import along_axes, free_of_axes
from evaluation.placement.locating.locator import Costs, Locator, QueryAssignment, cheapest
from evaluation.placement.locating.stretches import Queries
from evaluation.recognition.features.standardiser import Standardiser

# Added to every probability, so that no single classifier or query can veto a position.
_PROBABILITY_FLOOR = 0.02


class _ViewClassifier:
    def __init__(
        self,
        describe: Callable[[Queries], NDArray[np.float64]],
        training: Sequence[Queries],
        worn: NDArray[np.intp],
    ) -> None:
        rows = np.concatenate([describe(queries) for queries in training])
        self.describe, self.scale = describe, Standardiser.of(rows)
        filled = self.scale.filled(rows)
        # The same as C=0.1, a parameter that scikit-learn 1.10 deprecates and 1.9 cannot replace.
        weights = np.full(len(worn), 0.1)
        self.models = [
            ExtraTreesClassifier(60, class_weight="balanced", random_state=0).fit(filled, worn),
            LogisticRegression(class_weight="balanced", max_iter=500).fit(filled, worn, weights),
        ]

    def costs(self, queries: Queries) -> Costs:
        rows = self.scale.filled(self.describe(queries))
        probabilities = np.mean([model.predict_proba(rows) for model in self.models], axis=0)
        return -np.log(probabilities + _PROBABILITY_FLOOR).reshape(*queries.shape[:2], -1)


class EnsembleLocator(Locator):
    """Its fit is the lead of the best assignment over the second best, from 0 to 1."""

    def learn(self, training: Sequence[Queries], worn: NDArray[np.intp]) -> None:
        views = (along_axes, free_of_axes) if len(self.positions) > 1 else ()
        self.classifiers = [_ViewClassifier(view, training, worn) for view in views]

    def costs(self, queries: Queries) -> Costs:
        free = np.zeros((*queries.shape[:2], len(self.positions)))
        return sum((classifier.costs(queries) for classifier in self.classifiers), start=free)

    def assign(self, costs: Costs) -> QueryAssignment | None:
        chosen, cost = cheapest(costs)
        if not np.isfinite(cost):
            return None
        runner_up = np.inf
        for sensor, position in enumerate(chosen):
            barred = costs.copy()
            barred[sensor, position] = np.inf
            runner_up = min(runner_up, cheapest(barred)[1])
        return self.named(chosen, float(np.tanh((runner_up - cost) / 2)))

    def decide(self, costs: Costs, threshold: float) -> QueryAssignment | None:
        return self.votes(costs.mean(axis=0, keepdims=True), threshold)[0]
