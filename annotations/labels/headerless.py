"""Which column of a label table holds what, where no header says so."""

from collections import Counter

from annotations.core.dates import parse_moment
from annotations.core.dialect import Row
from annotations.core.headings import counts_rows
from annotations.core.numbers import parse_number
from annotations.labels.columns import Columns
from annotations.labels.source import LabelSource
from annotations.labels.table import HEAD_ROWS
from annotations.labels.times import is_time
from harweb.errors import InputError

_RECORDING_SUFFIXES = (".wav", ".flac", ".mp3", ".ogg", ".m4a", ".mp4", ".csv")


def timed_places(row: Row) -> list[int]:
    return [place for place, cell in enumerate(row.cells) if is_time(cell)]


def guess_columns(source: LabelSource) -> tuple[list[Row], Columns]:
    """Return the rows of labels and their columns. As a rule, the first two times are the edges."""
    usable = [row for row in source.rows[:HEAD_ROWS] if row.cells[0] != "\\" and not row.is_comment]
    timed = [row for row in usable if len(timed_places(row)) > 1]
    if not timed:
        if not usable:
            return [], Columns({"start": 0, "end": 1})
        raise InputError(
            "No labels were found. Each row needs a start, an end and a label, as in "
            "'0.5,2,walking' under the header 'start,end,label'.",
            row=usable[0].number,
        )
    first = timed[0]
    columns = _edges(timed, source.warnings)
    start, end = columns.places["start"], columns.places["end"]
    if start and first.cells[0].lower().endswith(_RECORDING_SUFFIXES):
        columns.places["trial"] = 0
    above = [row for row in usable if row.number < first.number]
    if broken := next((row for row in above if {start, end} & set(timed_places(row))), None):
        first = broken  # A damaged first row is reported, and not taken for a title.
    elif above and above[-1].cell(end):
        source.warnings.append(
            f"The columns {above[-1].cell(start)!r} and {above[-1].cell(end)!r} were read as "
            "start and end."
        )
    return [row for row in source.rows if row.number >= first.number], columns


def _edges(rows: list[Row], warnings: list[str]) -> Columns:
    first, places = rows[0], timed_places(rows[0])
    is_named = any(cell and place not in places for place, cell in enumerate(first.cells))
    if len(places) > 3 and not is_named:
        raise InputError(
            "It is unclear which of these numbers are times. Add a header that names the "
            "columns start, end and label.",
            row=first.number,
        )
    days = [place for place in places if _is_day(first.cells[place])]
    clocks = [place for place in places if ":" in first.cells[place]]
    if len(clocks) > 1:
        roles = dict(zip(("date", "end_date"), days, strict=False))
        tier = {"tier": 0} if len(clocks) > 2 and places[0] else {}
        return Columns({"start": clocks[0], "end": clocks[1], **roles, **tier})
    start, end = Counter(tuple(timed_places(row)[:2]) for row in rows).most_common(1)[0][0]
    if len(places) > 2 and is_named:
        if (
            places[0]
            and len(places) in (3, 6)
            and _is_elan_export(rows, places[:: len(places) // 3])
        ):
            return _elan_columns(first, places[:: len(places) // 3], warnings)
        if places[2] == places[0] + 2 and counts_rows([row.cell(start) for row in rows]):
            start, end = places[1:3]
    return Columns({"start": start, "end": end})


def _is_day(cell: str) -> bool:
    moment = parse_moment(cell)
    return moment is not None and not moment.has_time


def _is_elan_export(rows: list[Row], places: list[int]) -> bool:
    """Its tab-delimited text is tier, participant, start, end, duration and label."""
    times = ([parse_number(row.cell(place)) or 0.0 for place in places] for row in rows)
    is_last = len(rows[0].cells) > places[-1] + 1
    return is_last and all(abs(end - start - length) < 0.002 for start, end, length in times)


def _elan_columns(first: Row, places: list[int], warnings: list[str]) -> Columns:
    columns = Columns({"start": places[0], "end": places[1]})
    if places[0] == 2 and not first.cells[0].lower().endswith(_RECORDING_SUFFIXES):
        columns.places["tier"] = 0
        if first.cells[places[1]].isdigit():
            columns.units["start"] = "ms"
            warnings.append("The times were read as ELAN's milliseconds. If not, set --time-unit.")
    return columns
