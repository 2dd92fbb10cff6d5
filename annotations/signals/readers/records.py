"""JSON and JSON Lines: a list of records, written out as text for the general reader.

A record that holds lists is a packet of samples, as Movesense sends them, and gives a row for each.
"""

import csv
import json
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from annotations.core.text import decode
from annotations.signals.readers import text
from annotations.signals.reading import Reading, Remarks, SensorSource
from harweb import limits
from harweb.errors import InputError

Record = dict[str, Any]
_FEW_RECORDS = 20

_NO_RECORDS = "The JSON holds no list of samples. Export the recording as CSV."


def read(source: SensorSource, folder: Path) -> Reading:
    with _as_text(source) as table:
        return replace(text.read(table, folder), format="JSON records")


def shape(source: SensorSource) -> str:
    with _as_text(source) as table:
        return text.shape(table)


@contextmanager
def _as_text(source: SensorSource) -> Iterator[SensorSource]:
    limits.JSON_BYTES.check(source.path.stat().st_size)
    try:
        content = _load(decode(source.path.read_bytes(), source.options.encoding).text)
        records = _records(content, source.remarks)
        rows = [row for record in records for row in _rows(_flat(record))]
    except RecursionError:
        raise InputError(_NO_RECORDS) from None
    names = list(dict.fromkeys(name for row in rows for name in row))
    if not names:
        raise InputError(_NO_RECORDS)
    limits.COLUMNS.check(len(names))
    with tempfile.TemporaryDirectory(prefix="harweb-") as scratch:
        path = Path(scratch, "records.tsv")
        with path.open("w", encoding="utf-8", errors="replace", newline="") as file:
            writer = csv.DictWriter(file, names, delimiter="\t")
            writer.writeheader()
            writer.writerows(rows)
        options = replace(source.options, separator="tab", encoding="utf-8", decimal="point")
        yield replace(source, path=path, options=options)


def _load(content: str) -> Any:
    """Numbers stay as they were spelled, so that no digit of a timestamp is lost."""
    decoder, values, end = json.JSONDecoder(parse_float=str, parse_int=str), [], 0
    content = content.rstrip()
    try:
        while end < len(content):
            while content[end].isspace():
                end += 1
            value, end = decoder.raw_decode(content, end)
            values.append(value)
    except json.JSONDecodeError as error:
        problem = f"The JSON is broken ({error.msg}). Export the file again."
        raise InputError(problem, row=error.lineno) from None
    return values[0] if len(values) == 1 else values


def _records(content: Any, remarks: Remarks) -> list[Record]:
    """Return the longest list of objects. An object of lists of numbers is one large packet."""
    lists = sorted(_lists(content), key=lambda found: -len(found[1]))
    if not lists:
        return []
    (name, records), *others = lists
    if left_out := [f"“{other}”" for other, rest in others if len(rest) > _FEW_RECORDS]:
        remarks.warn(
            f"Only the list “{name}” was read, and not {', '.join(left_out[:8])}. "
            "Save each as a file of its own."
        )
    return records


def _lists(value: Any, name: str = "") -> list[tuple[str, list[Record]]]:
    if isinstance(value, list):
        records = [item for item in value if isinstance(item, dict)]
        return [(name, records)] if records else []
    if not isinstance(value, dict):
        return []
    inner = [
        found for key, each in value.items() for found in _lists(each, f"{name} {key}".strip())
    ]
    return inner or [(name, [value])]


def _flat(value: Any, name: str = "") -> Record:
    if not isinstance(value, dict):
        return {name: value}
    parts = (_flat(inner, f"{name} {key}".strip()) for key, inner in value.items())
    return {path: leaf for part in parts for path, leaf in part.items()}


def _rows(record: Record) -> Iterator[Record]:
    lists = {name: value for name, value in record.items() if isinstance(value, list)}
    shared = {name: value for name, value in record.items() if name not in lists}
    lengths = {len(items) for items in lists.values()}
    if len(lengths) > 1:
        raise InputError(f"The lists {', '.join(lists)} differ in length. Export as CSV.")
    if not lists:
        yield shared
    for items in zip(*lists.values(), strict=True):
        yield shared | _flat(dict(zip(lists, items, strict=True)))
