"""The distance between sequences of symbols. It ignores order, so their counts are enough."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]

NO_SYMBOL = -1


def symbol_counts(sequences: NDArray[np.intp], symbols: int) -> Matrix:
    """Count the symbols in each row, passing over NO_SYMBOL."""
    rows, places = np.nonzero(sequences != NO_SYMBOL)
    cells = rows * symbols + sequences[rows, places]
    counts = np.bincount(cells, minlength=len(sequences) * symbols)
    return counts.reshape(-1, symbols).astype(np.float64)


@dataclass(frozen=True, eq=False)
class Sequences:
    counts: Matrix
    """Shape (sequences, symbols)."""
    reach: Matrix
    """The distance from each symbol of the alphabet to the closest in each sequence."""

    @classmethod
    def of(cls, counts: Matrix, table: Matrix) -> Self:
        """`table` holds the distance between every two symbols. An empty sequence reaches NaN."""
        reach = np.full(counts.shape, np.nan)
        for symbol, distances in enumerate(table):
            holding = counts[:, symbol] > 0
            reach[holding] = np.fmin(reach[holding], distances)
        return cls(counts, reach)

    def take(self, rows: NDArray[np.intp] | NDArray[np.bool_]) -> Self:
        return type(self)(self.counts[rows], self.reach[rows])

    def distances(self, others: Self) -> Matrix:
        """Return half the sum, both ways, of each symbol's distance to the other's closest."""
        return (self.counts @ others.reach.T + self.reach @ others.counts.T) / 2
