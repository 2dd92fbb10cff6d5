"""BORIS: its aggregated and tabular event exports, and its project file.

An observation is a recording. A focal subject and a behavioural category make a tier, and a
behaviour with its modifiers an activity. BORIS adds an observation's time offset to its events.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from annotations.core.dialect import Row
from annotations.core.headings import column_named
from annotations.core.numbers import parse_number
from annotations.core.time import to_us
from annotations.labels.label import MODEL_LABELLED, Label, LabelFile
from annotations.labels.pairing import POINT, STATE, pair_events
from annotations.labels.source import LabelSource
from annotations.labels.table import HEAD_ROWS, csv_bytes
from annotations.labels.times import read_times, seconds_text
from harweb.errors import InputError
from harweb.spreadsheet_text import unguard

_NO_SUBJECT = "No focal subject"
_NO_MODIFIER = ("", "None", "NA")
_COMMENTS = ("commentstart", "comment")
_LONGEST_OFFSET_S = 7 * 86_400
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
    "Comment start",
]


def matches(source: LabelSource) -> bool:
    if source.opening.startswith(("{", "[")):
        return '"behaviors_conf"' in source.text
    return _header_place(source) is not None


def read(source: LabelSource) -> LabelFile:
    if source.opening.startswith("{"):
        try:
            return LabelFile.of(pair_events(_project_events(source), source.warnings))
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

    offsets = _offsets_us(source, place, rows)

    def times(cells: list[str]) -> list[int]:
        read = read_times(cells, [row.number for row in rows], "s", source.options).us
        return [time_us - offset_us for time_us, offset_us in zip(read, offsets, strict=True)]

    start = column_named(header, "starts", "time", "start")
    starts = times([row.cell(start) for row in rows])
    events = list(_events(header, rows, starts))
    stop = column_named(header, "stops", "stop")
    if stop is None:
        statuses = (row.cell(status).upper() for row in rows)
        found = LabelFile.of(pair_events(zip(events, statuses, strict=True), source.warnings))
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
            MODEL_LABELLED * row.by_model,
        ]
        for row in file.rows
    )
    width = len(_HEADER) - (not any(row.by_model for row in file.labels))
    return csv_bytes(row[:width] for row in [_HEADER, *rows])


def _header_place(source: LabelSource) -> int | None:
    for place, row in enumerate(source.rows[:HEAD_ROWS]):
        needed = (["behavior"], ["status", "behaviortype"], ["starts", "time", "start"])
        if len(row.cells) > 2 and all(column_named(row, *names) is not None for names in needed):
            return place
    return None


def _tier(subject: str, category: str) -> str:
    unnamed = ("", _NO_SUBJECT.lower(), "not defined", "na")
    return " ".join(part for part in (subject, category) if part.lower() not in unnamed)


def _activity(behaviour: str, modifiers: Iterable[str]) -> str:
    """BORIS parts sets of modifiers by "|", and writes "None" for a set with no choice."""
    chosen = (each.strip() for cell in modifiers for each in cell.split("|"))
    return " ".join([behaviour.strip(), *(each for each in chosen if each not in _NO_MODIFIER)])


def _events(header: Row, rows: list[Row], times_us: list[int]) -> Iterator[Label]:
    names = ("behavior", "subject", "behavioralcategory", "observationid")
    places = [*(column_named(header, n) for n in names), column_named(header, *_COMMENTS)]
    modifiers = [p for p, cell in enumerate(header.cells) if cell.lower().startswith("modifier")]
    for row, time_us in zip(rows, times_us, strict=True):
        code, subject, category, observation, comment = (unguard(row.cell(p)) for p in places)
        name, tier = _activity(code, map(row.cell, modifiers)), _tier(subject, category)
        yield Label(
            time_us, time_us, name, tier, row.number, observation, comment == MODEL_LABELLED
        )


def _offsets_us(source: LabelSource, header_place: int, rows: list[Row]) -> list[int]:
    """The offset stands in a column or, in older tabular exports, above the header."""
    column = column_named(source.rows[header_place], "timeoffsets", "timeoffset")
    above = (row for row in source.rows[:header_place] if row.cells[0].startswith("Time offset"))
    stated = next(above, Row(0, [])).cell(1)
    cells = [row.cell(column) or stated for row in rows]
    offsets = {cell: _offset_us(cell, source) for cell in set(cells)}
    return [offsets[cell] for cell in cells]


def _offset_us(stated: str, source: LabelSource) -> int:
    offset_s = parse_number(stated) or 0
    if not 0 < abs(offset_s) < _LONGEST_OFFSET_S:  # A larger one makes the times into dates.
        return 0
    source.warnings.append(
        f"The observation has a time offset of {offset_s:g} s. It was taken off the labels, to "
        "put them on the media's own clock."
    )
    return to_us(offset_s)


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
        offset_us = _offset_us(str(content.get("time offset", 0)), source)
        for time_s, subject, code, *more in content["events"]:
            modifiers, comment = [*more, "", ""][:2]
            behaviour = behaviours.get(code, {})
            time_us = read_times([str(time_s)], [None], "s", source.options).us[0] - offset_us
            name, tier = _activity(code, [modifiers]), _tier(subject, behaviour.get("category", ""))
            event = Label(
                time_us, time_us, name, tier, None, observation, comment == MODEL_LABELLED
            )
            yield event, STATE if "state" in behaviour.get("type", "").lower() else POINT
