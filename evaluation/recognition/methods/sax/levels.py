"""The alphabet of one channel: the levels that its block means are rounded to."""

from dataclasses import dataclass
from statistics import NormalDist
from typing import Self

import numpy as np
from numpy.typing import NDArray

_KMEANS_ROUNDS = 100


@dataclass(frozen=True, eq=False)
class Levels:
    """In the channel's own unit, which spares normalising every sample."""

    breakpoints: NDArray[np.float64]
    values: NDArray[np.float64]

    @classmethod
    def gaussian(cls, mean: float, deviation: float, symbols: int) -> Self:
        """Equally likely under a normal distribution; a level stands at its interval's median."""
        quantiles = [NormalDist().inv_cdf(step / (2 * symbols)) for step in range(1, 2 * symbols)]
        marks = mean + deviation * np.array(quantiles)
        return cls(marks[1::2], marks[::2])

    @classmethod
    def uniform(cls, blocks: NDArray[np.floating], symbols: int) -> Self:
        """Equally wide over the range of the training blocks."""
        return cls._around(np.linspace(blocks.min(), blocks.max(), 2 * symbols + 1)[1::2])

    @classmethod
    def trained(cls, blocks: NDArray[np.floating], symbols: int) -> Self:
        """k-means, which on sorted numbers needs only running sums."""
        ordered = np.sort(blocks).astype(np.float64)
        sums = np.r_[0, np.cumsum(ordered)]
        levels = cls._around(np.quantile(ordered, (np.arange(symbols) + 0.5) / symbols))
        for _ in range(_KMEANS_ROUNDS):
            edges = np.unique(np.r_[0, np.searchsorted(ordered, levels.breakpoints), len(ordered)])
            levels = cls._around(np.diff(sums[edges]) / np.diff(edges))
        return levels

    @classmethod
    def _around(cls, values: NDArray[np.float64]) -> Self:
        return cls((values[1:] + values[:-1]) / 2, values)

    def rounded(self, blocks: NDArray[np.floating]) -> NDArray[np.float64]:
        """Return the value of each block's symbol. A missing block has no symbol."""
        symbols = np.searchsorted(self.breakpoints, blocks)
        return np.where(np.isnan(blocks), np.nan, self.values[symbols])
