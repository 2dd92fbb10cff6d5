"""Turn pieces of a text table into typed columns.

polars parses a clean piece in one call. A piece that it rejects is taken as text and cleaned
column by column, and as a last resort line by line, which can name the row at fault.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from annotations.core.dialect import BLANKS, is_value, iter_rows, split_line
from annotations.core.headings import filled_width
from annotations.core.numbers import BLANK_GROUPING, MISSING, is_missing, is_number, number_pattern
from annotations.core.text import decode
from annotations.signals.reading import Remarks
from annotations.signals.tables.layout import TableLayout, pad
from annotations.signals.tables.table import Batch, ColumnTypes
from harweb.errors import InputError


@dataclass(frozen=True)
class CellParser:
    layout: TableLayout
    separator: str
    marks: Mapping[int, str]
    types: ColumnTypes
    remarks: Remarks

    def parse(self, piece: bytes, first_line: int) -> tuple[Batch, int]:
        """Take whole lines of UTF-8. Return their rows, and how many lines there were."""
        piece = self._regular(piece)
        marks = {self.marks.get(c, ".") for c, kind in self.types.items() if kind != pl.String}
        typed = "," not in marks or (marks == {","} and b"." not in piece)
        for types in (self.types, {}) if typed else ({},):
            frame = self._by_polars(piece, types, decimal_comma="," in marks)
            if frame is not None:
                try:
                    return self._typed(_without_empty_rows(frame, first_line)), frame.height
                except InputError:
                    break
        return self._typed(self._by_lines(piece, first_line)), piece.count(b"\n")

    def trim_end(self, piece: bytes, first_line: int) -> bytes:
        """Drop a footer, and a last row that was cut short, from the file's last piece."""
        lines = piece.rstrip(b"\x00\x1a").rsplit(b"\n", 30)
        number = first_line + piece.count(b"\n")
        unended = True
        while len(lines) > 1 or (lines and first_line != self.layout.first_line):
            text = lines[-1].decode(errors="replace").rstrip("\r")
            cells = split_line(text.rstrip(";") if self.separator == "," else text, self.separator)
            if any(cells) and not self.layout.is_comment(cells):
                if self._is_footer(cells):
                    self.remarks.count("this is no row of samples, and was left out.", number)
                elif len(cells) < self.layout.shortest or (unended and self._is_cut(text, cells)):
                    self.remarks.warn(f"The last row ({number}) is truncated and was dropped.")
                    lines.pop()
                    break
                else:
                    break
            lines.pop()
            number, unended = number - 1, False
        return b"\n".join(lines) + b"\n" if lines else b""

    def _is_footer(self, cells: Sequence[str]) -> bool:
        is_text = not (is_missing(cells[0]) or any(map(str.isdigit, cells[0])))
        return (is_text and 0 in self.layout.value_columns) or not (
            self.layout.is_data(cells) or any(map(str.isdigit, cells[0]))
        )

    def _is_cut(self, text: str, cells: Sequence[str]) -> bool:
        """With no line end to vouch for it, the last cell has to look like those above it."""
        last, column = cells[-1], len(cells) - 1
        if text.count('"') % 2:
            return True
        if column >= len(self.layout.names):
            return False
        above = [row[column] for row in self.layout.head[:-1]]
        if column not in self.layout.value_columns:
            return last not in above and any(cell.startswith(last) for cell in above)
        if not is_value(last) or last[-1] in ".,":
            return last not in above and not (len(last) > 1 and is_missing(last))
        mark = self.marks.get(column, ".")
        decimals = {len(cell.partition(mark)[2]) for cell in above}
        return (
            len(above) > 40 and len(decimals) == 1 and len(last.partition(mark)[2]) < min(decimals)
        )

    def _regular(self, piece: bytes) -> bytes:
        if self.separator == BLANKS and b'"' not in piece:
            padded = (b"  ", b"\t", b"\n ", b" \n", b" \r")
            if piece.startswith(b" ") or any(padding in piece for padding in padded):
                return b"\n".join(b" ".join(line.split()) for line in piece.split(b"\n"))
        if self.separator == "," and piece[:4096].count(b";") and piece.rstrip().endswith(b";"):
            return piece.replace(b";\r\n", b"\n").replace(b";\n", b"\n")
        return piece

    def _by_polars(
        self, piece: bytes, types: ColumnTypes, decimal_comma: bool
    ) -> pl.DataFrame | None:
        separator, named = self.separator.encode(), len(self.layout.names)
        first_line = piece[: piece.find(b"\n")].decode(errors="replace")
        width = len(split_line(first_line, self.separator))
        if width < named or len(separator) > 1:
            return None
        try:
            frame = pl.read_csv(
                piece,
                has_header=False,
                separator=self.separator,
                schema={str(column): types.get(column, pl.String) for column in range(width)},
                decimal_comma=decimal_comma,
            )
        except pl.exceptions.PolarsError:
            return None
        if any(frame[:, column].null_count() < frame.height for column in range(named, width)):
            return None
        # polars pads short rows and takes comments for text, both without a word.
        if frame[:, named - 1].null_count():
            blank = piece.count(b"\n\n") + piece.count(b"\n\r\n")
            if piece.count(separator) != (width - 1) * (frame.height - blank):
                return None
        first = frame[:, 0]
        if first.dtype == pl.String and first.str.contains("^(#|//|%)").any():
            return None
        return frame[:, :named]

    def _by_lines(self, piece: bytes, first_line: int) -> Batch:
        layout, width = self.layout, len(self.layout.names)
        try:
            text = piece.decode()
        except UnicodeDecodeError:
            decoded = decode(piece)
            self.remarks.warn(decoded.warning)
            text = decoded.text
        lines = text.replace("\x00", "").replace("\r", "").replace("\ufeff", "").split("\n")
        numbers, rows = [], []
        for number, cells in iter_rows(lines, self.separator, first_line):
            filled = filled_width(cells)
            if not filled or layout.is_comment(cells):
                continue
            if cells[:filled] in layout.header_rows:
                self.remarks.count("the header comes again, and was left out.", number)
                continue
            if filled < layout.shortest and not layout.is_data(cells):
                self.remarks.count("this is no row of samples, and was left out.", number)
                continue
            if filled > width:
                raise InputError(
                    f"This row has {filled} cells, but the table has {width} columns. "
                    "Mend or delete the row, and put quotes round text that holds the separator.",
                    row=number,
                )
            if len(cells) < layout.shortest:
                self.remarks.count("the row is short, so its last values are missing.", number)
            numbers.append(number)
            rows.append(pad(cells, width))
        columns = {str(column): [row[column] for row in rows] for column in self.types}
        frame = pl.DataFrame(columns, schema=dict.fromkeys(columns, pl.String))
        return Batch(frame, np.array(numbers, dtype=np.int64))

    def _typed(self, batch: Batch) -> Batch:
        columns = [
            batch[column]
            if batch[column].dtype == kind
            else to_numbers(batch, column, self.layout.names[column], self.marks.get(column, "."))
            for column, kind in self.types.items()
        ]
        return Batch(pl.DataFrame(columns), batch.rows)


def to_numbers(batch: Batch, column: int, name: str, mark: str = ".") -> pl.Series:
    """Parse a column of text. A cell that is no number and no mark for none is an error."""
    cells = batch[column].str.strip_chars()
    if mark == ".":
        numbers = cells.cast(pl.Float64, strict=False)
    else:
        swapped = cells.str.replace(".", "?", literal=True).str.replace(",", ".", literal=True)
        numbers = swapped.cast(pl.Float64, strict=False)
    places = (numbers.is_null() & cells.is_not_null()).arg_true()
    if not len(places):
        return numbers
    odd = cells.gather(places).str.to_lowercase()
    switches = odd.is_in(["true", "false"])
    wrong = ~(odd.str.contains(number_pattern(mark)) | odd.is_in(list(MISSING)) | switches)
    if wrong.any():
        place = places[int(wrong.arg_true()[0])]
        way_out = (
            "has another decimal mark than the first rows. Name the mark with --decimal."
            if is_number(cells[place])
            else "is not a number. Mend or empty it, or leave the column out with --skip-column."
        )
        raise InputError(
            f"“{cells[place][:40]}” in the column “{name}” {way_out}",
            row=int(batch.rows[place]),
        )
    grouping = BLANK_GROUPING + ("," if mark == "." else ".")
    plain = odd.str.replace_all(f"[{grouping}]", "")
    plain = plain.str.replace_many([",", "−", "true", "false"], [".", "-", "1", "0"])
    return numbers.scatter(places, plain.cast(pl.Float64, strict=False))


def _without_empty_rows(frame: pl.DataFrame, first_line: int) -> Batch:
    batch = Batch(frame, np.arange(first_line, first_line + frame.height))
    first = frame[:, 0]
    if not first.null_count() and (first.dtype != pl.String or (first > " ~").all()):
        return batch
    filled = pl.any_horizontal(
        pl.col(name).str.strip_chars().fill_null("") != ""
        if kind == pl.String
        else pl.col(name).is_not_null()
        for name, kind in frame.schema.items()
    )
    return batch.take(frame.select(filled).to_series().arg_true().to_numpy())
