"""Numbers that read differently from a plain score, but stay plain numbers in a spreadsheet."""

from evaluation.reports.grid import Cell, show
from evaluation.reports.markup import Markup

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


class ComparisonMarkup(Markup):
    def tint(self, cell: Cell) -> str:
        """Only differences of errors are shaded, so more is worse."""
        if isinstance(cell, Difference):
            return "--more-error" if (cell.value or 0) > 0 else "--less-error"
        return super().tint(cell)
