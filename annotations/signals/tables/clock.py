"""A table's clock: the columns that tell its time, and how to read them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import polars as pl
from numpy.typing import NDArray

from annotations.signals.tables.stamps import Respelling, parse_stamps
from annotations.signals.tables.table import Batch, ColumnTypes, Table
from annotations.signals.tables.time_units import Scale, typical_step

_FARTHEST_US = 2.0**61


class Part(NamedTuple):
    column: int
    name: str
    tick_us: float | None = None
    """Microseconds per unit, or None for dates and times as text."""
    respelling: Respelling | None = None


@dataclass(frozen=True)
class Clock:
    """Time is the sum of its parts, such as a date column and a time column."""

    parts: tuple[Part, ...]
    scale: Scale
    first_values_us: NDArray[np.float64]
    date_order: str = ""
    zone: str = ""
    wraps_us: tuple[float, ...] = ()
    """The spans after which this clock may begin again."""
    is_counter: bool = False
    is_time_of_day: bool = False
    holds_steps: bool = False
    """Whether each row gives the time since the row before."""

    @property
    def column(self) -> int:
        return self.parts[0].column

    @property
    def name(self) -> str:
        return self.parts[0].name

    @property
    def is_written(self) -> bool:
        return self.parts[0].tick_us is None

    @property
    def types(self) -> ColumnTypes:
        return {p.column: pl.String if p.tick_us is None else pl.Float64 for p in self.parts}

    @cached_property
    def step_us(self) -> float:
        return typical_step(self.first_values_us[:: -1 if self.runs_backwards else 1])

    @cached_property
    def runs_backwards(self) -> bool:
        steps = np.diff(self.first_values_us)
        return int(np.sum(steps < 0)) > max(10 * int(np.sum(steps > 0)), 1)

    def plus(self, part: Part, values_us: NDArray[np.float64]) -> Self:
        count = min(len(values_us), len(self.first_values_us))
        total = self.first_values_us[:count] + values_us[:count]
        return replace(self, parts=(*self.parts, part), first_values_us=total)

    def read(self, batch: Batch) -> pl.Series:
        """Return microseconds, null where a row has no time."""
        total = pl.Series([self.scale.origin_us or 0], dtype=pl.Int64)
        for column, name, tick_us, respelling in self.parts:
            if tick_us is None:
                total = parse_stamps(batch, column, name, self.date_order, respelling) + total
                continue
            with np.errstate(over="ignore"):
                counted = batch[column].to_numpy() * tick_us
            counted[~(np.abs(counted) < _FARTHEST_US)] = np.nan
            total = pl.Series(np.rint(counted, out=counted)).cast(pl.Int64, strict=False) + total
        return total


def counter_clock(table: Table, column: int, rate_hz: float) -> Clock | None:
    """A packet counter shows where samples were lost, if it mostly counts in ones."""
    values, tick_us = table.numbers(column), 1e6 / rate_hz
    steps = np.diff(values)
    if len(values) < 2 or np.mean(steps == 1) < 0.8 or (min(steps) < 0 and max(values) < 15):
        return None
    return Clock(
        (Part(column, table.names[column], tick_us),),
        Scale(tick_us),
        values * tick_us,
        wraps_us=counter_wraps(tick_us, (4, 8, 16, 24, 32)),
        is_counter=True,
    )


def counter_wraps(tick_us: float, bits: Sequence[int] = (16, 24, 31, 32)) -> tuple[float, ...]:
    return tuple(2**count * tick_us for count in bits)
