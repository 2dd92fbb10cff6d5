"""Tables as users hold them: polars frames, pandas frames, or plain rows."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import polars as pl

from evaluation.scoring.classes import class_name
from harweb.errors import InputError

Labels = pl.DataFrame | Iterable[Any]
"""A polars or pandas frame with start, end and label, or rows of those three, in seconds."""

LABEL_SCHEMA = pl.Schema({"start": pl.Float64(), "end": pl.Float64(), "label": pl.String()})


def as_frame(table: Any) -> pl.DataFrame | None:
    """Return a polars frame, or None if it is no frame. It needs neither pandas nor pyarrow."""
    if isinstance(table, pl.DataFrame):
        return table
    if not (hasattr(table, "columns") and hasattr(table, "reset_index")):
        return None
    if "time" not in table.columns and (
        table.index.name == "time" or table.index.dtype.kind == "M"
    ):
        table = table.rename_axis("time").reset_index()
    return pl.DataFrame([_series(str(name), column) for name, column in table.items()])


def _series(name: str, column: Any) -> pl.Series:
    if (values := column.to_numpy()).dtype != object:
        return pl.Series(name, values)
    cells = [None if gone else cell for cell, gone in zip(values, column.isna(), strict=True)]
    return pl.Series(name, cells, strict=False)


def _seconds(value: Any) -> float:
    if not math.isfinite(seconds := float(value)):
        raise ValueError
    return seconds


def label_table(labels: Labels) -> pl.DataFrame:
    """Return start, end and label. A label that is missing is empty, which means NULL."""
    frame = as_frame(labels)
    rows: Iterable[Any] = labels if frame is None else frame.iter_rows(named=True)
    checked = []
    for number, row in enumerate(rows, start=1):
        try:
            start, end, name = (
                (row[key] for key in LABEL_SCHEMA) if isinstance(row, Mapping) else row
            )
            checked.append((_seconds(start), _seconds(end), class_name(name)))
        except (KeyError, TypeError, ValueError):
            problem = f"Give a start and an end in seconds, and a label, not {row!r:.200}."
            raise InputError(problem, row=number) from None
    return pl.DataFrame(checked, LABEL_SCHEMA, orient="row")
