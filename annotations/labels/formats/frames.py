"""One label per frame: a column of labels, beside times or frame numbers or alone.

A label holds until the next row. The last row holds for one usual step.
"""

import re
from dataclasses import replace
from functools import cache
from itertools import groupby, pairwise
from statistics import median_low

import numpy as np

from annotations.core.dialect import Row
from annotations.core.headings import counts_rows
from annotations.core.names import name_key
from annotations.core.time import US_PER_S
from annotations.labels.columns import Columns, columns_of, warn_of_rivals
from annotations.labels.formats.intervals import header_of
from annotations.labels.label import Label, LabelFile
from annotations.labels.overlap import resolve_overlaps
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
from annotations.labels.track import Track
from harweb import limits
from harweb.errors import InputError
from harweb.spreadsheet_text import unguard

DEFAULT_RATE_HZ = 50.0
_STATED_RATE = re.compile(r"^\W*(?:\w+[ _])?(?:rate|fps)\w*\W+(\d+(?:\.\d+)?)", re.I | re.M)


def matches(source: LabelSource) -> bool:
    return header_of(source) is None and _layout(source) is not None


def read(source: LabelSource) -> LabelFile:
    layout = _layout(source)
    if layout is None:
        if not source.rows:
            return LabelFile()
        raise InputError("One label per frame needs a column named 'label', or one column only.")
    rows, columns, first_line = layout
    if header := next((row for row in source.rows if row.number == first_line - 1), None):
        warn_of_rivals(header, columns, source.warnings)
    if not rows:
        return LabelFile()
    options = source.options
    if options.rate_hz is None and (stated := _STATED_RATE.search(source.opening)):
        options = replace(options, rate_hz=float(stated[1]))

    if columns.has("time"):
        cells = [row.cell(columns.places["time"]) for row in rows]
        unit = columns.units.get("time", "")
        if counts_rows(cells) and (unit == "frames" or (not unit and options.rate_hz)):
            cells, unit = [str(number) for number in range(len(cells))], "frames"
        times = read_times(cells, [row.number for row in rows], unit, options)
        times = replace(times, us=past_midnight(times.us)) if times.time_of_day else times
        step_us = frame_us(options.rate_hz) if unit == "frames" else _usual_step(times, rows)
    else:
        step_us = frame_us(options.rate_hz)
        rows = with_empty_lines(source, rows, first_line)
        times = Times([round(frame * step_us) for frame in range(len(rows))])

    edges = [*times.us, times.us[-1] + round(step_us)]
    names = [unguard(row.cell(columns.places["label"])) for row in rows]
    labels, first = [], 0
    for _, run in groupby(names, cache(name_key)):
        stop = first + len(list(run))
        if edges[stop] > edges[first]:
            labels.append(Label(edges[first], edges[stop], names[first], row=rows[first].number))
        first = stop
    relative = not (times.clock or times.time_of_day)
    return replace(
        LabelFile.of(labels),
        duration_us=edges[-1] if relative else None,
        clock=times.clock,
        time_of_day=times.time_of_day,
    )


def write(file: LabelFile) -> bytes:
    """Each frame takes the label at its middle."""
    step_us = frame_us(file.rate_hz or DEFAULT_RATE_HZ)
    count = int(np.ceil(file.end_us / step_us - 1e-6))
    limits.LABELS.check(count)
    rows = (row[:3] for row in resolve_overlaps(file.labels, "first"))
    track = Track.from_rows(rows, file.end_us + US_PER_S + round(step_us))
    starts_us = np.round(np.arange(count) * step_us).astype(np.int64)
    names = [*track.names, "NULL"]
    codes = track.codes_at(starts_us + int(step_us // 2))
    frames = zip(starts_us.tolist(), codes.tolist(), strict=True)
    return csv_bytes([["time", "label"], *([seconds_text(us), names[c]] for us, c in frames)])


def _layout(source: LabelSource) -> tuple[list[Row], Columns, int] | None:
    """Return the rows of frames, their columns, and the line on which they begin."""
    rows = [row for row in source.rows if not row.is_comment]
    head = rows[:HEAD_ROWS]
    filled = {place for row in head for place, cell in enumerate(row.cells) if cell}
    for place, row in enumerate(head[:10]):
        if any(map(is_time, row.cells)):
            break
        columns = columns_of(row)
        columns.use_start_as_time()
        numbered = len(filled) == 2 and not row.cells[0]
        if columns.has("label") and (columns.has("time") or len(filled) == 1 or numbered):
            return rows[place + 1 :], columns, row.number + 1
    if len(filled) == 1:
        return rows, Columns({"label": min(filled)}), 1
    if len(filled) == 2:
        time, label = sorted(filled)
        titles = next((place for place, row in enumerate(head) if is_time(row.cell(time))), 0)
        names = [row.cell(label) for row in head[titles:]]
        worded = not any(map(is_time, names))
        coded = all(re.fullmatch(r"-?\d+", name) for name in names) and len(set(names)) < len(names)
        if titles < 3 and is_time(head[titles].cell(time)) and (worded or coded):
            return rows[titles:], Columns({"time": time, "label": label}), 0
    return None


def with_empty_lines(source: LabelSource, rows: list[Row], first_line: int) -> list[Row]:
    """An empty line before a frame is a frame of NULL, unless every line has one after it."""
    steps = {after.number - before.number for before, after in pairwise(rows)}
    if steps == {2} or rows[-1].number - first_line < len(rows):
        return rows
    by_line = {row.number: row for row in rows}
    remarks = {row.number for row in source.rows} - by_line.keys()
    lines = (line for line in range(first_line, rows[-1].number + 1) if line not in remarks)
    frames = [by_line.get(line, Row(line, [""])) for line in lines]
    if empty := len(frames) - len(rows):
        source.warnings.append(f"Empty lines were read as frames of NULL: {empty:,} of them.")
    return frames


def _usual_step(times: Times, rows: list[Row]) -> float:
    steps = [after - before for before, after in pairwise(times.us)]
    for step, row in zip(steps, rows[1:], strict=True):
        if step < 0:
            raise InputError(
                "Time steps backwards. Sort the frames by time, or give each label a start "
                "and an end.",
                row=row.number,
            )
    return median_low([step for step in steps if step] or [frame_us(DEFAULT_RATE_HZ)])
