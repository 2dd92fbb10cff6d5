"""The Segment Error Table in its four views. Rows are the prediction and columns the truth."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from evaluation.reports.grid import Cell, Grid, Heading, Unit
from evaluation.reports.study import Study
from evaluation.scoring.selection import Selection
from evaluation.scoring.terms import CELLS, NULL_NAME, PART_OF_LETTER, ratio

VIEWS = {"basic": "Basic", "full": "Full", "reduced": "Reduced", "multi-class": "Multi-class"}

_CORNER = "Prediction ↓ truth →"

Amounts = Mapping[str, Mapping[str, float]]
"""Segments and seconds by cell."""


def segment_error_table(study: Study, view: str = "reduced", unit: Unit = "seconds") -> Grid:
    table = _Table(study, f"Segment Error Table, {VIEWS[view].lower()}", unit)
    builders: dict[str, Callable[[], Grid]] = {
        "basic": table.basic,
        "full": table.full,
        "reduced": table.reduced,
        "multi-class": table.multi_class,
    }
    return builders[view]()


def _letters(letters: str, group: str = "") -> list[Heading]:
    return [Heading(f"{x} {PART_OF_LETTER[x]}", PART_OF_LETTER[x], group) for x in letters]


def _kind(block: str, cell: str) -> str:
    letter = {"false_positive": cell[0], "false_negative": cell[-1]}.get(block)
    return PART_OF_LETTER[letter] if letter else block


@dataclass(frozen=True)
class _Table:
    study: Study
    title: str
    unit: Unit

    def basic(self) -> Grid:
        cells = [self._row(self.study.document["set_basic"], "", letter) for letter in "IOM"]
        return Grid(self.title, _CORNER, _letters("DUF"), _letters("IOM"), cells, heat=True)

    def full(self) -> Grid:
        blocks = self.study.document["set"]

        def row(block: str, letter: str) -> list[Cell | None]:
            return self._row(blocks[block], block, letter)

        cells = [row("substitution", x) + row("false_positive", x) for x in "IOM"]
        cells += [[*row("false_negative", x), None, None, None] for x in "IOM"]
        columns = _letters("DUF", "True activity") + _letters("DUF", "True NULL")
        rows = _letters("IOM", "Predicted activity") + _letters("IOM", "Predicted NULL")
        return Grid(self.title, _CORNER, columns, rows, cells, heat=True)

    def reduced(self) -> Grid:
        blocks = self.study.document["set_reduced"]

        def summed(block: str, letter: str) -> Cell:
            return self._cell(blocks[block], Selection(block=block, cell=letter), block)

        cells = [
            [*self._row(blocks["substitution"], "substitution", x), summed("false_positive", x)]
            for x in "IOM"
        ]
        cells.append([*(summed("false_negative", x) for x in "DUF"), None])
        columns = [*_letters("DUF"), Heading(NULL_NAME, "false_positive")]
        rows = [*_letters("IOM"), Heading(NULL_NAME, "false_negative")]
        return Grid(self.title, _CORNER, columns, rows, cells, heat=True)

    def multi_class(self) -> Grid:
        """Give each pair of classes that has any error a row, the costliest first."""
        pairs = [
            (true, predicted, amounts)
            for true, by_prediction in self.study.document["set_multi_class"].items()
            for predicted, amounts in by_prediction.items()
        ]
        pairs.sort(key=lambda pair: -sum(cell["seconds"] for cell in pair[2].values()))
        cells = []
        for true, predicted, amounts in pairs:
            blocks = {true: "false_positive", predicted: "false_negative"}
            block = blocks.get(NULL_NAME, "substitution")
            selections = [Selection(cell=cell, truth=true, predicted=predicted) for cell in CELLS]
            cells.append(
                [
                    self._cell(amounts, selection, block)._replace(term="")
                    for selection in selections
                ]
            )
        rows = [Heading(f"{true} → {predicted}") for true, predicted, _ in pairs]
        columns = [Heading(cell, cell) for cell in CELLS]
        return Grid(self.title, "Truth → prediction", columns, rows, cells, heat=True)

    def _row(self, amounts: Amounts, block: str, letter: str) -> list[Cell | None]:
        return [
            self._cell(amounts, Selection(block=block, cell=cell), block) if cell in CELLS else None
            for cell in (letter + other for other in "DUF")
        ]

    def _cell(self, amounts: Amounts, selection: Selection, block: str) -> Cell:
        seconds, segments = amounts[selection.cell]["seconds"], amounts[selection.cell]["segments"]
        values = {"count": segments, "share": ratio(seconds, self.study.score.duration)}
        term = PART_OF_LETTER.get(selection.cell, selection.cell)
        return Cell(
            values.get(self.unit, seconds), self.unit, selection, term, _kind(block, selection.cell)
        )
