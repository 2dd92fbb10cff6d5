"""Columns at unlike rates in one table: the slower end early, or fill only some rows."""

import numpy as np
import polars as pl

from annotations.signals.pyramid import Values
from annotations.signals.tables.table import Batch, Table


class OwnRows:
    """Picks the rows that hold the samples of some columns, batch after batch."""

    def __init__(self, table: Table, columns: tuple[int, ...]) -> None:
        self._columns = [str(column) for column in columns]
        filled = [any(row[column] for column in columns) for row in table.head]
        count = sum(filled)
        self._is_spread = sum(filled[:count]) < 0.9 * count
        self._empty_rows = 0

    def of(self, batch: Batch, values: Values) -> Values:
        """Where samples are packed at the top, an empty row among them is a missing one."""
        is_filled = batch.frame.select(pl.any_horizontal(pl.col(self._columns).is_not_null()))
        places = is_filled.to_series().arg_true().to_numpy()
        if self._is_spread or not len(places):
            self._empty_rows += len(values)
            return values[places]
        missing = np.full((self._empty_rows, values.shape[1]), np.nan, np.float32)
        self._empty_rows = len(values) - int(places[-1]) - 1
        return np.vstack([missing, values[: places[-1] + 1]])
