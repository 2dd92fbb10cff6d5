"""Tables whose columns already have types, as in Parquet and NumPy files."""

from collections.abc import Callable, Generator
from functools import partial

import numpy as np
import polars as pl

from annotations.signals.reading import SensorSource
from annotations.signals.tables.cells import to_numbers
from annotations.signals.tables.table import HEAD_ROWS, Batch, ColumnTypes, Table, unique_names
from harweb import limits
from harweb.errors import InputError

_BATCH_VALUES = 2_000_000

ReadRows = Callable[[int, int], pl.DataFrame]
"""Takes the first row and the number of rows."""


def typed_table(format: str, read_rows: ReadRows, count: int, source: SensorSource) -> Table:
    """Make a `Table` of `count` rows in a container of your own, to hand to `read_table`.

    `read_rows(first, size)` returns those rows as a polars data frame of shape (size, columns).

    >>> def read(frame, source, folder):
    ...     table = typed_table("Acme", frame.slice, frame.height, source)
    ...     return read_table(table, source, folder)
    """
    limits.COLUMNS.check(read_rows(0, 0).width)
    head = read_rows(0, HEAD_ROWS)
    if head.is_empty():
        raise InputError("The table has no rows. Export it again.")
    limits.UNPACKED_BYTES.check(4 * count * head.width)
    names = column_names(head)
    durations = [column for column, kind in enumerate(head.dtypes) if kind == pl.Duration]
    return Table(
        format=format,
        names=names,
        head=_as_text(head),
        tail=_as_text(read_rows(count - 1, 1)),
        units=dict.fromkeys(durations, "s"),
        batches=partial(_batches, read_rows, count, names, source),
    )


def column_names(frame: pl.DataFrame) -> list[str]:
    """pandas calls columns without a name 0, 1, 2, …, and its index __index_level_0__."""
    return unique_names(
        ["" if name.isdigit() or name[:7] == "__index" else name for name in frame.columns]
    )


def _plain(column: pl.Series) -> pl.Series:
    if column.dtype == pl.Duration:
        return column.dt.total_nanoseconds() / 1e9
    if column.dtype == pl.Time:
        return column.dt.to_string("%H:%M:%S%.f")
    if column.dtype.is_nested() or column.dtype in (pl.Binary, pl.Object):
        return pl.repeat("(not a number)", len(column), eager=True)
    return column


def _as_text(frame: pl.DataFrame) -> list[tuple[str, ...]]:
    columns = [_plain(column).cast(pl.String).fill_null("").to_list() for column in frame]
    return list(zip(*columns, strict=True))


def _batches(
    read_rows: ReadRows, count: int, names: list[str], source: SensorSource, types: ColumnTypes
) -> Generator[Batch, None, None]:
    size = _BATCH_VALUES // len(names)
    for first in range(0, count, size):
        frame = read_rows(first, size)
        rows = np.arange(first + 1, first + 1 + frame.height)
        plain = Batch(
            pl.DataFrame({str(column): _plain(frame[:, column]) for column in types}), rows
        )
        columns = []
        for column, kind in types.items():
            cells = plain[column]
            if kind == pl.String:
                columns.append(cells if cells.dtype == pl.Datetime else cells.cast(kind))
            elif cells.dtype == pl.String:
                columns.append(to_numbers(plain, column, names[column]))
            else:
                columns.append(cells.cast(kind, strict=False))
        source.progress(min((first + size) / count, 1.0))
        yield Batch(pl.DataFrame(columns), rows, is_last=first + size >= count)
