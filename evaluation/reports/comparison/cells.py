"""Numbers that read differently from a plain score, but stay plain numbers in a spreadsheet."""

from typing import Literal, NamedTuple

from evaluation.reports.comparison.compared import BETTER_WAY, less
from evaluation.reports.grid import Cell, show
from evaluation.reports.markup import Markup
from evaluation.reports.measure_grids import HEADLINE_UNITS

_SMALLEST_P = 0.001


class Difference(Cell):
    """Signed. One of shares is in percentage points."""

    def __str__(self) -> str:
        if not self.value:
            return "–" if self.value is None else "0"
        size = show(abs(self.value), self.unit).replace("%", " pt")
        if size.startswith("<"):
            size = f"{100 * abs(self.value):.2f} pt"
        return f"{'+' if self.value > 0 else '−'}{size}"


class PValue(Cell):
    def __str__(self) -> str:
        if self.value is not None and self.value < _SMALLEST_P:
            return f"<{_SMALLEST_P}"
        return show(self.value, "ratio")


class Standing(NamedTuple):
    """A headline score in words, with its change from another."""

    text: str
    change: str
    way: Literal["better", "worse", ""]


def standing(measure: str, value: float | None, reference: float | None) -> Standing:
    unit, change = HEADLINE_UNITS[measure], less(value, reference)
    if not change:
        return Standing(show(value, unit), "" if change is None else "±0", "")
    is_better = change * BETTER_WAY[measure] > 0
    return Standing(
        show(value, unit), str(Difference(change, unit)), "better" if is_better else "worse"
    )


class ComparisonMarkup(Markup):
    def tint(self, cell: Cell) -> str:
        """Only differences of errors are shaded, so more is worse."""
        if isinstance(cell, Difference):
            return "--more-error" if (cell.value or 0) > 0 else "--less-error"
        return super().tint(cell)
