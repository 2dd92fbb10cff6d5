"""Audacity's label track: start, end and label between tabs.

A row that opens with a backslash gives the frequencies of the label above it.
"""

import re

from annotations.core.time import US_PER_S
from annotations.labels.formats import intervals
from annotations.labels.label import LabelFile
from annotations.labels.source import LabelSource
from annotations.labels.table import tabbed_bytes

read = intervals.read


def matches(source: LabelSource) -> bool:
    return bool(re.match(r"(-?\d+[.,]\d{6}\t){2}", source.opening))


def write(file: LabelFile) -> bytes:
    return tabbed_bytes(
        [f"{row.start_us / US_PER_S:.6f}", f"{row.end_us / US_PER_S:.6f}", row.name]
        for row in file.rows
    )
