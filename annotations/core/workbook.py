"""The cells of a spreadsheet as text. It brings polars, so import it where it is needed."""

import fastexcel
import polars as pl

from harweb import limits
from harweb.errors import InputError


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
