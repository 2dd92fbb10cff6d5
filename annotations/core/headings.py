"""What the headings of sensor, label and prediction tables have in common."""

import re
from collections.abc import Sequence

from annotations.core.dialect import Row
from annotations.core.names import name_key

TIME_UNIT_SPELLINGS = {
    "s": "s sec secs second seconds sek",
    "ms": "ms msec msecs millis millisec millisecs millisecond milliseconds",
    "us": "us μs usec usecs μsec micros microsecond microseconds",
    "ns": "ns nsec nsecs nanos nanosec nanosecond nanoseconds",
    "min": "min mins minute minutes",
    "h": "h hour hours",
    "d": "d day days",
}
SUBJECT_WORDS = "subject subj participant user person volunteer proband pid"
LABEL_WORDS = "label labels activity activities class behavior behaviour annotation action gesture"
"""Those that head labels in any table, the surest first. Each kind of table adds its own."""


def heading_words(cell: str) -> list[str]:
    """`StartTime (ms)` gives start, time and ms."""
    return re.findall(r"[^\W_]+", name_key(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell)))


def column_named(header: Row, *names: str) -> int | None:
    """Return the column of the first of `names` that the header has, ignoring case and marks."""
    headings = ["".join(heading_words(cell)) for cell in header.cells]
    return next((headings.index(name) for name in names if name in headings), None)


def filled_width(cells: Sequence[str]) -> int:
    """Return the number of cells, less the empty ones at the end."""
    if cells and cells[-1]:
        return len(cells)
    return next((place for place in range(len(cells), 0, -1) if cells[place - 1]), 0)


def is_numbering(cells: Sequence[str], bases: Sequence[int] = (0, 1)) -> bool:
    """Whether cells only count, as a column of row numbers or a header of class numbers does."""
    return any(
        all(cell == str(number) for number, cell in enumerate(cells, base)) for base in bases
    )


def counts_rows(cells: Sequence[str]) -> bool:
    """One number alone does not show that a column counts."""
    return len(cells) > 1 and is_numbering(cells)
