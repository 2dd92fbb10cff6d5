"""LDA and naive Bayes. Both leave a missing feature out exactly, which scikit-learn's cannot.

Rows are standardised, with NaN where missing. Classes run from 0, each with at least one row.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Rows = NDArray[np.floating[Any]]

# Added to standardised variances: features such as mean and energy are nearly collinear.
_RIDGE = 1e-3


def softmax(scores: Rows) -> Rows:
    """Along each row. SciPy's would be loaded by every page that lists the methods."""
    odds = np.exp(scores - scores.max(axis=1, keepdims=True))
    return odds / odds.sum(axis=1, keepdims=True)


def _class_means(rows: Rows, classes: NDArray[np.intp], weights: Rows, fallback: float) -> Rows:
    membership = (classes == np.arange(classes.max() + 1)[:, None]) * weights
    totals = membership @ np.isfinite(rows)
    means = np.full(totals.shape, fallback)
    return np.divide(membership @ np.nan_to_num(rows), totals, out=means, where=totals > 0)


def _log_priors(classes: NDArray[np.intp], weights: Rows) -> Rows:
    return np.log(np.bincount(classes, weights) / weights.sum())


def _spread(means: Rows, log_priors: Rows) -> Rows:
    """Return each feature's variance between the class means."""
    priors = np.exp(log_priors)
    return priors @ (means - priors @ means) ** 2


@dataclass(frozen=True, eq=False)
class Lda:
    """Linear discriminant analysis. A method with its own covariance estimate gives the fields."""

    means: Rows
    covariance: Rows
    """Pooled over the classes."""
    log_priors: Rows

    @classmethod
    def fit(cls, rows: Rows, classes: NDArray[np.intp], weights: Rows) -> Self:
        means = _class_means(rows, classes, weights, fallback=0.0)
        residuals = np.nan_to_num(rows - means[classes])
        # Each feature is scaled by the rows that have it, which keeps the matrix positive.
        residuals /= np.sqrt(np.maximum(weights @ np.isfinite(rows), 1))
        covariance = (residuals.T * weights) @ residuals + _RIDGE * np.eye(rows.shape[1])
        return cls(means, covariance, _log_priors(classes, weights))

    @property
    def importances(self) -> Rows:
        return _spread(self.means, self.log_priors) / np.diag(self.covariance)

    def distances(self, rows: Rows) -> Rows:
        """Return the squared Mahalanobis distance to each class mean, over the features present."""
        distances = np.empty((len(rows), len(self.means)))
        present = np.isfinite(rows)
        _, firsts, patterns = np.unique(
            np.packbits(present, axis=1), axis=0, return_index=True, return_inverse=True
        )
        for pattern, columns in enumerate(present[firsts]):
            members = patterns.ravel() == pattern
            whitener = np.linalg.inv(np.linalg.cholesky(self.covariance[np.ix_(columns, columns)]))
            points = rows[np.ix_(members, columns)] @ whitener.T
            means = self.means[:, columns] @ whitener.T
            lengths = np.sum(points**2, axis=1)[:, None] + np.sum(means**2, axis=1)
            distances[members] = lengths - 2 * points @ means.T
        return distances

    def probabilities(self, rows: Rows) -> Rows:
        return softmax(self.log_priors - self.distances(rows) / 2)

    def coefficients(self) -> tuple[Rows, Rows]:
        """Return weights (features, classes) and intercepts, which give complete rows' log odds."""
        from scipy.linalg import cho_factor, cho_solve

        weights = cho_solve(cho_factor(self.covariance.T), self.means.T)
        return weights, self.log_priors - (self.means * weights.T).sum(axis=1) / 2

    def projection(self) -> Rows:
        """Return Fisher's directions, the best first: shape (features, classes − 1).

        Distances between projected rows are Mahalanobis distances within that subspace.
        """
        priors = np.exp(self.log_priors)
        whitener = np.linalg.inv(np.linalg.cholesky(self.covariance)).T
        between = np.sqrt(priors)[:, None] * (self.means - priors @ self.means) @ whitener
        directions = np.linalg.svd(between, full_matrices=False).Vh[: max(len(priors) - 1, 1)]
        return whitener @ directions.T


@dataclass(frozen=True, eq=False)
class NaiveBayes:
    means: Rows
    variances: Rows
    log_priors: Rows

    @classmethod
    def fit(
        cls,
        rows: Rows,
        classes: NDArray[np.intp],
        weights: Rows,
        *,
        ridge: float = _RIDGE,
        min_variance: float = 0.0,
    ) -> Self:
        """A feature that a class never had is as spread as the standardised whole."""
        means = _class_means(rows, classes, weights, fallback=0.0)
        variances = _class_means((rows - means[classes]) ** 2, classes, weights, fallback=1.0)
        return cls(
            means, np.maximum(variances + ridge, min_variance), _log_priors(classes, weights)
        )

    @property
    def importances(self) -> Rows:
        return _spread(self.means, self.log_priors) / (np.exp(self.log_priors) @ self.variances)

    def log_likelihoods(self, rows: Rows) -> Rows:
        """Return shape (rows, classes), up to a constant for each row."""
        misfits = [
            np.nansum((rows - means) ** 2 / variances + np.log(variances), axis=1)
            for means, variances in zip(self.means, self.variances, strict=True)
        ]
        return -np.column_stack(misfits) / 2

    def probabilities(self, rows: Rows) -> Rows:
        return softmax(self.log_priors + self.log_likelihoods(rows))
