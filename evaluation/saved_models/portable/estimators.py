"""scikit-learn's fitted estimators as plain arrays, which predict alike under any version of it."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.features.columns import Floats

_BATCH_ROWS = 2000


@dataclass(frozen=True, eq=False)
class Forest:
    """One decision tree or many. Splits count from 0, and leaf i is written as -1 - i."""

    roots: NDArray[np.int32]
    children: NDArray[np.int32]
    """Shape (splits, 2): where values up to the threshold go, and where greater ones go."""
    features: NDArray[np.int32]
    thresholds: NDArray[np.float64]
    missing_left: NDArray[np.bool_]
    leaves: NDArray[np.float64]
    """Shape (leaves, classes): their probabilities."""
    classes: NDArray[np.int64]
    feature_count: int

    def __post_init__(self) -> None:
        """A child comes after its parent, so that every walk ends at a leaf."""
        count = len(self.features)
        nodes = np.concatenate([self.roots, self.children.ravel()])
        is_sound = (
            len(self.roots) > 0
            and nodes.dtype.kind == self.features.dtype.kind == self.classes.dtype.kind == "i"
            and self.children.shape == (count, 2)
            and self.features.shape == self.thresholds.shape == self.missing_left.shape == (count,)
            and self.leaves.shape[1:] == self.classes.shape
            and np.all((-len(self.leaves) <= nodes) & (nodes < count))
            and np.all((self.children < 0) | (self.children > np.arange(count)[:, None]))
            and np.all((self.features >= 0) & (self.features < self.feature_count))
        )
        if not is_sound:
            raise ValueError("a tree points outside its arrays, or back to itself")

    @classmethod
    def of(cls, estimator: Any) -> Self:
        trees = [each.tree_ for each in getattr(estimator, "estimators_", [estimator])]
        sizes = [tree.node_count for tree in trees]
        firsts = np.cumsum([0, *sizes[:-1]])

        def joined(name: str) -> NDArray[Any]:
            return np.concatenate([getattr(tree, name) for tree in trees])

        children = np.column_stack([joined("children_left"), joined("children_right")])
        splits = children[:, 0] >= 0
        splits_so_far, leaves_so_far = np.cumsum([splits, ~splits], axis=1, dtype=np.int32)
        numbers = np.where(splits, splits_so_far - 1, -leaves_so_far)
        return cls(
            numbers[firsts],
            numbers[(children + np.repeat(firsts, sizes)[:, None])[splits]],
            joined("feature")[splits].astype(np.int32),
            joined("threshold")[splits],
            joined("missing_go_to_left")[splits].astype(bool),
            joined("value")[~splits, 0],
            estimator.classes_.astype(np.int64),
            int(estimator.n_features_in_),
        )

    @property
    def classes_(self) -> NDArray[np.int64]:
        return self.classes

    def predict_proba(self, rows: Floats) -> NDArray[np.float64]:
        if rows.shape[1] != self.feature_count:
            raise ValueError(f"trees of {self.feature_count} features were given {rows.shape[1]}")
        total = np.zeros((len(rows), len(self.classes)))
        for first in range(0, len(rows), _BATCH_ROWS):
            batch = slice(first, first + _BATCH_ROWS)
            # The trees were grown on values of single precision.
            for leaves in self._leaves_of(np.ascontiguousarray(rows[batch], dtype=np.float32)):
                total[batch] += self.leaves[leaves]
        return total / len(self.roots)

    def _leaves_of(self, rows: NDArray[np.float32]) -> NDArray[np.int32]:
        """Walk all trees for all rows, a level at a time. Returns shape (trees, rows)."""
        nodes = np.repeat(self.roots, len(rows))
        row_starts = np.tile(np.arange(len(rows)) * rows.shape[1], len(self.roots))
        walking, has_missing = np.flatnonzero(nodes >= 0), np.isnan(rows).any()
        while len(walking):
            splits = nodes[walking].astype(np.intp)
            values = rows.take(row_starts[walking] + self.features[splits])
            goes_right = values > self.thresholds[splits]
            if has_missing:
                goes_right |= np.isnan(values) & ~self.missing_left[splits]
            nodes[walking] = reached = self.children.take(2 * splits + goes_right)
            walking = walking[reached >= 0]
        return (-1 - nodes).reshape(len(self.roots), len(rows))


@dataclass(frozen=True, eq=False)
class LinearClassifier:
    weights: NDArray[np.float64]
    """Shape (classes, features); one row where there are two classes."""
    intercepts: NDArray[np.float64]

    @classmethod
    def of(cls, estimator: Any) -> Self:
        return cls(estimator.coef_, estimator.intercept_)

    def decision_function(self, rows: Floats) -> Floats:
        margins = rows @ self.weights.T + self.intercepts
        return margins[:, 0] if margins.shape[1] == 1 else margins


_STAND_INS: dict[str, type[Forest | LinearClassifier]] = {
    "DecisionTreeClassifier": Forest,
    "ExtraTreesClassifier": Forest,
    "RandomForestClassifier": Forest,
    "LinearSVC": LinearClassifier,
}


def as_arrays(value: Any) -> Any:
    """Return the stand-in for one of these estimators, and anything else as it is."""
    kind = type(value)
    if kind.__module__.startswith("sklearn.") and kind.__name__ in _STAND_INS:
        return _STAND_INS[kind.__name__].of(value)
    return value
