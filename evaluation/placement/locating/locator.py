"""What the two ways of locating sensors share. A locator sees samples, never placements."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linear_sum_assignment

from evaluation.placement.locating.stretches import Queries, Stretch
from evaluation.recognition.parameters import Settings

Costs = NDArray[np.float64]
"""Shape (…, sensors, positions); infinite where a sensor may not take a position."""


@dataclass(frozen=True)
class QueryAssignment:
    positions: tuple[str, ...]
    """One for each sensor."""
    fit: float
    """At most 1."""


class Locator(ABC):
    def __init__(self, training: Sequence[Stretch], settings: Settings) -> None:
        self.settings = settings
        self.positions = sorted({name for stretch in training for name in stretch.positions})
        worn = [
            np.tile([self.positions.index(name) for name in one.positions], len(one.queries))
            for one in training
        ]
        self.learn([stretch.queries for stretch in training], np.concatenate(worn))

    @abstractmethod
    def learn(self, training: Sequence[Queries], worn: NDArray[np.intp]) -> None:
        """`worn` indexes `positions` for every sensor of every query, in that order."""

    @abstractmethod
    def costs(self, queries: Queries) -> Costs:
        """Return, for each query, what it costs to put each sensor at each position."""

    @abstractmethod
    def assign(self, costs: Costs) -> QueryAssignment | None:
        """Assign the sensors of one query, if they can be."""

    @abstractmethod
    def decide(self, costs: Costs, threshold: float) -> QueryAssignment | None:
        """Assign the sensors of a whole stretch, or give no answer."""

    def votes(self, costs: Costs, threshold: float) -> list[QueryAssignment | None]:
        assignments = map(self.assign, costs)
        return [one if one and one.fit >= threshold else None for one in assignments]

    def named(self, chosen: NDArray[np.intp], fit: float) -> QueryAssignment:
        return QueryAssignment(tuple(self.positions[index] for index in chosen), fit)


def cheapest(costs: Costs) -> tuple[NDArray[np.intp], float]:
    """Return each sensor's position in the cheapest one-to-one assignment, and the total cost.

    The cost is infinite if some sensor is left with no position that it may take.
    """
    try:
        sensors, chosen = linear_sum_assignment(costs)
    except ValueError:
        return np.zeros(0, dtype=np.intp), np.inf
    return chosen, float(costs[sensors, chosen].sum()) if len(chosen) == len(costs) else np.inf
