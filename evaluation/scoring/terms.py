"""The vocabulary of a score, and the small codes that stand for it in arrays."""

from enum import IntEnum

import numpy as np

NULL_INDEX = 0
"""NULL's index among a score's classes."""

NULL_NAME = "NULL"


class Place(IntEnum):
    """Where a segment lies in its event, relative to the event's matching segments."""

    MATCH = 0
    WHOLE = 1
    """The event has no match at all: deletion or insertion."""
    INSIDE = 2
    """Between two matches: fragmenting or merge."""
    START = 3
    """Before the first match: underfill or overfill."""
    END = 4
    """After the last match: underfill or overfill."""


TRUTH_TIMES = ("true_positive", "deletion", "fragmenting", "underfill_start", "underfill_end")
PREDICTED_TIMES = ("true_positive", "insertion", "merge", "overfill_start", "overfill_end")
"""A class's time by `Place`, on each side."""

TRUTH_OUTCOMES = ("correct", "fragmented", "merged", "fragmented_merged", "deleted")
PREDICTED_OUTCOMES = ("correct", "merging", "fragmenting", "fragmenting_merging", "inserted")
"""An event's outcome by code: 1 if it has several partners, plus 2 if a partner has several."""

CORRECT = 0
UNPARTNERED = 4

CELLS = ("ID", "IU", "IF", "OD", "OU", "MD")
BLOCKS = ("substitution", "false_positive", "false_negative")

RIGHT_PARTS = ("correct", "true_negative")
TIMING_PARTS = ("overfill", "underfill")
SERIOUS_PARTS = ("merge", "fragmenting", "insertion", "deletion", "substitution")
ERROR_PARTS = TIMING_PARTS + SERIOUS_PARTS
PARTS = RIGHT_PARTS + ERROR_PARTS

PART_OF_LETTER = {
    "I": "insertion",
    "O": "overfill",
    "M": "merge",
    "D": "deletion",
    "U": "underfill",
    "F": "fragmenting",
}

_TRUTH_LETTERS = "-DFUU"
_PREDICTED_LETTERS = "-IMOO"

CELL_OF_PLACES = np.array(
    [
        [CELLS.index(p + t) if p + t in CELLS else -1 for p in _PREDICTED_LETTERS]
        for t in _TRUTH_LETTERS
    ],
    dtype=np.int8,
)
"""Indexed by truth place, then predicted place. -1 for a match."""


def _parts_by_place(letters: str) -> np.ndarray:
    names = [PART_OF_LETTER.get(letter, "true_negative") for letter in letters]
    return np.array([PARTS.index(name) for name in names], dtype=np.int8)


PART_OF_FALSE_POSITIVE = _parts_by_place(_PREDICTED_LETTERS)
PART_OF_FALSE_NEGATIVE = _parts_by_place(_TRUTH_LETTERS)


def ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole else None
