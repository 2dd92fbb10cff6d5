"""Standardise features, and estimate those that a trial or a gap lacks from those that it has."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from evaluation.recognition.features.columns import Floats
from evaluation.recognition.features.standardiser import Standardiser

_RIDGE = 0.1
_LIMIT = 6.0


@dataclass(frozen=True, eq=False)
class Imputer:
    """A Gaussian over the features. A missing one takes its conditional mean."""

    means: Floats
    scales: Floats
    precision: Floats

    @classmethod
    def fit(cls, values: Floats) -> Self:
        """Every column must have a value in some row."""
        scale = Standardiser.of(values)
        means = scale.means.astype(np.float32)
        scales = np.where(np.isfinite(scale.deviations), scale.deviations, 1).astype(np.float32)
        standard = np.nan_to_num((values - means) / scales)
        standard /= np.sqrt(np.isfinite(values).sum(axis=0))
        covariance = standard.T @ standard + _RIDGE * np.eye(len(means))
        return cls(means, scales, np.linalg.inv(covariance).astype(np.float32))

    def apply(self, values: Floats) -> NDArray[np.float32]:
        standard = np.clip((values - self.means) / self.scales, -_LIMIT, _LIMIT).astype(np.float32)
        missing = np.isnan(standard)
        standard[missing] = 0
        alike: dict[bytes, list[int]] = {}
        for row in np.flatnonzero(missing.any(axis=1) & ~missing.all(axis=1)).tolist():
            alike.setdefault(missing[row].tobytes(), []).append(row)
        for rows in alike.values():
            lost = missing[rows[0]]
            pull = self.precision[lost] @ standard[rows].T
            standard[np.ix_(rows, lost)] = -np.linalg.solve(self.precision[lost][:, lost], pull).T
        return standard
