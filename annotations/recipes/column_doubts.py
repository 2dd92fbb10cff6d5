"""Check for columns that would be stored as channels and are something else."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from annotations.layouts.drafts import ReadPart, StreamDraft
from annotations.layouts.entry import Entry
from annotations.recipes.doubt import Doubt, listed
from annotations.signals.channels import Quantity

FLAT_AXIS, CODE_COLUMN, MISSED_TIME = "flat axis", "code column", "missed time column"
UNNAMED_SENSORS = "unnamed sensors"
_MANY_COLUMNS = 12
_NO_LABEL = re.compile(
    r"(?i)batt|status|button|accura|step|count|quality|level|satell|temp|lux|light|rssi|sync|flag"
    r"|\bhr\b|rate|spo2|inclino|wear|charg|error|valid|calib|packet|seq|index|axis|volt|press"
    r"|marker|event|trigger|speed|cadence|alt|floor|humid|prox|screen|dist|year|month|day|hour|min|sec"
)


def column_doubts(read: Sequence[ReadPart], has_label_files: bool = False) -> Iterator[Doubt]:
    read = [(entry, part) for entry, part in read if not entry.options.get("streams")]
    yield from _missed_time_columns(read)
    codes: dict[tuple[object, ...], set[int]] = defaultdict(set)
    for _, part in read:
        for draft in part.streams:
            for column, own in draft.codes.items():
                codes[part.columns, column].update(own)
    for entry, part in read:
        for draft in part.streams:
            yield from _unnamed_sensors(entry, draft)
            if len(draft.channels) - len(draft.codes) < 2:
                continue  # Where nothing else varies, whole numbers are what was measured.
            for column in (c for c in draft.codes if c not in entry.options.get("channels", {})):
                in_all_files = sorted(codes[part.columns, column])
                is_labelled = has_label_files or part.labels is not None
                yield from _whole_numbers(entry, draft, column, in_all_files, is_labelled)


def _whole_numbers(
    entry: Entry, draft: StreamDraft, column: str, codes: list[int], is_labelled: bool
) -> Iterator[Doubt]:
    place = draft.columns.index(column)
    axis, is_unnamed = draft.channels[place].axis, column.startswith("column ")
    is_flat = len(draft.codes[column]) == 1
    if is_flat and place > 0 and len(draft.channels) == 3 and axis:
        return  # One of a sensor's only three axes may be at rest.
    is_label_of_file = place == len(draft.columns) - 1 and len(codes) > 1
    may_be_label = is_unnamed or not (is_labelled or _NO_LABEL.search(column))
    if is_unnamed and is_flat and axis and not is_label_of_file:
        yield Doubt(
            FLAT_AXIS,
            f"In {entry.path}, {column} is always {draft.codes[column][0]}, and would be a "
            f"sensor's {axis} axis. Is it the number of a device or a subject?",
            (entry.path,),
            column,
        )
    elif len(codes) > 1 and may_be_label and not entry.options.get("label_column"):
        yield Doubt(
            CODE_COLUMN,
            f"“{column}” holds a few whole numbers in long runs ({listed(map(str, codes))}), and "
            "would be a channel. Are they label codes?",
            (entry.path,),
            column,
        )


def _unnamed_sensors(entry: Entry, draft: StreamDraft) -> Iterator[Doubt]:
    unnamed = [channel for channel in draft.channels if channel.name.startswith("column ")]
    if len(unnamed) >= _MANY_COLUMNS and any(c.quantity == Quantity.ACCELERATION for c in unnamed):
        yield Doubt(
            UNNAMED_SENSORS,
            f"{entry.path} has {len(unnamed)} columns with no names, and they would be one "
            "stream. Which belong to which sensor?",
            (entry.path,),
        )
    measures = {(channel.name, channel.quantity) for channel in draft.channels if channel.axis}
    repeated = [
        name
        for name, own in measures
        if name.endswith(" #3") or (name.endswith(" #2") and (name[:-3], own) in measures)
    ]
    if repeated:
        yield Doubt(
            UNNAMED_SENSORS,
            f"{entry.path} repeats the heading “{min(repeated)[:-3]}”, and its columns would be "
            "one stream. Which belong to which sensor?",
            (entry.path,),
        )


def _missed_time_columns(read: Sequence[ReadPart]) -> Iterator[Doubt]:
    timed = {
        (part.columns, entry.path.rpartition(".")[2]): part.time_column
        for entry, part in read
        if part.time_column
    }
    for entry, part in read:
        column = timed.get((part.columns, entry.path.rpartition(".")[2]))
        is_channel = any(column in draft.columns for draft in part.streams)
        if column and is_channel and not part.time_column and not entry.options.get("time_column"):
            yield Doubt(
                MISSED_TIME,
                f"“{column}” is the time in files like {entry.path}, but there it would be a "
                "channel. Is it the time in all of them?",
                (entry.path,),
                column,
            )
