"""Match queries to examples by cosine, and choose how many dimensions to keep."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.features.decomposition import Space, cosines, unit
from evaluation.recognition.features.standardiser import Standardiser

CANDIDATE_KS = (1, 2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 25, 30, 40, 50, 70, 100)

Weights = NDArray[np.float64] | None
"""Each feature's weight once standardised. None leaves the features as they were measured."""

_SEARCH_FOLDS = 4
_NO_MATCH = -2.0


@dataclass(frozen=True, eq=False)
class CosineMatcher:
    scale: Standardiser
    weights: Weights
    space: Space
    examples: NDArray[np.float64]
    """Projected: shape (examples, dimensions)."""
    classes: NDArray[np.intp]
    class_count: int

    @classmethod
    def of(
        cls,
        rows: NDArray[np.float32],
        classes: NDArray[np.intp],
        class_count: int,
        weights: Weights,
    ) -> Self:
        scale = Standardiser.of(rows)
        prepared = _prepared(rows, scale, weights)
        space = Space.of(prepared)
        return cls(scale, weights, space, space.project(prepared), classes, class_count)

    def leading(self, k: int) -> Self:
        return replace(self, space=self.space.leading(k), examples=self.examples[:, :k].copy())

    def project(self, rows: NDArray[np.float32]) -> NDArray[np.float64]:
        return self.space.project(_prepared(rows, self.scale, self.weights))

    def class_cosines(self, queries: NDArray[np.float64], rule: str) -> NDArray[np.float64]:
        """Return each class's `average` or `greatest` cosine, in as many dimensions as given."""
        matches = cosines(queries, self.examples[:, : queries.shape[1]])
        result = np.full((len(queries), self.class_count), _NO_MATCH)
        for index in np.unique(self.classes):
            own = matches[:, self.classes == index]
            result[:, index] = own.mean(axis=1) if rule == "average" else own.max(axis=1)
        return result

    def hits_by_k(
        self, rows: NDArray[np.float32], classes: NDArray[np.intp], rule: str
    ) -> NDArray[np.int64]:
        """Count the rows that each of CANDIDATE_KS gets right."""
        queries = self.project(rows)
        choices = (self.class_cosines(queries[:, :k], rule).argmax(axis=1) for k in CANDIDATE_KS)
        return np.array([np.count_nonzero(chosen == classes) for chosen in choices])

    def class_similarity(self, k: int) -> NDArray[np.float64]:
        """Return the cosine between every two classes' mean directions."""
        membership = self.classes == np.arange(self.class_count)[:, None]
        directions = membership @ unit(self.examples[:, :k])
        return cosines(directions, directions)


def _prepared(
    rows: NDArray[np.float32], scale: Standardiser, weights: Weights
) -> NDArray[np.float64]:
    if weights is None:
        return np.where(np.isfinite(rows), rows, scale.means)
    return scale.filled(rows) * weights


def accuracy_by_k(
    rows: NDArray[np.float32],
    classes: NDArray[np.intp],
    owners: list[NDArray[np.str_]],
    rule: str,
    weights: Weights,
) -> NDArray[np.float64]:
    """Cross-validate CANDIDATE_KS on the training examples alone.

    `owners` says whose each example is, from the coarsest (subject) to the finest (trial).
    """
    hits = np.zeros(len(CANDIDATE_KS))
    for held in _held_out(owners):
        matcher = CosineMatcher.of(rows[~held], classes[~held], int(classes.max()) + 1, weights)
        hits += matcher.hits_by_k(rows[held], classes[held], rule)
    return hits / len(rows)


def best_k(accuracies: NDArray[np.float64]) -> int:
    """Judge each candidate with its neighbours, since a few examples make the curve ragged."""
    padded = np.pad(accuracies, 1, mode="edge")
    return CANDIDATE_KS[int(np.argmax(np.convolve(padded, [1, 2, 1], mode="valid")))]


def _held_out(owners: list[NDArray[np.str_]]) -> Iterator[NDArray[np.bool_]]:
    for owner in (*owners, np.arange(len(owners[0]))):
        distinct, indices = np.unique(owner, return_inverse=True)
        if (folds := min(len(distinct), _SEARCH_FOLDS)) > 1:
            yield from (indices % folds == fold for fold in range(folds))
            return
