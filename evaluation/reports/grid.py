"""A table of numbers in which each cell knows the moments behind it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, groupby
from typing import Literal, NamedTuple

from evaluation.reports.glossary import TERMS
from evaluation.scoring.selection import Selection

Unit = Literal["seconds", "count", "share", "ratio"]


class Heading(NamedTuple):
    text: str
    term: str = ""
    """Its key in the glossary."""
    group: str = ""
    """Spans the neighbouring headings that have the same."""

    @classmethod
    def of(cls, term: str, group: str = "") -> "Heading":
        return cls(TERMS[term].title, term, group)

    @property
    def kind(self) -> str:
        return TERMS[self.term].kind if self.term else ""

    def __str__(self) -> str:
        return f"{self.group}: {self.text}" if self.group else self.text


class Cell(NamedTuple):
    value: float | None
    unit: Unit
    selection: Selection | None = None
    term: str = ""
    """The cell's own name in the glossary, such as IU."""
    kind: str = ""
    """The part of the breakdown to which it counts."""
    text: str = ""
    """Words that stand in place of a number."""

    @classmethod
    def of_text(cls, text: str) -> "Cell":
        return cls(None, "count", text=text)

    @property
    def is_right(self) -> bool:
        return self.kind == "correct"

    def __str__(self) -> str:
        return self.text or show(self.value, self.unit)


@dataclass(frozen=True)
class Grid:
    title: str
    corner: str
    """What the rows are."""
    columns: Sequence[Heading]
    rows: Sequence[Heading]
    cells: Sequence[Sequence[Cell | None]]
    """None where a combination cannot occur."""
    heat: bool = False
    """Whether the cells are alike enough to be shaded by their size."""

    def heat_of(self, cell: Cell) -> float:
        """Return a shade from 0 to 1. Right time and wrong time each have their own peak."""
        return round((abs(cell.value or 0) / (self._peaks[cell.is_right] or 1)) ** 0.5, 3)

    @cached_property
    def _peaks(self) -> list[float]:
        peaks = [0.0, 0.0]
        for cell in (cell for row in self.cells for cell in row if cell):
            peaks[cell.is_right] = max(peaks[cell.is_right], abs(cell.value or 0))
        return peaks

    def units_in(self, column: int) -> set[Unit]:
        return {cell.unit for row in self.cells if (cell := row[column])}


def heading_groups(headings: Sequence[Heading]) -> dict[int, tuple[str, int]]:
    """Return each group's name and size, by the index at which it starts."""
    found, first = {}, 0
    for name, members in groupby(heading.group for heading in headings):
        found[first] = name, len(list(members))
        first += found[first][1]
    return found


def show(value: float | None, unit: Unit) -> str:
    """Round for reading, but never so far that something looks like nothing."""
    if value is None:
        return "–"
    if unit == "count":
        return f"{value:,.0f}"
    if unit == "ratio":
        return f"{value:.3f}"
    if unit == "share":
        return "<0.1%" if 0 < value < 0.0005 else f"{value:.1%}"
    if 0 < abs(value) < 0.0005:
        return f"{value:.6f} s"
    digits = 0 if not value else 3 if abs(value) < 0.1 else 2 if abs(value) < 10 else 1
    return f"{value:,.{digits}f} s"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(names: Sequence[str], most: int = 3) -> str:
    return ", ".join([*names[:most], *["…"] * (len(names) > most)])


def round_step(least: float) -> float:
    """Return the smallest of 0.01, 0.02, 0.05, 0.1 and so on that is at least this."""
    steps = (factor * 10.0**power for power in count(-2) for factor in (1, 2, 5))
    return next(step for step in steps if step >= least)
