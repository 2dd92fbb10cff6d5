"""CSV and other tables with one label a row: start and end, or start and duration."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import chain, compress

from annotations.core.dates import US_PER_DAY
from annotations.core.dialect import Row
from annotations.core.headings import counts_rows
from annotations.core.numbers import is_missing
from annotations.labels.columns import Columns, columns_of, text_places, warn_of_rivals
from annotations.labels.headerless import guess_columns, timed_places
from annotations.labels.label import MODEL_LABELLED, Label, LabelFile
from annotations.labels.source import LabelSource
from annotations.labels.table import HEAD_ROWS, csv_bytes
from annotations.labels.times import (
    Times,
    frame_us,
    is_time,
    past_midnight,
    read_times,
    seconds_text,
)
from harweb.errors import InputError

_ELAN_TIMES = re.compile(r"(?i)(begin time|end time|duration)\b|file( ?path)?$")


def matches(source: LabelSource) -> bool:
    """The last resort, whose errors say what a label file should look like."""
    return True


def header_of(source: LabelSource) -> tuple[int, Columns] | None:
    """Return the place of the row that heads start and end columns, if there is one."""
    for place, row in enumerate(source.rows[:HEAD_ROWS]):
        if timed_places(row):
            continue
        if (columns := columns_of(row)).are_intervals:
            return place, columns
    return None


def read(source: LabelSource) -> LabelFile:
    if not (found := header_of(source)):
        rows, columns = guess_columns(source)
        return read_rows(source, _without_remarks(rows), columns)
    place, columns = found
    header = source.rows[place]
    rows = [row for row in source.rows[place + 1 :] if row.cells != header.cells]
    rows = _fitted(_without_remarks(_without_units(rows, columns)), header)
    if tiers := elan_tiers(header):
        return read_rows(source, _from_tier_columns(rows, header, columns, tiers), columns)
    warn_of_rivals(header, columns, source.warnings)
    if not columns.has("label"):
        rows = _from_one_hot(rows, header, columns)
    if not columns.has("label") and rows:
        _warn_of_other_text(rows, header, columns, source.warnings)
    return read_rows(source, rows, columns)


def elan_tiers(header: Row) -> list[int]:
    """ELAN's text export can give each tier a column, headed by its name."""
    if not any(re.match(r"(?i)begin time\s*[-(]", cell) for cell in header.cells):
        return []
    columns = columns_of(header)
    is_long = columns.has("tier") or {"selection", "view"} & {cell.lower() for cell in header.cells}
    texts = (place for place in text_places(header) if not _ELAN_TIMES.match(header.cells[place]))
    return [] if is_long else list(texts)


def _from_tier_columns(
    rows: list[Row], header: Row, columns: Columns, tiers: list[int]
) -> list[Row]:
    width = len(header.cells)
    columns.places |= {"label": width, "tier": width + 1}
    return [
        Row(row.number, [*map(row.cell, range(width)), row.cell(place), header.cells[place]])
        for row in rows
        for place in tiers
        if row.cell(place)
    ]


def _warn_of_other_text(
    rows: list[Row], header: Row, columns: Columns, warnings: list[str]
) -> None:
    """With no column called a label, any column of words may be one."""
    chosen, head = _label_column(rows, columns), rows[:HEAD_ROWS]
    for place in text_places(header):
        if place != chosen and any(
            row.cell(place) and not is_time(row.cell(place)) for row in head
        ):
            warnings.append(
                f"The labels were read from {header.cell(chosen)!r}, and not from "
                f"{header.cell(place)!r}. To choose another column, head it 'label'."
            )


def read_rows(source: LabelSource, rows: list[Row], columns: Columns) -> LabelFile:
    """Read rows whose columns are known. A row with no end is a marker."""
    if rows and not columns.has("label"):
        columns.places["label"] = _label_column(rows, columns)
    rows = _without_footer(source, rows, columns)
    starts, ends = _read_edges(source, rows, columns)
    if starts.in_days and not source.options.time_unit:
        source.warnings.append(
            "The times were read as a spreadsheet's days. If they are seconds, give --time-unit s."
        )
    ends = _with_last_frames(starts.us, ends, columns, source)
    _warn_of_doubts(source, rows, columns)
    labels = map(columns.label, rows, starts.us, ends)
    return replace(LabelFile.of(labels), clock=starts.clock, time_of_day=starts.time_of_day)


def write(file: LabelFile) -> bytes:
    return write_rows(
        file, "end", lambda row: (seconds_text(row.start_us), seconds_text(row.end_us))
    )


def write_rows(file: LabelFile, second: str, times: Callable[[Label], tuple[str, str]]) -> bytes:
    """`second` heads the column after the start. Tiers and origins get columns only if need be."""
    kept = [True, True, True, len(file.tiers) > 1, any(row.by_model for row in file.labels)]
    rows = ([*times(row), row.name, row.tier, MODEL_LABELLED * row.by_model] for row in file.rows)
    header = ["start", second, "label", "tier", "origin"]
    return csv_bytes(list(compress(row, kept)) for row in chain([header], rows))


def _without_remarks(rows: list[Row]) -> list[Row]:
    return [row for row in rows if not row.is_comment and row.cells[0] != "\\"]


def _fitted(rows: list[Row], header: Row) -> list[Row]:
    """Refuse rows that are wider than the header, unless R has put its row numbers first."""
    width = len(header.cells)
    wide = [row for row in rows if any(row.cells[width:])]
    if len(wide) == len(rows) and counts_rows([row.cells[0] for row in rows]):
        rows = [Row(row.number, row.cells[1:]) for row in rows]
        wide = [row for row in rows if any(row.cells[width:])]
    if wide:
        raise InputError(
            f"This row has more cells than the header's {width}. Put quotes round a label that "
            "holds the separator, and part the cells by semicolons if numbers have decimal commas.",
            row=wide[0].number,
        )
    return rows


def _from_one_hot(rows: list[Row], header: Row, columns: Columns) -> list[Row]:
    """Where each class has a column of ones and zeros, give each one a row with its name."""
    width = len(header.cells)
    classes = [p for p in range(width) if header.cells[p] and p not in columns.places.values()]
    marks = {row.cell(place) for row in rows for place in classes}
    if len(classes) < 2 or "1" not in marks or not marks <= {"0", "1", ""}:
        return rows
    columns.places["label"] = width
    return [
        Row(row.number, [*map(row.cell, range(width)), name])
        for row in rows
        for name in [header.cells[place] for place in classes if row.cell(place) == "1"] or [""]
    ]


def _without_units(rows: list[Row], columns: Columns) -> list[Row]:
    """Take a row of units from under the header."""
    stated = columns.units_in(rows[0]) if rows else {}
    units = {role: unit for role, unit in stated.items() if role in ("start", "end", "duration")}
    if not units or timed_places(rows[0]):
        return rows
    columns.units |= units
    return rows[1:]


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


def _without_footer(source: LabelSource, rows: list[Row], columns: Columns) -> list[Row]:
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


def _with_last_frames(
    starts_us: list[int], ends_us: list[int], columns: Columns, source: LabelSource
) -> list[int]:
    """Where labels follow each other as 0 to 49 and 50 to 99, an end is the label's last frame."""
    if columns.units.get("end") != "frames" or source.options.time_unit:
        return ends_us
    step_us = frame_us(source.options.rate_hz)
    gaps = {
        round((start - end) / step_us) for start, end in zip(starts_us[1:], ends_us, strict=False)
    }
    if 1 not in gaps or 0 in gaps:
        return ends_us
    source.warnings.append("Each end was read as the label's last frame, and so is part of it.")
    return [round((round(end / step_us) + 1) * step_us) for end in ends_us]


def _warn_of_doubts(source: LabelSource, rows: list[Row], columns: Columns) -> None:
    if not rows:
        return
    start, label = rows[0].cell(columns.places["start"]), columns.places["label"]
    if re.fullmatch(r"[0-2]\d:\d\d", start) and int(start[:2]) > 5 and not columns.has("date"):
        source.warnings.append(f"{start} was read as minutes and seconds. For hours, add :00.")
    if short := [row.number for row in rows if len(row.cells) <= label]:
        source.warnings.append(f"Rows with no label, such as row {short[0]}, were read as NULL.")
    if source.may_be_cut_at(rows[-1]) and len(rows[-1].cells) == label + 1:
        name, others = rows[-1].cells[label], {row.cell(label) for row in rows[:-1]}
        if name and name not in others and any(other.startswith(name) for other in others):
            source.warnings.append(f"The last label, {name!r}, may have been cut short.")


def _are_fractions(cells: list[str]) -> bool:
    return all(re.match(r"0($|[.,])", cell) for cell in cells)


def _run_on(starts_us: list[int]) -> list[int]:
    """Only a file in order of time shows where midnight falls."""
    run_on = past_midnight(starts_us)
    return run_on if run_on == sorted(run_on) else starts_us


def _edge_width(columns: Columns) -> int:
    return max(columns.places.get(role, 0) for role in ("start", "end")) + 1


def _read_edges(source: LabelSource, rows: list[Row], columns: Columns) -> tuple[Times, list[int]]:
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
        if starts.time_of_day:
            starts = replace(starts, us=_run_on(starts.us))
        length_cells = ["0" if is_missing(cell) else cell for cell in cells("duration")]
        if starts.in_days and not columns.units.get("duration") and _are_fractions(length_cells):
            columns.units["duration"] = "d"
        lengths = times(length_cells, "duration").us
        return starts, [start + length for start, length in zip(starts.us, lengths, strict=True)]

    end_cells = [end or start for start, end in zip(start_cells, cells("end"), strict=True)]
    if columns.units.get("end", "") not in ("", columns.units.get("start")):
        return times(start_cells, "start"), times(end_cells, "end").us
    # Read together, so that either column can settle the decimal mark or the order of a date.
    both = times(start_cells + end_cells, "start", repeats=2)
    starts_us, ends_us = both.us[: len(rows)], both.us[len(rows) :]
    if both.time_of_day:
        run_on = _run_on(starts_us)
        ends_us = [
            end + new - old for end, new, old in zip(ends_us, run_on, starts_us, strict=True)
        ]
        starts_us = run_on
    if both.time_of_day or (columns.has("date") and both.clock):
        ends_us = [
            end + US_PER_DAY * (start - end > US_PER_DAY // 2)
            for start, end in zip(starts_us, ends_us, strict=True)
        ]
    return replace(both, us=starts_us), ends_us
