"""Put features of different units on one scale."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True, eq=False)
class Standardiser:
    means: NDArray[np.float64]
    deviations: NDArray[np.float64]
    """Infinite for a column that was constant or missing in training, so that it never counts."""

    @classmethod
    def of(cls, rows: NDArray[np.floating]) -> Self:
        present = np.isfinite(rows)
        counts = np.maximum(present.sum(axis=0), 1)
        means = rows.sum(axis=0, where=present, dtype=np.float64) / counts
        deviations = np.sqrt(np.sum((rows - means) ** 2, axis=0, where=present) / counts)
        # Rounding gives a constant float32 column a spread of about 1e-7 of its size.
        return cls(means, np.where(deviations > 1e-6 * np.abs(means), deviations, np.inf))

    def scaled(self, rows: NDArray[np.floating]) -> NDArray[np.float64]:
        """Missing values stay NaN."""
        return (rows - self.means) / self.deviations

    def filled(self, rows: NDArray[np.floating]) -> NDArray[np.float64]:
        """Missing values take the training mean, which says nothing either way."""
        return np.nan_to_num(self.scaled(rows), copy=False, posinf=0, neginf=0)
