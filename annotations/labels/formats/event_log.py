"""A log of moments: "walk start" and "walk stop", or a label beside a column of start and stop."""

import re
from collections import defaultdict
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from annotations.core.dialect import Row
from annotations.labels.columns import Columns, columns_of
from annotations.labels.formats.intervals import header_of
from annotations.labels.label import MODEL_LABELLED, Label, LabelFile
from annotations.labels.pairing import POINT, START, STOP, pair_events
from annotations.labels.source import LabelSource
from annotations.labels.table import HEAD_ROWS, csv_bytes
from annotations.labels.times import is_time, past_midnight, read_times, seconds_text
from harweb.errors import InputError
from harweb.spreadsheet_text import unguard

_STATUSES = {
    word: status
    for status, words in {
        START: "start starts started begin begins began onset on enter beginn anfang début inicio",
        STOP: "stop stops stopped end ends ended finish finished offset off exit ende fin",
        POINT: "point marker instant",
    }.items()
    for word in words.split()
}
_EDGE = "|".join(word for word, status in _STATUSES.items() if status != POINT)
_AFTER = re.compile(
    rf"(?P<name>.+?)(?:[\s_:./(-]+|(?-i:(?<=[a-z])(?=[A-Z])))(?P<edge>{_EDGE})\)?", re.I
)
_BEFORE = re.compile(
    rf"(?P<edge>{_EDGE})(?:[\s_:./-]+(?:of )?|(?-i:(?=[A-Z][a-z])))(?P<name>.+)", re.I
)


class _Log(NamedTuple):
    rows: list[Row]
    columns: Columns
    events: list[tuple[str, str]]
    """Each row's activity and status."""


def matches(source: LabelSource) -> bool:
    return header_of(source) is None and _log(source, HEAD_ROWS) is not None


def read(source: LabelSource) -> LabelFile:
    log = _log(source)
    if log is None:
        raise InputError(
            "An event log needs a time, and rows such as 'walk start' and 'walk stop'."
        )
    rows, columns, events = log
    time, day = columns.places["time"], columns.places.get("date")
    cells = [f"{row.cell(day)} {row.cell(time)}".strip() for row in rows]
    unit = columns.units.get("time", "")
    times = read_times(cells, [row.number for row in rows], unit, source.options)
    times_us = past_midnight(times.us) if times.time_of_day else times.us
    moments = [
        (columns.label(row, time_us, time_us)._replace(name=name), status)
        for row, time_us, (name, status) in zip(rows, times_us, events, strict=True)
    ]
    moments.sort(key=lambda moment: moment[0].start_us)
    file = LabelFile.of(pair_events(moments, source.warnings))
    return replace(file, clock=times.clock, time_of_day=times.time_of_day)


def write(file: LabelFile) -> bytes:
    moments: list[tuple[int, str, Label]] = [(row.start_us, "point", row) for row in file.markers]
    moments += [(row.end_us, "stop", row) for row in file.labels]
    moments += [(row.start_us, "start", row) for row in file.labels]
    moments.sort(key=lambda moment: moment[0])
    rows = [
        [seconds_text(us), row.name, status, row.tier, MODEL_LABELLED * row.by_model]
        for us, status, row in moments
    ]
    return csv_bytes([["time", "label", "status", "tier", "origin"], *rows])


def _log(source: LabelSource, most: int | None = None) -> _Log | None:
    rows = [row for row in source.rows[:most] if not row.is_comment]
    first = next((at for at, row in enumerate(rows) if any(map(is_time, row.cells))), len(rows))
    if not rows or first > 10:
        return None
    header, body = rows[first - 1] if first else Row(0, []), rows[first:]
    columns = columns_of(header)
    if not body:
        is_own = header.cells[:3] == ["time", "label", "status"]
        return _Log([], columns, []) if is_own else None
    head, width = body[:HEAD_ROWS], len(body[0].cells)
    columns.use_start_as_time()
    columns.places.setdefault("time", next(p for p, c in enumerate(body[0].cells) if is_time(c)))
    others = {place for role, place in columns.places.items() if role != "label"}
    free = [place for place in range(width) if place not in others]
    # A heading such as "event" may stand over the statuses as well as over the names.
    free.sort(key=lambda place: place != columns.places.get("label"))
    statuses = [p for p in free if all(row.cell(p).lower() in _STATUSES for row in head)]
    names = [p for p in free if p not in statuses and any(row.cell(p) for row in head)]
    if statuses and names:
        events = [
            (unguard(row.cell(names[0])), _STATUSES.get(row.cell(statuses[-1]).lower(), POINT))
            for row in body
        ]
        is_log = header.cell(statuses[-1]) == "status" or _has_pairs(events)
        return (
            _Log(body, columns, events) if is_log and not _repeats(events, body, columns) else None
        )
    for place in names:
        events = _split_names([unguard(row.cell(place)) for row in body])
        if _has_pairs(events) and not _repeats(events, body, columns):
            return _Log(body, columns, events)
    return None


def _split_names(cells: list[str]) -> list[tuple[str, str]]:
    """A bare "stop" ends what started last. A name with neither word is a marker."""
    events, latest = [], ""
    for cell in cells:
        if found := _AFTER.fullmatch(cell) or _BEFORE.fullmatch(cell):
            event = found["name"].strip(), _STATUSES[found["edge"].lower()]
        else:
            event = (
                (latest, STOP) if latest and _STATUSES.get(cell.lower()) == STOP else (cell, POINT)
            )
        latest = event[0] if event[1] == START else "" if event[1] == STOP else latest
        events.append(event)
    return events


def _has_pairs(events: list[tuple[str, str]]) -> bool:
    seen = defaultdict(set)
    for name, status in events:
        seen[name.casefold()].add(status)
    paired = sum(
        status != POINT and {START, STOP} <= seen[name.casefold()] for name, status in events
    )
    return 2 * paired >= len(events)


def _repeats(events: list[tuple[str, str]], rows: list[Row], columns: Columns) -> bool:
    """Frames repeat their label, and may have classes such as "gait start"."""
    tiers = (row.cell(columns.places.get("tier")) for row in rows)
    edges = [(*event, tier) for event, tier in zip(events, tiers, strict=True) if event[1] != POINT]
    return 4 * sum(first == second for first, second in pairwise(edges)) > len(edges)
