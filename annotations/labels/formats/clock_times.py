"""CSV with dates and times of day. The general table reader reads it."""

from datetime import UTC, datetime, timedelta

from annotations.labels.formats import intervals
from annotations.labels.label import LabelFile
from annotations.labels.source import LabelSource
from harweb.errors import InputError

read = intervals.read


def matches(source: LabelSource) -> bool:
    return False


def write(file: LabelFile) -> bytes:
    if not file.clock:
        raise InputError("The recording's date and time are not known. Export seconds instead.")
    return intervals.write_rows(file, "end", lambda row: (_date(row.start_us), _date(row.end_us)))


def _date(time_us: int) -> str:
    moment = datetime(1970, 1, 1, tzinfo=UTC) + timedelta(microseconds=time_us)
    return moment.isoformat(timespec="microseconds")
