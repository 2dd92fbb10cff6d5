"""BORIS: its aggregated and tabular event exports, and its project file.

An observation is a recording. A focal subject and a behavioural category make a tier.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from annotations.core.dialect import Row
from annotations.core.headings import column_named
from annotations.labels.label import Label, LabelFile
from annotations.labels.source import LabelSource
from annotations.labels.table import HEAD_ROWS, csv_bytes
from annotations.labels.times import read_times, seconds_text
from harweb.errors import InputError
from harweb.spreadsheet_text import unguard

_NO_SUBJECT = "No focal subject"
_HEADER = [
    "Observation id",
    "Total length",
    "Subject",
    "Behavior",
    "Behavioral category",
    "Behavior type",
    "Start (s)",
    "Stop (s)",
    "Duration (s)",
]


def matches(source: LabelSource) -> bool:
    if source.opening.startswith(("{", "[")):
        return '"behaviors_conf"' in source.text
    return _header_place(source) is not None


def read(source: LabelSource) -> LabelFile:
    if source.opening.startswith("{"):
        try:
            return LabelFile.of(_pair(_project_events(source), source))
        except (AttributeError, IndexError, KeyError, TypeError):
            raise InputError("The BORIS project is damaged. Export its events as CSV.") from None
    place = _header_place(source)
    if place is None:
        raise InputError("A BORIS export needs the columns Behavior and Behavior type or Status.")
    header, rows = source.rows[place], source.rows[place + 1 :]
    behaviour = column_named(header, "behavior")
    rows = [row for row in rows if row.cell(behaviour) not in ("", "-")]
    status = column_named(header, "status", "behaviortype")
    if rows and source.may_be_cut_at(rows[-1]) and len(rows[-1].cells) < len(header.cells):
        source.warnings.append(f"Row {rows.pop().number}, the last, is cut short and was left out.")

    def times(cells: list[str]) -> list[int]:
        return read_times(cells, [row.number for row in rows], "s", source.options).us

    start = column_named(header, "starts", "time", "start")
    starts = times([row.cell(start) for row in rows])
    events = list(_events(header, rows, starts))
    stop = column_named(header, "stops", "stop")
    if stop is None:
        statuses = (row.cell(status).upper() for row in rows)
        found = LabelFile.of(_pair(zip(events, statuses, strict=True), source))
    else:
        stops = (row.cell(stop) for row in rows)
        filled = zip(stops, (row.cell(start) for row in rows), strict=True)
        ends = times([end if end.upper() not in ("", "NA") else begin for end, begin in filled])
        found = LabelFile.of(e._replace(end_us=us) for e, us in zip(events, ends, strict=True))
    return replace(found, duration_us=_duration_us(header, rows, source))


def write(file: LabelFile) -> bytes:
    rows = (
        [
            row.trial or "observation",
            seconds_text(file.end_us),
            _NO_SUBJECT,
            row.name,
            row.tier,
            "STATE" if row.end_us > row.start_us else "POINT",
            seconds_text(row.start_us),
            seconds_text(row.end_us),
            seconds_text(row.end_us - row.start_us),
        ]
        for row in file.rows
    )
    return csv_bytes([_HEADER, *rows])


def _header_place(source: LabelSource) -> int | None:
    for place, row in enumerate(source.rows[:HEAD_ROWS]):
        needed = (["behavior"], ["status", "behaviortype"], ["starts", "time", "start"])
        if len(row.cells) > 2 and all(column_named(row, *names) is not None for names in needed):
            return place
    return None


def _tier(subject: str, category: str) -> str:
    unnamed = ("", _NO_SUBJECT.lower(), "not defined", "na")
    return " ".join(part for part in (subject, category) if part.lower() not in unnamed)


def _events(header: Row, rows: list[Row], times_us: list[int]) -> Iterator[Label]:
    names = ("behavior", "subject", "behavioralcategory", "observationid")
    places = [column_named(header, name) for name in names]
    for row, time_us in zip(rows, times_us, strict=True):
        name, subject, category, observation = (unguard(row.cell(place)) for place in places)
        yield Label(time_us, time_us, name, _tier(subject, category), row.number, observation)


def _duration_us(header: Row, rows: list[Row], source: LabelSource) -> int | None:
    place = column_named(header, "totallength", "mediadurations")
    lengths = {row.cell(place) for row in rows}
    if len(lengths) != 1:
        return None
    try:
        return read_times([*lengths], [None], "s", source.options).us[0]
    except InputError:  # NA for a live observation, or a list for several media files
        return None


def _project_events(source: LabelSource) -> Iterator[tuple[Label, str]]:
    behaviours = {entry["code"]: entry for entry in source.json["behaviors_conf"].values()}
    for observation, content in source.json["observations"].items():
        for time_s, subject, code, *_ in content["events"]:
            behaviour = behaviours.get(code, {})
            time_us = read_times([str(time_s)], [None], "s", source.options).us[0]
            tier = _tier(subject, behaviour.get("category", ""))
            is_state = "state" in behaviour.get("type", "").lower()
            event = Label(time_us, time_us, code.strip(), tier, None, observation)
            yield event, "STATE" if is_state else "POINT"


def _pair(events: Iterable[tuple[Label, str]], source: LabelSource) -> Iterator[Label]:
    """Join each START to its STOP. A STATE is whichever of the two is due."""
    running: dict[tuple[str, str, str], Label] = {}
    unpaired = []
    for event, status in events:
        key = (event.trial, event.tier, event.name)
        if status == "POINT":
            yield event
        elif key in running and status != "START":
            yield running.pop(key)._replace(end_us=event.start_us)
        elif key in running or status == "STOP":
            unpaired.append(event)
        else:
            running[key] = event
    for event in [*unpaired, *running.values()][:10]:
        source.warnings.append(
            f"{event.name!r} at {seconds_text(event.start_us)} s lacks its start or its stop, "
            "and was left out."
        )
