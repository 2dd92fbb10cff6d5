"""CSV with a start and a duration. The general table reader knows it by its header."""

from annotations.labels.formats import intervals
from annotations.labels.label import LabelFile
from annotations.labels.source import LabelSource
from annotations.labels.times import seconds_text

read = intervals.read


def matches(source: LabelSource) -> bool:
    header = intervals.header_of(source)
    return header is not None and not header[1].has("end")


def write(file: LabelFile) -> bytes:
    return intervals.write_rows(
        file,
        "duration",
        lambda row: (seconds_text(row.start_us), seconds_text(row.end_us - row.start_us)),
    )
