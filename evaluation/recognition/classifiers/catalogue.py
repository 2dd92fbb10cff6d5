"""The six classifiers. Rows are standardised, with NaN where missing; classes run from 0."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray
from sklearn.ensemble import RandomForestClassifier
from sklearn.svm import LinearSVC
from sklearn.tree import DecisionTreeClassifier

from evaluation.recognition.classifiers.gaussian import Lda, NaiveBayes, Rows, softmax
from evaluation.recognition.parameters import Settings

# An SVM gives margins and no probabilities: this reads a margin of ±1 as odds of about 20 to 1.
_LOG_ODDS_PER_MARGIN = 3.0


@dataclass(frozen=True, eq=False)
class TrainingRows:
    rows: Rows
    classes: NDArray[np.intp]
    own: NDArray[np.bool_]
    """The rows of the subject to adapt to; none unless the protocol is `user-adapted`."""
    settings: Settings
    seed: int

    @property
    def equal_weights(self) -> Rows:
        return np.ones(len(self.rows))


class Classifier(Protocol):
    @property
    def importances(self) -> Rows:
        """One for each feature, on any scale."""

    def probabilities(self, rows: Rows) -> Rows: ...


class Trees:
    """One tree or many. A split learns which way to send a missing value."""

    def __init__(self, estimator: Any, data: TrainingRows, used: NDArray[np.bool_] | slice) -> None:
        self.estimator = estimator.fit(data.rows[used], data.classes[used])
        self.importances: Rows = estimator.feature_importances_
        self.class_count = data.classes.max() + 1

    def probabilities(self, rows: Rows) -> Rows:
        probabilities = np.zeros((len(rows), self.class_count))
        probabilities[:, self.estimator.classes_] = self.estimator.predict_proba(rows)
        return probabilities


def _tree(data: TrainingRows, used: NDArray[np.bool_] | slice = slice(None)) -> Trees:
    tree = DecisionTreeClassifier(criterion="entropy", random_state=data.seed)
    return Trees(tree, data, used)


def _forest(data: TrainingRows) -> Trees:
    # Trees on a sample of the rows keep the time to fit bounded on days of data.
    samples = min(len(data.rows), 20_000)
    forest = RandomForestClassifier(
        data.settings["trees"], max_samples=samples, random_state=data.seed
    )
    return Trees(forest, data, slice(None))


class Svm:
    """Linear, each class against all others. A missing feature stands at its training mean."""

    def __init__(self, data: TrainingRows) -> None:
        self.estimator = LinearSVC(C=data.settings["c"], dual=False, tol=1e-3)
        self.estimator.fit(np.nan_to_num(data.rows), data.classes)
        self.importances: Rows = np.abs(self.estimator.coef_).mean(axis=0)

    def probabilities(self, rows: Rows) -> Rows:
        margins = self.estimator.decision_function(np.nan_to_num(rows))
        if margins.ndim == 1:
            margins = np.column_stack([-margins, margins])
        return softmax(_LOG_ODDS_PER_MARGIN * margins)


class DtLda:
    """A general tree, and an LDA that adapts to a subject and is believed near its class means."""

    def __init__(self, data: TrainingRows) -> None:
        self.tree = _tree(data, data.own if data.own.all() else ~data.own)
        weights = np.where(data.own, data.settings["adapt_weight"], 1.0)
        self.lda = Lda.fit(data.rows, data.classes, weights)
        distances, percentile = self._distances(data.rows), data.settings["close_percentile"]
        self.radii = [
            np.percentile(column[data.classes == index], percentile)
            for index, column in enumerate(distances.T)
        ]
        self.importances = shares(self.tree.importances) + shares(self.lda.importances)

    def probabilities(self, rows: Rows) -> Rows:
        # Where the two agree, either gives the answer.
        close = np.any(self._distances(rows) <= self.radii, axis=1, keepdims=True)
        return np.where(close, self.lda.probabilities(rows), self.tree.probabilities(rows))

    def _distances(self, rows: Rows) -> Rows:
        """Per feature present, lest a window seem close because a stream is missing."""
        return self.lda.distances(rows) / np.maximum(np.isfinite(rows).sum(axis=1), 1)[:, None]


def shares(importances: Rows) -> Rows:
    return importances / (importances.sum() or 1.0)


CLASSIFIERS: dict[str, Callable[[TrainingRows], Classifier]] = {
    "tree": _tree,
    "svm": Svm,
    "lda": lambda data: Lda.fit(data.rows, data.classes, data.equal_weights),
    "naive-bayes": lambda data: NaiveBayes.fit(data.rows, data.classes, data.equal_weights),
    "forest": _forest,
    "dt-lda": DtLda,
}
