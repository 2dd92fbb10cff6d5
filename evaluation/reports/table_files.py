"""Grids as CSV, XLSX and LaTeX. Users' text stays text in each."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from evaluation.reports.grid import Cell, Grid, Heading
from evaluation.reports.latex import latex_tables
from harweb.spreadsheet_text import guard

_NUMBER_FORMATS = {"seconds": "#,##0.000", "count": "#,##0", "share": "0.0%", "ratio": "0.000"}
_LONGEST_SHEET_NAME = 31
_WIDEST_COLUMN = 48


@dataclass(frozen=True)
class Notes:
    """What a file must say itself, since it travels without its page. Each is a sentence."""

    filters: str = ""
    cautions: Sequence[str] = ()

    def __iter__(self) -> Iterator[str]:
        return filter(None, (self.filters, *self.cautions))

    def grids(self) -> list[Grid]:
        rows = [*map(Heading, self)]
        return [Grid("Notes", "Note", [], rows, [[] for _ in rows])] if rows else []


NO_NOTES = Notes()


def table_file(grids: Sequence[Grid], suffix: str, notes: Notes = NO_NOTES) -> bytes:
    return _WRITERS[suffix](grids, notes)


def with_filters(records: Grid, filters: str) -> Grid:
    """State the filters in one more column, for a list whose columns are read by name."""
    if not filters:
        return records
    cells = [[*row, Cell.of_text(filters)] for row in records.cells]
    return replace(records, columns=[*records.columns, Heading("filters")], cells=cells)


def _header(grid: Grid) -> list[str]:
    """Bare numbers need their unit above them."""
    titles = (
        f"{heading} (s)" if grid.units_in(column) == {"seconds"} else str(heading)
        for column, heading in enumerate(grid.columns)
    )
    return [grid.corner, *titles]


def _csv(grids: Sequence[Grid], notes: Notes) -> bytes:
    """One table is plain CSV. Several each get a title above and an empty row below."""
    if len(grids) > 1:
        grids = [*grids, *notes.grids()]
    elif notes.filters:
        # The corner is the one place where a note changes neither the rows nor the columns.
        grids = [replace(g, corner=f"{g.corner} ({notes.filters})".strip()) for g in grids]
    text = io.StringIO()
    writer = csv.writer(text)
    for grid in grids:
        rows: list[list[Any]] = [_header(grid)]
        rows += [
            [str(heading), *(cell and (cell.text or cell.value) for cell in cells)]
            for heading, cells in zip(grid.rows, grid.cells, strict=True)
        ]
        for row in [[grid.title], *rows, []] if len(grids) > 1 else rows:
            writer.writerow(guard(each) if isinstance(each, str) else each for each in row)
    return text.getvalue().encode("utf-8-sig", "replace")  # Excel needs the mark to read UTF-8.


def _xlsx(grids: Sequence[Grid], notes: Notes) -> bytes:
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        formats = {unit: book.add_format({"num_format": f}) for unit, f in _NUMBER_FORMATS.items()}
        for number, grid in enumerate([*grids, *notes.grids()], start=1):
            sheet = book.add_worksheet(_sheet_name(f"{number} {grid.title}"))
            for column, title in enumerate(_header(grid)):
                _write_text(sheet, 0, column, title, bold)
                sheet.set_column(column, column, _column_width([title]))
            sheet.set_column(0, 0, _column_width([grid.corner, *map(str, grid.rows)]))
            sheet.freeze_panes(1, 1)
            for row, (heading, cells) in enumerate(zip(grid.rows, grid.cells, strict=True), 1):
                _write_text(sheet, row, 0, str(heading), bold)
                for column, cell in enumerate(cells, start=1):
                    if cell and cell.text:
                        _write_text(sheet, row, column, cell.text)
                    elif cell and cell.value is not None:
                        sheet.write_number(row, column, cell.value, formats[cell.unit])
    return content.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, *look: Any) -> None:
    if text.startswith("<r>"):  # XlsxWriter would take this for its own markup, unless in pieces.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:], *look)
    else:
        sheet.write_string(row, column, text, *look)


def _sheet_name(title: str) -> str:
    return re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title)[:_LONGEST_SHEET_NAME].strip()


def _column_width(texts: Sequence[str]) -> int:
    return min(max(10, *map(len, texts)) + 2, _WIDEST_COLUMN)


def _latex(grids: Sequence[Grid], notes: Notes) -> bytes:
    return latex_tables(grids, notes.filters, [*notes]).encode(errors="replace")


_WRITERS = {"csv": _csv, "xlsx": _xlsx, "tex": _latex}
TABLE_SUFFIXES = tuple(_WRITERS)
