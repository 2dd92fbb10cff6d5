"""Tell the columns that name activities, subjects, trials and sensors from those that measure."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from annotations.core.headings import LABEL_WORDS, SUBJECT_WORDS
from annotations.core.numbers import is_number, resembles_number
from annotations.core.options import NO_COLUMN, ReadOptions
from annotations.signals.channels import Channel, Quantity
from annotations.signals.naming import VECTORS, guess_channel, guess_quantity
from annotations.signals.tables.preamble import Hints
from annotations.signals.tables.table import Table
from annotations.signals.units import COUNT_WORDS, known_unit, split_unit, tidy_unit

_SUFFIX = r"(?: ?(?:id|name|no|nr|number|code|type|index))?$"
_SPLITS = {
    "subject": re.compile(f"^(?:{SUBJECT_WORDS.replace(' ', '|')})" + _SUFFIX),
    "trial": re.compile(r"^(?:trial|session|run|recording|take|experiment|exp)" + _SUFFIX),
    "sensor": re.compile(
        r"^(?:sensor|device|imu|node|tag|type|source|placement|position|location|body ?part)"
        + _SUFFIX
    ),
}
_LABEL = re.compile(
    r"^(?:(?:activity|class|true|gt) ?)?"
    f"(?:{LABEL_WORDS.replace(' ', '|')}"
    r"|act|annotations|gt|ground ?truth|posture|exercise|aktivität|activité|actividad)" + _SUFFIX
)
_LABEL_IF_WORDED = re.compile(r"^(?:state|phase|task|movement|motion|target|category)" + _SUFFIX)
_UNCALIBRATED = re.compile(r"(?i)no.?units|unitless|uncal|(?<![a-z])(?:lsb|adc)(?![a-z])")
_REMARK = re.compile(r"\b(?:note|comment|remark|description|marker|event|name|text|message)s?\b")


def find_splits(table: Table, columns: Sequence[int], options: ReadOptions) -> dict[int, str]:
    """Return the columns that part the rows, each with subject, trial or sensor."""
    chosen = {role: getattr(options, f"{role}_column") for role in (*_SPLITS, "label", "time")}
    taken = {
        table.find(name, f"--{role}-column")
        for role, name in chosen.items()
        if name and name.lower() != NO_COLUMN
    }
    open_ = [column for column in columns if column not in taken]
    splits = {
        column: role
        for role, pattern in _SPLITS.items()
        for column in _find_named(table, open_, chosen[role], pattern, role)
    }
    if not chosen["sensor"] and "sensor" not in splits.values():
        others = (column for column in open_ if column not in splits)
        splits |= dict.fromkeys([c for c in others if _takes_turns(table, c)][:1], "sensor")
    return splits


def find_labels(table: Table, columns: Sequence[int], chosen: str) -> list[int]:
    named = _find_named(table, columns, chosen, _LABEL, "label")
    if named or chosen:
        return named
    worded = [column for column in columns if _holds_words(table, column)]
    if table.has_header:
        return [column for column in worded if _LABEL_IF_WORDED.match(table.text(column))]
    return worded if len(worded) == 1 else []


def sort_by_content(table: Table, columns: Sequence[int]) -> tuple[list[int], list[int]]:
    """Return the columns of measurements, and those of text. Blank ones are neither."""
    channels, texts = [], []
    for column in columns:
        cells, text = table.cells(column), table.text(column)
        # A column of spoilt numbers stays a channel, so that reading it names the bad cell.
        is_sensor = guess_quantity(text) in VECTORS
        numeric = (
            len(cells)
            if table.is_plain(column)
            else sum(
                is_number(cell)
                or resembles_number(cell)
                or cell.lower() in ("true", "false")
                or (is_sensor and any(map(str.isdigit, cell)))
                for cell in cells
            )
        )
        is_remark = not cells and _REMARK.search(text)
        if text.split()[-1:] == ["id"] or 2 * numeric < len(cells) or is_remark:
            texts.append(column)
        elif cells or table.is_named(column):
            channels.append(column)
    return channels, texts


def describe_column(table: Table, column: int, hints: Hints, stream_name: str) -> Channel:
    name, unit = split_unit(table.names[column])
    unit = tidy_unit(table.units.get(column, "")) or unit
    sensor = hints.sensor or stream_name
    if table.is_named(column):
        channel = guess_channel(name, unit, sensor)
    else:
        channel = replace(guess_channel("", unit, sensor), name=name)
    if hints.leaves_gravity_out and channel.quantity == Quantity.ACCELERATION:
        channel = replace(channel, quantity=Quantity.LINEAR_ACCELERATION.value)
    unit = channel.unit or hints.units.get(channel.quantity, "")
    if channel.quantity in VECTORS and (
        unit.lower() in COUNT_WORDS if unit else _is_uncalibrated(table, column)
    ):
        unit = "counts"
    return replace(channel, unit=unit)


def _is_uncalibrated(table: Table, column: int) -> bool:
    """Whether a column holds whole numbers, and is said to have no unit or no calibration."""
    marked = _UNCALIBRATED.search(f"{table.names[column]} {table.units.get(column, '')}")
    return bool(marked) and not np.any(table.numbers(column) % 1)


def _find_named(
    table: Table, columns: Sequence[int], chosen: str, pattern: re.Pattern[str], role: str
) -> list[int]:
    if chosen:
        return [] if chosen.lower() == NO_COLUMN else [table.find(chosen, f"--{role}-column")]
    named = (column for column in columns if pattern.match(table.text(column)))
    return [column for column in named if _holds_categories(table, column, role)]


def _holds_categories(table: Table, column: int, role: str) -> bool:
    """A column called position or activity may just as well be a measurement."""
    numbers = table.numbers(column)
    if not len(numbers):
        return role == "label" or bool(table.cells(column))
    if np.any(numbers != np.round(numbers)) or known_unit(split_unit(table.names[column])[1]):
        return False
    if table.text(column) == "run" and numbers.min() == 0 and numbers.max() <= 1:
        return False  # It may stand beside walk and sit.
    if role == "sensor":
        is_measure = table.text(column) in ("position", "location", "sensor")
        return len(np.unique(numbers)) <= (min(8, len(numbers) / 10) if is_measure else 32)
    is_counter = len(numbers) > 4 and np.all(np.diff(numbers) == 1)
    return bool(np.count_nonzero(np.diff(numbers)) <= max(len(numbers) / 4, 3)) or (
        not is_counter and (role == "subject" or "label" in table.text(column))
    )


def _holds_words(table: Table, column: int) -> bool:
    cells = set(table.cells(column))
    return bool(cells) and all(re.match(r"[^\W\d][^:]*$", cell) for cell in cells)


def _takes_turns(table: Table, column: int) -> bool:
    """A few names or codes that change with nearly every row stand for interleaved sensors."""
    cells = table.cells(column)
    if len(cells) < len(table.head) or len(set(cells)) > min(12, len(cells) / 5):
        return False
    changes = sum(one != other for one, other in pairwise(cells))
    if len(table.numbers(column)):
        values = (table.numbers(other) for other in range(2, len(table.names)))
        is_code = column == 1 and not table.has_header and all(map(str.isdigit, cells))
        if not (is_code and len(table.names) > 4 and all(np.any(each % 1) for each in values)):
            return False
    return changes > len(cells) / 2 and not _LABEL.match(table.text(column))
