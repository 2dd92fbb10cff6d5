"""CSV and other tables with one label a row: start and end, or start and duration."""

from collections import Counter
from dataclasses import replace

from annotations.labels.columns import UNITS, Columns, columns_of
from annotations.labels.label import Label, LabelFile
from annotations.labels.source import Source
from annotations.labels.table import HEAD_ROWS, Row, csv_bytes
from annotations.labels.times import Times, is_time, read_times, seconds_text
from annotations.signals.dates import US_PER_DAY
from harweb.errors import InputError
from harweb.spreadsheet_text import unguard

_RECORDING_SUFFIXES = (".wav", ".flac", ".mp3", ".ogg", ".m4a", ".mp4", ".csv")


def matches(source: Source) -> bool:
    """The last resort, whose errors say what a label file should look like."""
    return True


def header_of(source: Source) -> tuple[int, Columns] | None:
    """Return the place of the row that heads start and end columns, if there is one."""
    for place, row in enumerate(source.rows[:HEAD_ROWS]):
        if _timed(row):
            continue
        if (columns := columns_of(row)).are_intervals:
            return place, columns
    return None


def read(source: Source) -> LabelFile:
    if header := header_of(source):
        place, columns = header
        heading = source.rows[place].cells
        rows = [row for row in source.rows[place + 1 :] if row.cells != heading]
        rows = _without_units(rows, columns)
    else:
        rows, columns = _guess_columns(source)
    rows = [row for row in rows if not row.is_comment and row.cells[0] != "\\"]
    if rows and not columns.has("label"):
        columns.places["label"] = _label_column(rows, columns)
    return read_rows(source, rows, columns)


def read_rows(source: Source, rows: list[Row], columns: Columns) -> LabelFile:
    """Read rows whose columns are known. A row with no end is a marker."""
    rows = _without_footer(source, rows, columns)
    places = columns.places
    starts, ends = _read_edges(source, rows, columns)
    name, tier = places.get("label"), places.get("tier")
    recording = [places[role] for role in ("subject", "trial") if role in places]
    labels = (
        Label(
            start_us,
            end_us,
            unguard(row.cell(name)),
            unguard(row.cell(tier)),
            row.number,
            "/".join(unguard(row.cell(place)) for place in recording) if recording else "",
        )
        for row, start_us, end_us in zip(rows, starts.us, ends, strict=True)
    )
    return replace(LabelFile.of(labels), clock=starts.clock, time_of_day=starts.time_of_day)


def write(file: LabelFile) -> bytes:
    tiered = len(file.tiers) > 1
    header = ["start", "end", "label", "tier"][: 3 + tiered]
    rows = (
        [seconds_text(row.start_us), seconds_text(row.end_us), row.name, row.tier][: 3 + tiered]
        for row in file.rows
    )
    return csv_bytes([header, *rows])


def _timed(row: Row) -> list[int]:
    return [place for place, cell in enumerate(row.cells) if is_time(cell)]


def _without_units(rows: list[Row], columns: Columns) -> list[Row]:
    """Take a row of units from under the header."""
    units = {
        role: UNITS.get(rows[0].cell(place).strip("[]()").lower(), "")
        for role, place in columns.places.items()
        if rows and role in ("start", "end", "duration")
    }
    if not units or not all(units.values()):
        return rows
    columns.units |= units
    return rows[1:]


def _guess_columns(source: Source) -> tuple[list[Row], Columns]:
    """With no header that we know, the first two times in a row are its start and end."""
    usable = [row for row in source.rows[:HEAD_ROWS] if row.cells[0] != "\\" and not row.is_comment]
    timed = [(row, places) for row in usable if len(places := _timed(row)) > 1]
    if not timed:
        if not usable:
            return [], Columns({"start": 0, "end": 1})
        raise InputError(
            "No labels were found. Each row needs a start, an end and a label, as in "
            "'0.5,2,walking' under the header 'start,end,label'.",
            row=usable[0].number,
        )
    first, places = timed[0]
    if len(places) > 3 and not any(cell and not is_time(cell) for cell in first.cells):
        raise InputError(
            "It is unclear which of these numbers are times. Add a header that names the "
            "columns start, end and label.",
            row=first.number,
        )
    start, end = Counter(tuple(places[:2]) for _, places in timed).most_common(1)[0][0]
    if len(places) > 2 and _counts_rows([row.cell(start) for row, _ in timed], first, places):
        start, end = places[1:3]
    columns = Columns({"start": start, "end": end})
    if start and first.cells[0].lower().endswith(_RECORDING_SUFFIXES):
        columns.places["trial"] = 0
    above = [row for row in usable if row.number < first.number]
    if broken := next((row for row in above if {start, end} & set(_timed(row))), None):
        first = broken  # A damaged first row is reported, and not taken for a title.
    elif above and len(above[-1].cells) > end and above[-1].cell(end):
        source.warnings.append(
            f"The columns {above[-1].cell(start)!r} and {above[-1].cell(end)!r} were read as "
            "start and end."
        )
    return [row for row in source.rows if row.number >= first.number], columns


def _counts_rows(cells: list[str], first: Row, timed: list[int]) -> bool:
    """Whether the first of three numbers before a name only numbers the rows."""
    named = any(cell and place not in timed for place, cell in enumerate(first.cells))
    counts = ([str(number + base) for number in range(len(cells))] for base in (0, 1))
    return named and len(cells) > 1 and timed[2] == timed[0] + 2 and cells in counts


def _label_column(rows: list[Row], columns: Columns) -> int:
    """The first filled column after the times; failing that, the last one before them."""
    taken, head = set(columns.places.values()), rows[:HEAD_ROWS]
    width = max(len(row.cells) for row in head)
    start = columns.places["start"]
    free = [p for p in (*range(start, width), *reversed(range(start))) if p not in taken]
    filled = [place for place in free if any(row.cell(place) for row in head)]
    worded = [p for p in filled if any(row.cell(p) and not is_time(row.cell(p)) for row in head)]
    if not free:
        raise InputError(
            "The rows have times but no label. Add a column named 'label'.", row=rows[0].number
        )
    return (worded or filled or free)[0]


def _without_footer(source: Source, rows: list[Row], columns: Columns) -> list[Row]:
    """Drop a last row that is cut short, and rows that name a recording with no events."""
    if columns.has("trial"):
        needed = [columns.places.get(role) for role in ("start", "label")]
        rows = [row for row in rows if any(map(row.cell, needed))]
    if not rows:
        return rows
    last = rows[-1]
    if source.may_be_cut_at(last) and len(last.cells) <= max(columns.places.values()):
        source.warnings.append(f"Row {last.number}, the last, is cut short and was left out.")
        return rows[:-1]
    if len(rows) > 1 and not any(is_time(cell) for cell in last.cells[: _edge_width(columns)]):
        source.warnings.append(f"Row {last.number}, the last, has no times and was left out.")
        return rows[:-1]
    return rows


def _edge_width(columns: Columns) -> int:
    return max(columns.places.get(role, 0) for role in ("start", "end")) + 1


def _read_edges(source: Source, rows: list[Row], columns: Columns) -> tuple[Times, list[int]]:
    places, numbers = columns.places, [row.number for row in rows]

    def cells(role: str) -> list[str]:
        day = places.get(f"{role}_date", places.get("start_date", places.get("date")))
        found = [row.cell(places[role]) for row in rows]
        if day is None or role == "duration":
            return found
        return [
            f"{row.cell(day)} {cell}" if ":" in cell[:3] else cell
            for row, cell in zip(rows, found, strict=True)
        ]

    def times(texts: list[str], role: str, repeats: int = 1) -> Times:
        unit = columns.units.get(role) or columns.units.get("start", "")
        return read_times(texts, numbers * repeats, unit, source.options)

    start_cells = cells("start")
    if not columns.has("end"):
        starts = times(start_cells, "start")
        lengths = times([cell or "0" for cell in cells("duration")], "duration").us
        return starts, [start + length for start, length in zip(starts.us, lengths, strict=True)]

    end_cells = [end or start for start, end in zip(start_cells, cells("end"), strict=True)]
    if columns.units.get("end", "") not in ("", columns.units.get("start")):
        return times(start_cells, "start"), times(end_cells, "end").us
    # Read together, so that either column can settle the decimal mark or the order of a date.
    both = times(start_cells + end_cells, "start", repeats=2)
    starts_us, ends_us = both.us[: len(rows)], both.us[len(rows) :]
    if both.time_of_day or (columns.has("date") and both.clock):
        ends_us = [
            end + US_PER_DAY * (start - end > US_PER_DAY // 2)
            for start, end in zip(starts_us, ends_us, strict=True)
        ]
    return replace(both, us=starts_us), ends_us
