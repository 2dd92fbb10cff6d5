"""Love, "Automatically Locating Sensor Position on an E-textile Garment Via Pattern Recognition",
MSc thesis, Virginia Tech, 2009.

Departures: a feature is divided by the mean of its magnitudes over the sensors, since the mean
itself can be near zero; the best assignment is solved for, not searched among permutations; and a
direction that no training sensor had counts as its neighbours, since a slouch can tip the rounding.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from evaluation.placement.locating.locator import Costs, Locator, QueryAssignment, cheapest
from evaluation.placement.locating.stretches import ACCELERATION, Queries
from evaluation.placement.locating.voting import decisions
from evaluation.recognition.features.decomposition import Space, cosines, k_for_share, unit

_TRIMMED_SHARE = 0.025
_DIRECTIONS = np.array(list(product((-1.0, 0.0, 1.0), repeat=3)))
_WITHIN_45_DEGREES = cosines(_DIRECTIONS, _DIRECTIONS) > 0.7


def directions(queries: Queries) -> NDArray[np.intp]:
    """Round each sensor's trimmed mean acceleration to {−1, 0, 1}³: (queries, sensors, 3)."""
    ordered = np.sort(queries[..., ACCELERATION], axis=2)
    cut = int(_TRIMMED_SHARE * ordered.shape[2])
    return np.rint(unit(ordered[:, :, cut : ordered.shape[2] - cut].mean(axis=2))).astype(np.intp)


def relative_features(queries: Queries) -> NDArray[np.float64]:
    """Return each sensor's percentiles and variances relative to the others of its query."""
    acceleration = queries[..., ACCELERATION].astype(np.float64)
    low, high = np.percentile(acceleration, [1, 99], axis=2)
    features = np.concatenate([low, high, acceleration.var(axis=2)], axis=2)
    scale = np.abs(features).mean(axis=1, keepdims=True)
    return np.divide(features, scale, out=np.zeros_like(features), where=scale > 0)


def misfit(cosine: NDArray[np.float64]) -> Costs:
    return (1 - cosine) ** 2


def _numbered(rounded: NDArray[np.intp]) -> NDArray[np.intp]:
    """Return each direction's row in _DIRECTIONS."""
    return (rounded + 1) @ np.array([9, 3, 1])


class SvdLocator(Locator):
    def learn(self, training: Sequence[Queries], worn: NDArray[np.intp]) -> None:
        features = np.concatenate([np.vstack(list(relative_features(one))) for one in training])
        space = Space.of(features)
        self.space = space.leading(k_for_share(space.singular_values, self.settings["share"]))
        vectors = self.space.project(features)
        self.means = np.array([vectors[worn == place].mean(axis=0) for place in np.unique(worn)])
        seen = np.zeros((len(_DIRECTIONS), len(self.positions)), dtype=bool)
        seen[np.concatenate([_numbered(directions(one)).ravel() for one in training]), worn] = True
        self.allowed = np.where(seen.any(axis=1, keepdims=True), seen, _WITHIN_45_DEGREES @ seen)

    def costs(self, queries: Queries) -> Costs:
        matches = cosines(self.space.project(relative_features(queries)), self.means)
        return np.where(self.allowed[_numbered(directions(queries))], misfit(matches), np.inf)

    def assign(self, costs: Costs) -> QueryAssignment | None:
        chosen, cost = cheapest(costs)
        return self.named(chosen, 1 - cost) if np.isfinite(cost) else None

    def decide(self, costs: Costs, threshold: float) -> QueryAssignment | None:
        votes = self.votes(costs, threshold)
        cast = (vote.positions if vote else None for vote in votes)
        for last, winner in decisions(cast, self.settings["votes"]):
            fits = [vote.fit for vote in votes[: last + 1] if vote and vote.positions == winner]
            return QueryAssignment(winner, float(np.mean(fits)))
        return None
