"""Grids as LaTeX tables that pdfLaTeX, XeLaTeX and LuaLaTeX all compile, whatever names hold."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

from evaluation.reports.grid import Grid, heading_groups

_ROWS_A_TABLE = 40
"""A table cannot run over a page's end, so a longer one is continued in another."""
_TABLES_A_BATCH = 30
"""LaTeX fails when about fifty wait for a place."""

_ESCAPES = {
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
    "≥": r"$\geq$",
    "≤": r"$\leq$",
}
_IN_EVERY_ENGINE = frozenset(
    "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿĀāĂăĆćĈĉĊċČčĎďĒēĖėĚěĞğĢģĪīİıĶķĹĺĻļ"
    "ĽľŁłŃńŅņŇňŌōŐőŒœŔŕŘřŚśŞşŠšŢţŤťŪūŮůŰűŸŹźŻżŽžȘșȚț¡¿§°±²³µ·×€–—‘’“”…"
)


def latex_tables(grids: Sequence[Grid], caption: str = "", comments: Sequence[str] = ()) -> str:
    """`caption` is added to each table's title."""
    tables = [_table(piece, caption) for grid in grids for piece in _pieces(grid)]
    for place in range(_TABLES_A_BATCH, len(tables), _TABLES_A_BATCH):
        tables[place] = f"\\clearpage\n{tables[place]}"
    head = [r"% Needs \usepackage{booktabs}", *(f"% {_printable(each)}" for each in comments)]
    return "\n".join([*head, "", *tables])


def _pieces(grid: Grid) -> Iterator[Grid]:
    for first in range(0, len(grid.rows) or 1, _ROWS_A_TABLE):
        rows = slice(first, first + _ROWS_A_TABLE)
        title = grid.title + " (continued)" * bool(first)
        yield replace(grid, title=title, rows=grid.rows[rows], cells=grid.cells[rows])


def _table(grid: Grid, caption: str) -> str:
    def row(*texts: object) -> str:
        return " & ".join(_text(str(text)) for text in texts) + r" \\"

    spans = "".join(
        rf" & \multicolumn{{{size}}}{{c}}{{{_text(name)}}}"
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
        rf"  \caption{{{_text('. '.join(filter(None, [grid.title, caption])))}}}",
        rf"  \begin{{tabular}}{{l{'r' * len(grid.columns)}}}",
        *(f"    {line}" for line in body),
        r"  \end{tabular}",
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text)


def _text(text: str) -> str:
    runs = groupby(unicodedata.normalize("NFC", _printable(text)), _is_in_every_engine)
    escaped = "".join(
        "".join(_ESCAPES.get(each, each) for each in run) if is_safe else _by_engine("".join(run))
        for is_safe, run in runs
    )
    return re.sub("-(?=-)", "-{}", escaped)


def _is_in_every_engine(letter: str) -> bool:
    return letter.isascii() or letter in _ESCAPES or letter in _IN_EVERY_ENGINE


def _by_engine(letters: str) -> str:
    """pdfLaTeX would stop at these, so it alone gets their base letters or code points."""
    bases = (unicodedata.normalize("NFKD", each)[0] for each in letters)
    stand_in = "".join(
        base if base.isascii() and base.isalnum() else f"[U+{ord(each):04X}]"
        for each, base in zip(letters, bases, strict=True)
    )
    return rf"{{\ifdefined\Umathcode {letters}\else {stand_in}\fi}}"
