"""Love, "Automatically Locating Sensor Position on an E-textile Garment Via Pattern Recognition",
MSc thesis, Virginia Tech, 2009.

Departures: a feature is divided by the trimmed mean of its magnitudes over the sensors, since the
mean itself can be near zero; the best assignment is solved for, not searched among permutations; a
direction that no training sensor had counts as its neighbours, since a slouch can tip the rounding;
and all training sets are used unless the fewest are asked for.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product, zip_longest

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


def trimmed_mean(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Average over axis 1 without its top and bottom 2.5%, which may be part of one value."""
    count = values.shape[1]
    edges = np.clip(np.arange(count + 1) / count, _TRIMMED_SHARE, 1 - _TRIMMED_SHARE)
    return np.average(np.sort(values, axis=1), axis=1, weights=np.diff(edges))


def relative_features(queries: Queries) -> NDArray[np.float64]:
    """Return each sensor's percentiles and variances relative to the others of its query."""
    acceleration = queries[..., ACCELERATION].astype(np.float64)
    low, high = np.percentile(acceleration, [1, 99], axis=2)
    features = np.concatenate([low, high, acceleration.var(axis=2)], axis=2)
    scale = trimmed_mean(np.abs(features))[:, None]
    return np.divide(features, scale, out=np.zeros_like(features), where=scale > 0)


def misfit(cosine: NDArray[np.float64]) -> Costs:
    return (1 - cosine) ** 2


def _numbered(rounded: NDArray[np.intp]) -> NDArray[np.intp]:
    """Return each direction's row in _DIRECTIONS."""
    return (rounded + 1) @ np.array([9, 3, 1])


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """One query whose sensors' positions are known. Each array has a row for each sensor."""

    features: NDArray[np.float64]
    directions: NDArray[np.intp]
    worn: NDArray[np.intp]


def _space(sets: Sequence[TrainingSet], share: float) -> Space:
    space = Space.of(np.vstack([one.features for one in sets]))
    return space.leading(k_for_share(space.singular_values, share))


def fewest_sets(sets: Sequence[TrainingSet], share: float) -> Sequence[TrainingSet]:
    """Take the first sets that reach the k of them all and hold every position, and one more."""
    k, missing = _space(sets, share).k, {place for one in sets for place in one.worn.tolist()}
    for count, newest in enumerate(sets, start=1):
        missing.difference_update(newest.worn.tolist())
        if not missing and _space(sets[:count], share).k >= k:
            return sets[: count + 1]
    return sets


def _training_sets(training: Sequence[Queries], worn: NDArray[np.intp]) -> list[TrainingSet]:
    """Take the stretches in turn, each from its middle outwards, as its ends are least typical."""
    stretches, first = [], 0
    for queries in training:
        count, sensors = queries.shape[:2]
        features, numbers = relative_features(queries), _numbered(directions(queries))
        order = sorted(range(count), key=lambda at: abs(2 * at + 1 - count))
        own = worn[first : first + sensors]
        stretches.append([TrainingSet(features[at], numbers[at], own) for at in order])
        first += count * sensors
    return [one for turn in zip_longest(*stretches) for one in turn if one]


class SvdLocator(Locator):
    def learn(self, training: Sequence[Queries], worn: NDArray[np.intp]) -> None:
        sets: Sequence[TrainingSet] = _training_sets(training, worn)
        if self.settings.get("training_sets") == "fewest":
            sets = fewest_sets(sets, self.settings["share"])
        self.space = _space(sets, self.settings["share"])
        vectors = self.space.project(np.vstack([one.features for one in sets]))
        worn = np.concatenate([one.worn for one in sets])
        self.means = np.array([vectors[worn == place].mean(axis=0) for place in np.unique(worn)])
        seen = np.zeros((len(_DIRECTIONS), len(self.positions)), dtype=bool)
        seen[np.concatenate([one.directions for one in sets]), worn] = True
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
