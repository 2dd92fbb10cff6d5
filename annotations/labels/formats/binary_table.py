"""A time, and a column of ones and zeros for each activity. A row holds until the next."""

from dataclasses import replace
from itertools import groupby, pairwise
from statistics import median_low

from annotations.core.dialect import Row
from annotations.core.names import NULL_KEYS, name_key
from annotations.labels.columns import Columns, columns_of
from annotations.labels.formats.intervals import header_of
from annotations.labels.label import Label, LabelFile
from annotations.labels.source import LabelSource
from annotations.labels.table import HEAD_ROWS, csv_bytes
from annotations.labels.times import frame_us, is_time, past_midnight, read_times, seconds_text
from harweb.errors import InputError
from harweb.spreadsheet_text import unguard

_ON, _OFF = {"1", "1.0", "1,0", "true", "yes", "x"}, {"0", "0.0", "0,0", "false", "no", ""}


def matches(source: LabelSource) -> bool:
    return header_of(source) is None and _layout(source) is not None


def read(source: LabelSource) -> LabelFile:
    if (layout := _layout(source)) is None:
        raise InputError("A binary table needs a time, and a column of 0 and 1 for each activity.")
    header, rows, columns, classes = layout
    numbers = [row.number for row in rows]
    timed = columns.has("time")
    cells = [row.cell(columns.places["time"]) if timed else str(n) for n, row in enumerate(rows)]
    unit = columns.units.get("time", "") if timed else "frames"
    times = read_times(cells, numbers, unit, source.options)
    edges = past_midnight(times.us) if times.time_of_day else list(times.us)
    steps = [after - before for before, after in pairwise(edges)]
    if back := next((n for n, step in zip(numbers[1:], steps, strict=True) if step < 0), None):
        raise InputError("Time steps backwards. Sort the rows by time.", row=back)
    edges.append(edges[-1] + (median_low(steps) if steps else round(frame_us(50))))
    labels = []
    for place in classes:
        first, name = 0, unguard(header.cell(place))
        for is_on, run in groupby(_is_on(row, place) for row in rows):
            stop = first + len(list(run))
            if is_on and edges[stop] > edges[first] and name_key(name) not in NULL_KEYS:
                labels.append(Label(edges[first], edges[stop], name, row=numbers[first]))
            first = stop
    return replace(
        LabelFile.of(sorted(labels, key=lambda label: label.start_us)),
        duration_us=None if times.clock or times.time_of_day else edges[-1],
        clock=times.clock,
        time_of_day=times.time_of_day,
    )


def write(file: LabelFile) -> bytes:
    """A row stands wherever something changes."""
    names = list({name_key(row.name): row.name for row in reversed(file.labels)}.values())
    state = dict.fromkeys(map(name_key, names), 0)
    changes = sorted(
        (time_us, step, name_key(row.name))
        for row in file.labels
        for time_us, step in ((row.start_us, 1), (row.end_us, -1))
    )
    rows = {0: [0] * len(names)}
    for time_us, step, key in changes:
        state[key] += step
        rows[time_us] = list(state.values())
    body = (
        [seconds_text(us), *(str(min(n, 1)) for n in on), str(int(not any(on)))]
        for us, on in rows.items()
    )
    return csv_bytes([["time", *names, "NULL"], *body])


def _is_on(row: Row, place: int) -> bool:
    cell = row.cell(place).lower()
    if cell not in _ON and cell not in _OFF:
        raise InputError(f"{cell[:40]!r} is neither 0 nor 1. Write one of those.", row=row.number)
    return cell in _ON


def _layout(source: LabelSource) -> tuple[Row, list[Row], Columns, list[int]] | None:
    """Return the header, the rows below it, the time column and the activities' columns."""
    rows = [row for row in source.rows if not row.is_comment]
    first = next((at for at, row in enumerate(rows[:10]) if is_time(row.cells[0])), 0)
    if not first:
        return None
    header, head = rows[first - 1], rows[first : first + HEAD_ROWS]
    columns = columns_of(Row(header.number, header.cells[:1]))
    columns.use_start_as_time()
    named = [place for place, cell in enumerate(header.cells) if cell]
    classes = [place for place in named if place != columns.places.get("time")]
    if not columns.has("time") and len(classes) < 2:
        return None
    # One label a frame, coded 0 and 1, has a column that is called a label.
    headed = columns_of(header)
    if len(classes) < 3 and headed.has("label") and name_key(header.cells[-1]) != "null":
        return None
    is_binary = all(row.cell(place).lower() in _ON | _OFF for row in head for place in classes)
    return (header, rows[first:], columns, classes) if classes and is_binary else None
