"""The cells of a spreadsheet as text. It brings polars, so import it where it is needed."""

import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from typing import IO, NamedTuple

import fastexcel
import polars as pl

from harweb import limits
from harweb.errors import InputError

_ROOMY_CELLS = 10_000_000
_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br=["\']([A-Z]{1,3})(\d{1,9})["\'][^>]*(?<!/)>(?!</)')
_OPEN_TAG = re.compile(rb"<table:(table|table-row|(?:covered-)?table-cell)( [^>]*)?/?>")
_REPEATS = re.compile(rb'number-(?:rows|columns)-repeated="(\d{1,12})"')


class _Extent(NamedTuple):
    """The lowest and the rightmost cell that hold a value, each as (row, column) from 1."""

    lowest: tuple[int, int] = (0, 0)
    rightmost: tuple[int, int] = (0, 0)
    filled: int = 0

    def plus(self, cells: list[tuple[int, int]]) -> "_Extent":
        rightmost = max([self.rightmost, *cells], key=lambda cell: cell[1])
        return _Extent(max([self.lowest, *cells]), rightmost, self.filled + len(cells))


def open_workbook(content: bytes) -> fastexcel.ExcelReader:
    """A sheet is loaded as a full grid, so one stray cell far away would take all memory."""
    if content.startswith(b"PK"):  # The older binary format has no room for so large a grid.
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                for extent in _extents(archive):
                    _check(extent)
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError):
            raise InputError("The workbook is damaged. Save it again as XLSX, or as CSV.") from None
    return fastexcel.read_excel(content)


def _extents(archive: zipfile.ZipFile) -> Iterator[_Extent]:
    for name in archive.namelist():
        if name.lower() == "xl/workbook.bin":
            raise InputError("This is a binary workbook. Save it as XLSX, or as CSV.")
        with archive.open(name) as file:
            if name == "content.xml":
                yield from _open_document_extents(file)
            elif name.lower().endswith(".xml") and "sheet" in name.lower():
                yield _excel_extent(file)


def _whole_tags(file: IO[bytes]) -> Iterator[bytes]:
    rest = b""
    while piece := file.read(1 << 20):
        text = rest + piece
        cut = text.rfind(b">", 0, -2) + 1
        yield text[: cut + 2]
        rest = text[cut:][-(1 << 20) :]
    yield rest


def _excel_extent(file: IO[bytes]) -> _Extent:
    """The extent that a sheet states counts empty cells too, and may be wrong."""
    extent = _Extent()
    for text in _whole_tags(file):
        cells = _CELL.findall(text)
        columns = {letters: _column_number(letters) for letters in {cell[0] for cell in cells}}
        extent = extent.plus([(int(row), columns[letters]) for letters, row in cells])
    return extent


def _open_document_extents(file: IO[bytes]) -> Iterator[_Extent]:
    extent, row, column = _Extent(), 0, 0
    for text in _whole_tags(file):
        cells: list[tuple[int, int]] = []
        for tag, attributes in _OPEN_TAG.findall(text):
            repeats = int(stated[1]) if (stated := _REPEATS.search(attributes)) else 1
            if tag == b"table":
                yield extent.plus(cells)
                extent, row, cells = _Extent(), 0, []
            elif tag == b"table-row":
                row, column = row + repeats, 0
            else:
                column += repeats
                if b"value" in attributes:
                    cells.append((row, column))
        extent = extent.plus(cells)
    yield extent


def _check(extent: _Extent) -> None:
    rows, columns = extent.lowest[0], extent.rightmost[1]
    if rows * columns > max(_ROOMY_CELLS, 20 * extent.filled):
        far = " and ".join(dict.fromkeys(map(_cell_name, (extent.lowest, extent.rightmost))))
        raise InputError(
            f"A sheet reaches to {far}, far beyond its data: {rows:,} rows by {columns:,} "
            "columns. Delete what stands there, or copy the data to a new workbook."
        )


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _cell_name(cell: tuple[int, int]) -> str:
    letters, column = "", cell[1]
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(65 + letter) + letters
    return f"{letters}{cell[0]}"


def sheet_cells(
    book: fastexcel.ExcelReader, sheet: str, most_rows: int | None = None
) -> pl.DataFrame:
    """As text, fastexcel rounds numbers and times, so each is also read as what it is."""

    def load(kind: fastexcel.DType) -> pl.DataFrame:
        loaded = book.load_sheet(sheet, header_row=None, skip_rows=0, n_rows=most_rows, dtypes=kind)
        limits.COLUMNS.check(loaded.width)
        return pl.DataFrame(loaded)

    texts = load("string")
    if texts.is_empty():
        raise InputError(f"The sheet “{sheet}” is empty. Choose another with --sheet.")
    numbers = load("float")
    has_times = any(column.str.contains(r"^\d{4}-\d\d-\d\d \d\d:").any() for column in texts)
    times = load("datetime") if has_times else None
    columns = []
    for place, column in enumerate(texts):
        is_number = column.str.contains(r"^-?\d+(\.\d+)?$") & numbers[:, place].is_not_null()
        exact = numbers[:, place].cast(pl.String).str.strip_suffix(".0")
        column = exact.zip_with(is_number.fill_null(False), column)
        if times is not None:
            moments = times[:, place].dt.to_string("%Y-%m-%d %H:%M:%S%.3f")
            # A time of day with no date is a time on a spreadsheet's day zero.
            moments = moments.str.replace(r"^1899-12-3[01] ", "")
            is_time = column.str.contains(r"^\d{4}-\d\d-\d\d \d\d:[\d:.]+$") & moments.is_not_null()
            column = moments.zip_with(is_time.fill_null(False), column)
        columns.append(column.alias(str(place)))
    return pl.DataFrame(columns)
