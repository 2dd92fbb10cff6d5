"""The rows and cells of a label file that is a table, however it was saved."""

import csv
import io
import re
from collections.abc import Iterable, Sequence

from annotations.core import dialect
from annotations.core.dialect import Row
from harweb.spreadsheet_text import guard

HEAD_ROWS = 200
"""How far down a header or the first row of data may stand."""


def split_rows(text: str, separator: str = "") -> list[Row]:
    """Return the rows that hold anything, with their cells stripped."""
    head = [line for line in text.split("\n", HEAD_ROWS)[:HEAD_ROWS] if not line.startswith("\\")]
    separator = dialect.SEPARATORS.get(separator) or dialect.find_separator(head)
    if separator == dialect.BLANKS:
        worded = [line.split() for line in head if line.strip()]
        if 2 * sum(any(map(dialect.is_value, cells[:2])) for cells in worded) < len(worded):
            separator = "\t"  # The blanks lie inside names.
    rows = dialect.split_rows(text, separator)
    if separator == dialect.BLANKS:
        for _, cells in rows:
            if [*map(dialect.is_value, cells[:3])] == [True, True, False]:
                cells[2:] = [" ".join(cells[2:])]
    return rows


def csv_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    """Return rows of text as UTF-8 CSV in which a spreadsheet runs no cell as a formula.

    >>> csv_bytes([["0", "sit, eat"]]).strip()
    b'0,"sit, eat"'
    """
    text = io.StringIO()
    csv.writer(text, lineterminator="\r\n").writerows(map(guard, row) for row in rows)
    return text.getvalue().encode()


def tabbed_bytes(rows: Iterable[Sequence[str]]) -> bytes:
    """Return rows of text between tabs, for the formats that have no quoting.

    A tab or a line break in a cell becomes a space.

    >>> tabbed_bytes([["0", "walk"]]).split()
    [b'0', b'walk']
    """
    return "".join("\t".join(map(_tabbed_cell, row)) + "\n" for row in rows).encode()


def _tabbed_cell(text: str) -> str:
    """Leave a name as it is, unless reading would take its first mark away."""
    text = re.sub(r"[\t\r\n]", " ", text)
    if text.startswith('"'):
        return '"' + text.replace('"', '""') + '"'
    return guard(text) if text.startswith("'") else text
