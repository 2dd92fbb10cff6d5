"""A table, whatever file it came from: its names, its first rows as text, and its batches."""

import hashlib
import re
from collections import Counter
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import polars as pl
from numpy.typing import NDArray

from annotations.core.names import name_key
from annotations.core.numbers import are_plain, is_missing, parse_number
from annotations.signals.naming import words
from annotations.signals.units import split_unit
from harweb.errors import InputError

HEAD_ROWS = 1000

ColumnTypes = Mapping[int, type[pl.DataType]]


@dataclass(frozen=True)
class Batch:
    frame: pl.DataFrame
    """The wanted columns, each named by its index."""
    rows: NDArray[np.int64]
    """The number by which users know each row."""
    is_last: bool = False

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, column: int) -> pl.Series:
        return self.frame[str(column)]

    def take(self, places: NDArray[np.integer]) -> "Batch":
        return Batch(self.frame[places], self.rows[places], self.is_last)


@dataclass(frozen=True)
class Table:
    """A table as a vendor's function sees it, before its columns are given roles.

    `preamble` holds the rows above the header, `names` the headings, and `head` up to 1,000 rows
    of data. All cells are text.

    >>> def is_acme(table: Table) -> bool:
    ...     return any("Acme" in cell for row in table.preamble for cell in row)
    """

    format: str
    names: Sequence[str]
    """Unique. A column without a name is "column 1", "column 2", …"""
    head: Sequence[Sequence[str]]
    """The first data rows, each as wide as `names`."""
    batches: Callable[[ColumnTypes], Generator[Batch, None, None]]
    """Yields the rows that are not empty. A column asked for as text may be a Datetime."""
    units: Mapping[int, str] = field(default_factory=dict)
    preamble: Sequence[Sequence[str]] = ()
    tail: Sequence[Sequence[str]] = ()
    """The last rows, if they are quick to reach."""
    marks: Mapping[int, str] = field(default_factory=dict)
    """The decimal mark of each column, where it is not the point."""
    rates: Mapping[int, float] = field(default_factory=dict)
    """The rate in Hz of each column for which the header gives one."""
    has_plain_head: bool = False
    """Spares looking, where the reader knows that `is_plain` holds for every column."""
    _cells: dict[int, list[str]] = field(default_factory=dict, init=False, repr=False)
    _plain: set[int] = field(default_factory=set, init=False, repr=False)
    _numbers: dict[int, NDArray[np.float64]] = field(default_factory=dict, init=False, repr=False)

    def is_named(self, column: int) -> bool:
        return self.names[column] != placeholder(column)

    @property
    def has_header(self) -> bool:
        return any(map(self.is_named, range(len(self.names))))

    def text(self, column: int) -> str:
        """Return a column's name as plain words in lower case, without its unit."""
        return " ".join(words(split_unit(self.names[column])[0]))

    def cells(self, column: int) -> list[str]:
        """Return the head's cells in a column that hold anything."""
        if column not in self._cells:
            cells = [row[column] for row in self.head]
            if self.has_plain_head or are_plain(cells):
                self._plain.add(column)
            else:
                cells = [cell for cell in cells if not is_missing(cell)]
            self._cells[column] = cells
        return self._cells[column]

    def is_plain(self, column: int) -> bool:
        """Whether each of the head's cells in a column is a number as programs write them."""
        return bool(self.cells(column)) and column in self._plain

    def numbers(self, column: int) -> NDArray[np.float64]:
        """Return the head's numbers in a column, or none if it is mostly text."""
        if column not in self._numbers:
            cells = self.cells(column)
            mark = self.marks.get(column, ".")
            if mark == "." and self.is_plain(column):
                found = np.array(cells, dtype=np.float64)
            else:
                parsed = (parse_number(cell, mark) for cell in cells)
                found = np.array([n for n in parsed if n is not None], dtype=np.float64)
            is_numeric = 2 * len(found) >= len(cells)
            self._numbers[column] = found[np.abs(found) < 1e30] if is_numeric else found[:0]
        return self._numbers[column]

    def find(self, wanted: str, flag: str) -> int:
        """Return the index of the column that a user named or numbered."""
        keys = [name_key(name) for name in self.names]
        bare = [re.sub(r"\s*[(\[].*", "", key) for key in keys]
        for spellings in (keys, bare, [str(number) for number in range(1, len(keys) + 1)]):
            if name_key(wanted) in spellings:
                return spellings.index(name_key(wanted))
        columns = ", ".join(self.names[:30])
        raise InputError(f"There is no column “{wanted}” for {flag}. The columns are {columns}.")


def placeholder(column: int) -> str:
    return f"column {column + 1}"


def unique_names(header: Sequence[str]) -> list[str]:
    names: list[str] = []
    seen: Counter[str] = Counter()
    for column, cell in enumerate(header):
        name = base = " ".join(cell.split()).rstrip(" :")[:120] or placeholder(column)
        while seen[name]:
            seen[base] += 1
            name = f"{base} #{seen[base]}"
        seen[name] += 1
        names.append(name)
    return names


def shape_of(names: Sequence[str], preamble: Sequence[Sequence[str]], stem: str) -> str:
    """Hash the column names. Where they say little, the preamble and file name count too."""
    parts = [name_key(name) for name in names]
    if all(len(part) < 2 or re.search("column|time|second|axis", part) for part in parts):
        parts += [
            re.sub(r"[\W\d_]", "", text.lower()) for text in (stem, *(r[0] for r in preamble[:1]))
        ]
    return "table-" + hashlib.sha256("\n".join(parts).encode(errors="replace")).hexdigest()[:16]
