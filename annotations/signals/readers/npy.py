"""NumPy arrays: rows of samples, plain or with named fields. Nothing is unpickled."""

from pathlib import Path
from tokenize import TokenError

import numpy as np
import polars as pl

from annotations.signals.reading import Reading, SensorSource
from annotations.signals.tables.frames import column_names, typed_table
from annotations.signals.tables.streams import read_table
from annotations.signals.tables.table import shape_of
from harweb import limits
from harweb.errors import InputError


def read(source: SensorSource, folder: Path) -> Reading:
    def read_rows(first: int, count: int) -> pl.DataFrame:
        # Mapped anew each time, so that the pages already read are let go.
        return _frame(_mapped(source)[first : first + count])

    return read_table(
        typed_table("NumPy array", read_rows, len(_mapped(source)), source), source, folder
    )


def shape(source: SensorSource) -> str:
    return shape_of(column_names(_frame(_mapped(source)[:0])), (), source.stem)


def _mapped(source: SensorSource) -> np.ndarray:
    try:
        array = np.lib.format.open_memmap(source.path, mode="r")
    except (ValueError, SyntaxError, TypeError, OverflowError, TokenError):
        raise InputError(
            "This is not a whole NumPy array of numbers. Arrays of Python objects are not read: "
            "save it with numpy.save(path, array.astype(float))."
        ) from None
    if array.ndim not in ((1,) if array.dtype.names else (1, 2)):
        raise InputError(
            f"The array has the shape {array.shape}. Save it as (samples, channels), "
            "without cutting it into windows."
        )
    if array.ndim == 2 and array.shape[0] <= 64 and array.shape[1] > max(4 * array.shape[0], 64):
        source.remarks.note("The array is far wider than long, so each row is taken as a channel.")
        array = array.T
    limits.COLUMNS.check(array.shape[1] if array.ndim == 2 else 1)
    return array


def _frame(rows: np.ndarray) -> pl.DataFrame:
    if rows.dtype.names:
        columns = {name: rows[name] for name in rows.dtype.names}
    else:
        columns = {str(place): column for place, column in enumerate(np.atleast_2d(rows.T))}
    return pl.DataFrame({name: as_column(name, column) for name, column in columns.items()})


def as_column(name: str, column: np.ndarray) -> np.ndarray:
    kind = column.dtype.kind
    if column.ndim > 1 or kind not in "fiubMmUS":
        raise InputError(
            f"The column “{name}” holds {column.dtype}, not single real numbers. Convert it."
        )
    if kind == "S":
        return np.char.decode(column, "utf-8", "replace")
    wanted = {"f": "f8", "M": "M8[us]", "m": "m8[us]"}.get(kind, column.dtype.newbyteorder("="))
    return np.array(column, dtype=wanted)
