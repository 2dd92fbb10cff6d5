"""How a text table parts its cells. Shared by sensor tables and label files; quick to import."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from annotations.core.dates import parse_moment
from annotations.core.numbers import is_number, resembles_number
from harweb.errors import InputError

BLANKS = " "
"""The separator that stands for any run of spaces and tabs."""

SEPARATORS = {"tab": "\t", "semicolon": ";", "pipe": "|", "comma": ",", "space": BLANKS}
COMMENT_MARKS = ("#", "//", "%")
_DECLARED = re.compile(r"""^"?sep=(.|\\t)"?[,;\t]*$""", re.IGNORECASE)


class Row(NamedTuple):
    """One row of a table, its cells trimmed. `Row(3, ["0.5", "walk"]).cell(7)` is ""."""

    number: int
    """The line that the row starts on, counted from 1."""
    cells: list[str]

    def cell(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    @property
    def is_comment(self) -> bool:
        """A mark alone is not enough, since a label may be called #1."""
        return self.cells[0].startswith(("# ", "% ", "//", "##"))


def is_value(cell: str) -> bool:
    """Whether a cell holds a number, a date or a time."""
    return is_number(cell) or (any(map(str.isdigit, cell)) and parse_moment(cell) is not None)


def split_rows(text: str, separator: str = "") -> list[Row]:
    """Split decoded text into trimmed cells, leaving out empty rows and a `sep=` line."""
    lines = text.split("\n")
    separator = SEPARATORS.get(separator, separator) or find_separator(lines[:2000])
    if _DECLARED.match(lines[0]):
        lines[0] = ""
    return [row for row in iter_rows(lines, separator) if any(row.cells)]


def iter_rows(lines: Sequence[str], separator: str, first_number: int = 1) -> Iterator[Row]:
    """Yield every row. A quoted cell may span a few lines; a quote never closed is just text."""
    if separator != BLANKS and _are_bare(lines, separator):
        split = [line.split(separator) for line in lines]
        yield from map(Row._make, enumerate(split, first_number))
        return
    place = 0
    while place < len(lines):
        taken = 1
        if lines[place].count('"') % 2 and re.search(rf'(^|[{separator}]) *"[^"]*$', lines[place]):
            following = enumerate(lines[place + 1 : place + 20], 2)
            closing = next(((n, line) for n, line in following if line.count('"') % 2), None)
            if closing and re.match(rf'(?:[^"]|"")*" *($|[{separator}])', closing[1]):
                taken = closing[0]
        line = lines[place] if taken == 1 else "\n".join(lines[place : place + taken])
        try:
            yield Row(first_number + place, split_line(line, separator))
        except csv.Error:
            problem = "A quoted cell is too long to be read. Check the quotation marks."
            raise InputError(problem, row=first_number + place) from None
        place += taken


def _are_bare(lines: Sequence[str], separator: str) -> bool:
    """Whether no cell needs unquoting or trimming."""
    text = separator.join(lines)
    cells = text.replace(separator, "_")
    has_padding = f" {separator}" in text or f"{separator} " in text or text != text.strip(" ")
    return cells.isprintable() and '"' not in cells and not has_padding


def split_line(line: str, separator: str) -> list[str]:
    if '"' not in line or line.count('"') % 2:
        if separator == BLANKS:
            return line.split()
        return [cell.strip() for cell in line.split(separator)]
    if separator == BLANKS:
        line = line.replace("\t", " ").strip()
    cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    return [cell.strip() for cell in cells]


def find_separator(lines: Sequence[str]) -> str:
    """Return the separator that leaves the most text in whole numbers, dates and times."""
    filled = [line[:4000] for line in lines if line.strip(' \t,;|"')]
    body = [line for line in filled if not line.startswith(COMMENT_MARKS)] or filled
    # Preambles stand at the top, and the very last line may be cut short.
    sample = body[len(body) // 2 : -1] if len(body) > 6 else body
    sample = sample[:: max(len(sample) // 25, 1)]
    scores = {separator: _score(sample, separator) for separator in SEPARATORS.values()}
    if lines and (declared := _DECLARED.match(lines[0])):
        separator = declared[1].replace("\\t", "\t")
        # A spreadsheet keeps the line when it saves with another separator.
        if separator not in '"\\^]' and _score(sample, separator) >= max(scores.values()) - 0.2:
            return separator
    best = max(scores, key=lambda separator: round(scores[separator], 2))
    return best if scores[best] else ","


def _is_whole(cell: str) -> bool:
    return is_value(cell) or (" " in cell and resembles_number(cell))


def _score(lines: Sequence[str], separator: str) -> float:
    if separator != BLANKS and not any(separator in line for line in lines):
        return 0.0
    rows = [split_line(line, separator) for line in lines]
    widths = Counter(len(row) for row in rows if len(row) > 1)
    if widths.total() * 2 < len(rows) or not widths:
        return 0.0
    cells = [cell for row in rows if len(row) > 1 for cell in row]
    if separator == BLANKS and all(is_value(line.strip()) for line in lines if ":" in line):
        cells = [] if any(":" in line for line in lines) else cells
    # Each value also earns its separator, so that a split inside a number gains nothing.
    in_values = sum(len(cell) + 1 for cell in cells if _is_whole(cell.rstrip(";")))
    bare = (re.sub(rf"\s*[{separator}]\s*", separator, line.replace('"', "")) for line in lines)
    share = in_values / sum(len(line) + 1 for line in bare)
    evenness = max(widths.values()) / len(rows)
    # Blanks also part words, and a date from its time, so they have to do clearly better.
    return share + 0.2 * evenness - (0.15 if separator == BLANKS else 0.0)
