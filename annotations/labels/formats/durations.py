"""CSV with a start and a duration. The general table reader knows it by its header."""

from annotations.labels.formats import intervals
from annotations.labels.label import LabelFile
from annotations.labels.source import Source
from annotations.labels.table import csv_bytes
from annotations.labels.times import seconds_text

read = intervals.read


def matches(source: Source) -> bool:
    header = intervals.header_of(source)
    return header is not None and not header[1].has("end")


def write(file: LabelFile) -> bytes:
    width = 4 if len(file.tiers) > 1 else 3
    rows = (
        [seconds_text(row.start_us), seconds_text(row.end_us - row.start_us), row.name, row.tier]
        for row in file.rows
    )
    return csv_bytes(row[:width] for row in [["start", "duration", "label", "tier"], *rows])
