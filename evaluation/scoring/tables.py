"""The column tables that every measure is counted from. Rows are in trial, then time, order."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from evaluation.scoring import terms
from evaluation.scoring.terms import NULL_INDEX, PARTS


@dataclass(frozen=True, eq=False)
class ColumnTable:
    """Arrays of equal length."""

    def columns(self) -> dict[str, np.ndarray]:
        return {column.name: getattr(self, column.name) for column in fields(self)}

    def __len__(self) -> int:
        return len(getattr(self, fields(self)[0].name))

    def take(self, rows: np.ndarray | slice) -> Self:
        """Return the rows that a mask, an index array or a slice selects."""
        if isinstance(rows, np.ndarray) and rows.dtype == bool:
            rows = np.flatnonzero(rows)
        return type(self)(**{name: column[rows] for name, column in self.columns().items()})

    @classmethod
    def concatenate(cls, tables: Sequence[Self]) -> Self:
        names = [column.name for column in fields(cls)]
        return cls(**{name: np.concatenate([getattr(t, name) for t in tables]) for name in names})


@dataclass(frozen=True, eq=False)
class Stretches(ColumnTable):
    trial: NDArray[np.int32]
    start_us: NDArray[np.int64]
    end_us: NDArray[np.int64]

    @cached_property
    def length_us(self) -> NDArray[np.int64]:
        return self.end_us - self.start_us


@dataclass(frozen=True, eq=False)
class ErrorColumns(ColumnTable):
    """The two classes and the two places that decide which error a row is."""

    truth: NDArray[np.int32]
    predicted: NDArray[np.int32]
    truth_place: NDArray[np.int8]
    predicted_place: NDArray[np.int8]

    @cached_property
    def cell(self) -> NDArray[np.int8]:
        """The index into CELLS, or -1 for a match."""
        return terms.CELL_OF_PLACES[self.truth_place, self.predicted_place]

    @cached_property
    def block(self) -> NDArray[np.int8]:
        """The index into BLOCKS, or -1 for a match."""
        block = (self.truth == NULL_INDEX) + 2 * (self.predicted == NULL_INDEX).astype(np.int8)
        return np.where(self.truth == self.predicted, np.int8(-1), block)

    @cached_property
    def part(self) -> NDArray[np.int8]:
        """The index into PARTS."""
        return np.select(
            [self.truth == NULL_INDEX, self.predicted == NULL_INDEX, self.truth == self.predicted],
            [
                terms.PART_OF_FALSE_POSITIVE[self.predicted_place],
                terms.PART_OF_FALSE_NEGATIVE[self.truth_place],
                np.int8(PARTS.index("correct")),
            ],
            np.int8(PARTS.index("substitution")),
        )

    @property
    def is_shifted_boundary(self) -> NDArray[np.bool_]:
        """Whether it is the cell OU of substitution: two activities meet at another time."""
        in_cell = self.cell == terms.CELLS.index("OU")
        return in_cell & (self.block == terms.BLOCKS.index("substitution"))


@dataclass(frozen=True, eq=False)
class Segments(ErrorColumns, Stretches):
    """Maximal stretches in which neither side changes."""


@dataclass(frozen=True, eq=False)
class Events(Stretches):
    """One side's maximal runs of one class, NULL included."""

    label: NDArray[np.int32]
    outcome: NDArray[np.int8]
    """The index into TRUTH_OUTCOMES or PREDICTED_OUTCOMES."""
    misfilled: NDArray[np.bool_]
    """Whether it has a partner and yet its first or last segment does not match."""


@dataclass(frozen=True, eq=False)
class TruthEvents(Events):
    matched_us: NDArray[np.int64]
    prevails: NDArray[np.bool_]
    """Whether its own class is predicted over it for longer than any other, NULL included."""
    overlap: NDArray[np.float64]
    """Its best intersection over union with a predicted event that has no better partner."""
