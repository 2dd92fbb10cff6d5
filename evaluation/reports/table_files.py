"""Grids as CSV, XLSX and LaTeX. Users' text stays text in each."""

import csv
import io
import re
from collections.abc import Sequence
from typing import Any

from evaluation.reports.grid import Grid, heading_groups
from harweb.spreadsheet_text import guard

_NUMBER_FORMATS = {"seconds": "#,##0.000", "count": "#,##0", "share": "0.0%", "ratio": "0.000"}
_LONGEST_SHEET_NAME = 31
_WIDEST_COLUMN = 48

_LATEX = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[*`"},  # These would join the "\\" or "!" before them.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "→": r"$\rightarrow$",
    "↓": r"$\downarrow$",
    "′": "$'$",
    "−": "$-$",
}


def table_file(grids: Sequence[Grid], suffix: str) -> bytes:
    return _WRITERS[suffix](grids)


def _header(grid: Grid) -> list[str]:
    """Bare numbers need their unit above them."""
    titles = (
        f"{heading} (s)" if grid.units_in(column) == {"seconds"} else str(heading)
        for column, heading in enumerate(grid.columns)
    )
    return [grid.corner, *titles]


def _csv(grids: Sequence[Grid]) -> bytes:
    """One table is plain CSV. Several each get a title above and an empty row below."""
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


def _xlsx(grids: Sequence[Grid]) -> bytes:
    from xlsxwriter import Workbook

    content = io.BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        formats = {unit: book.add_format({"num_format": f}) for unit, f in _NUMBER_FORMATS.items()}
        for number, grid in enumerate(grids, start=1):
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


def _latex(grids: Sequence[Grid]) -> bytes:
    tables = "\n".join(map(_latex_table, grids))
    return f"% Needs \\usepackage{{booktabs}}\n\n{tables}".encode(errors="replace")


def _latex_table(grid: Grid) -> str:
    def row(*texts: object) -> str:
        return " & ".join(_latex_text(str(text)) for text in texts) + r" \\"

    spans = "".join(
        rf" & \multicolumn{{{size}}}{{c}}{{{_latex_text(name)}}}"
        for name, size in heading_groups(grid.columns).values()
    )
    body = [
        r"\toprule",
        *([rf"{spans.strip()} \\"] if any(column.group for column in grid.columns) else []),
        row(grid.corner, *(column.text for column in grid.columns)),
        r"\midrule",
        *(
            row(heading, *(cell or "" for cell in cells))
            for heading, cells in zip(grid.rows, grid.cells, strict=True)
        ),
        r"\bottomrule",
    ]
    lines = [
        r"\begin{table}",
        r"  \centering",
        rf"  \caption{{{_latex_text(grid.title)}}}",
        rf"  \begin{{tabular}}{{l{'r' * len(grid.columns)}}}",
        *(f"    {line}" for line in body),
        r"  \end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _latex_text(text: str) -> str:
    escaped = "".join(_LATEX.get(each, each) if each.isprintable() else " " for each in text)
    return re.sub("-(?=-)", "-{}", escaped)


_WRITERS = {"csv": _csv, "xlsx": _xlsx, "tex": _latex}
TABLE_SUFFIXES = tuple(_WRITERS)
