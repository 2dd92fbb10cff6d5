"""Accept labelled intervals in the shapes that people hold them in."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from annotations.core.time import US_PER_S
from evaluation.scoring.classes import factorise
from harweb.errors import InputError

LONGEST_S = 4e12
"""Beyond this, sums of microseconds would overflow."""

_COLUMNS = ("start", "end", "label")


@dataclass(frozen=True, eq=False)
class Intervals:
    """One side as it was given: in any order, and perhaps overlapping."""

    starts_us: NDArray[np.int64]
    ends_us: NDArray[np.int64]
    codes: NDArray[np.int32]
    names: tuple[str, ...]
    source: str
    """What messages call this side: a file's name, "truth" or "prediction"."""
    rows: NDArray[np.int64] | None = None
    """Each interval's row in its file, where that is not its position counted from 1."""

    def row(self, index: int) -> int:
        return int(index + 1 if self.rows is None else self.rows[index])

    def describe(self, index: int) -> str:
        start, end = self.starts_us[index] / US_PER_S, self.ends_us[index] / US_PER_S
        return f'row {self.row(index)} ("{self.names[self.codes[index]]}", {start} to {end} s)'


def as_intervals(given: Any, source: str) -> Intervals:
    """Read (start, end, label) rows, three columns, or a table with columns of those names."""
    if isinstance(given, Intervals):
        return given
    try:
        starts, ends, labels = _columns(given)
        lengths = {len(starts), len(ends), len(labels)}
        codes, names = factorise(labels)
    except (TypeError, ValueError, KeyError, IndexError):
        raise InputError(
            "Expected rows of (start, end, label), three arrays (starts, ends, labels), or a "
            "table with the columns start, end and label. For one label per frame, use "
            "score_frames.",
            file=source,
        ) from None
    if len(lengths) > 1:
        raise InputError("The starts, ends and labels must be equally many.", file=source)
    return Intervals(_to_us(starts, source), _to_us(ends, source), codes, names, source)


def _columns(given: Any) -> Sequence[Any]:
    if isinstance(given, str | bytes):
        raise TypeError
    if hasattr(given, "columns") or hasattr(given, "keys"):
        return [np.asarray(given[name]) for name in _COLUMNS]
    if isinstance(given, np.ndarray) and given.size:
        starts, ends, labels = (
            [given[n] for n in given.dtype.names] if given.dtype.names else given.T
        )
        return starts, ends, labels
    items = given if isinstance(given, list | tuple) else list(given)
    if not items:
        return (), (), ()
    if getattr(items[0], "_fields", ())[:3] == _COLUMNS:  # Such as a model's events.
        return [[row[column] for row in items] for column in range(3)]
    if _holds_columns(items):
        return items
    if set(map(len, items)) != {3} or isinstance(items[0], str):
        raise ValueError
    return [[row[column] for row in items] for column in range(3)]


def _holds_columns(items: Sequence[Any]) -> bool:
    if len(items) != 3:
        return False
    if any(len(item) != 3 for item in items):
        return not any(isinstance(item[-1], str) for item in items[:2] if len(item))
    # Three by three could be either. Rows end in a name; columns are arrays, or end with names.
    if isinstance(items[0][2], str):
        return False
    is_array_triple = isinstance(items, tuple) and hasattr(items[0], "dtype")
    return is_array_triple or isinstance(items[2][0], str)


def _to_us(seconds: Any, source: str) -> NDArray[np.int64]:
    try:
        values = np.asarray(seconds, dtype=np.float64).reshape(len(seconds))
    except (TypeError, ValueError):
        values = np.array([_number(value) for value in seconds])
    unusable = np.flatnonzero(~(np.abs(values) < LONGEST_S))
    if len(unusable):
        index = int(unusable[0])
        problem = f"{list(seconds)[index]} is not a time. Give starts and ends in seconds."
        raise InputError(problem, file=source, row=index + 1)
    return np.rint(values * US_PER_S).astype(np.int64)


def _number(value: Any) -> float:
    try:
        return float(value)
    except (TypeError, ValueError):
        return np.nan
