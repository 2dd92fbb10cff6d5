"""A JSON list of objects, whose keys are what a table's headings would be."""

import json
from dataclasses import replace
from typing import Any

from annotations.core.dialect import Row
from annotations.core.time import US_PER_S
from annotations.labels.columns import columns_of
from annotations.labels.formats import intervals
from annotations.labels.label import MODEL_LABELLED, LabelFile
from annotations.labels.source import LabelSource
from harweb.errors import InputError
from harweb.spreadsheet_text import guard


def matches(source: LabelSource) -> bool:
    return source.opening.startswith(("{", "[{", "[\n", "[ ")) and bool(_objects(source))


def read(source: LabelSource) -> LabelFile:
    objects = _objects(source)
    if not objects and source.json != []:
        raise InputError('Write a list such as [{"start": 0.5, "end": 2, "label": "walking"}].')
    keys = list(dict.fromkeys(key for each in objects for key in each)) or ["start", "end"]
    rows = [Row(n, [_cell(each.get(key)) for key in keys]) for n, each in enumerate(objects, 1)]
    whole = LabelSource(b"", replace(source.options, decimal="point"), source.warnings)
    return intervals.read_rows(whole, rows, columns_of(Row(0, keys)))


def write(file: LabelFile) -> bytes:
    objects = [
        {"start": row.start_us / US_PER_S, "end": row.end_us / US_PER_S, "label": row.name}
        | ({"tier": row.tier} if len(file.tiers) > 1 else {})
        | ({"origin": MODEL_LABELLED} if row.by_model else {})
        for row in file.rows
    ]
    return json.dumps(objects, ensure_ascii=False, indent=1).encode()


def _objects(source: LabelSource) -> list[dict[str, Any]]:
    """The list is the whole file, or stands under one of its keys."""
    for value in source.json.values() if isinstance(source.json, dict) else [source.json]:
        is_list = isinstance(value, list) and value and all(isinstance(v, dict) for v in value)
        if is_list and columns_of(Row(0, list(value[0]))).are_intervals:
            return list(value)
    return []


def _cell(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join(map(_cell, value))
    return guard(value.strip()) if isinstance(value, str) else "" if value is None else str(value)
