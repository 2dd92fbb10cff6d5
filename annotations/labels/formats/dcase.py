"""DCASE event lists: onset, offset and event between tabs, with a file and a scene or without."""

import re

from annotations.labels.formats import intervals
from annotations.labels.label import LabelFile
from annotations.labels.source import LabelSource
from annotations.labels.table import tabbed_bytes
from annotations.labels.times import seconds_text

read = intervals.read


def matches(source: LabelSource) -> bool:
    opening = r"(filename\t)?onset\t|(\S+\.wav\t([^\t]+\t)?)?[\d.]+\t[\d.]+\t"
    return bool(re.match(opening, source.opening))


def write(file: LabelFile) -> bytes:
    return tabbed_bytes(
        [seconds_text(row.start_us), seconds_text(row.end_us), row.name] for row in file.labels
    )
