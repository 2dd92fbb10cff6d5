"""Parquet tables, a slice at a time."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from annotations.signals.reading import Reading, SensorSource
from annotations.signals.tables.frames import column_names, typed_table
from annotations.signals.tables.streams import read_table
from annotations.signals.tables.table import shape_of
from harweb.errors import InputError


def read(source: SensorSource, folder: Path) -> Reading:
    with _scanned(source) as scan:
        count = scan.select(pl.len()).collect().item()
        table = typed_table(
            "Parquet", lambda first, size: scan.slice(first, size).collect(), count, source
        )
        return read_table(table, source, folder)


def shape(source: SensorSource) -> str:
    with _scanned(source) as scan:
        return shape_of(column_names(scan.head(0).collect()), (), source.stem)


@contextmanager
def _scanned(source: SensorSource) -> Iterator[pl.LazyFrame]:
    try:
        yield pl.scan_parquet(source.path, glob=False, hive_partitioning=False)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        raise InputError("The Parquet file is damaged or cut short. Export it again.") from None
