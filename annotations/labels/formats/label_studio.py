"""Label Studio's time series labels: its JSON, JSON-MIN and CSV exports.

A task is a recording, and each labelling control (`from_name`) is a tier.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import PurePosixPath
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from annotations.core.time import US_PER_S
from annotations.labels.label import Label, LabelFile
from annotations.labels.source import LabelSource
from annotations.labels.times import Times, read_times
from harweb.errors import InputError

_KEY = "timeserieslabels"
_DEFAULT_CONTROL = "label"
_BY_MODEL = "prediction"
DATA_FOLDER = "harweb"
_READ_AS_SECONDS = "The times were read as seconds. If they are sample numbers, give --rate."

Region = tuple[str, dict[str, Any]]


def matches(source: LabelSource) -> bool:
    opening = "".join(source.opening[:200].split())
    return opening.startswith(("{", "[{", "[]")) or f'""{_KEY}""' in source.text


def read(source: LabelSource) -> LabelFile:
    try:
        regions = [
            (_task_name(task), control, value)
            for task in _tasks(source)
            for control, value in _regions(task, source)
        ]
        cells = [str(value["start"]) for _, _, value in regions]
        cells += [str(v["start"] if v.get("instant") else v["end"]) for _, _, v in regions]
        times, may_count_samples = _times(cells, source)
        rows = [
            Label(start_us, end_us, name.strip(), _tier(control), None, task, _BY_MODEL in value)
            for (task, control, value), start_us, end_us in zip(
                regions, times.us, times.us[len(regions) :], strict=False
            )
            for name in value[_KEY]
        ]
    except (AttributeError, KeyError, TypeError, json.JSONDecodeError):
        raise InputError(
            "This is not a Label Studio export of time series labels. Export the project as JSON."
        ) from None
    return replace(
        LabelFile.of(rows),
        clock=times.clock,
        time_of_day=times.time_of_day,
        may_count_samples=may_count_samples,
    )


def _times(cells: list[str], source: LabelSource) -> tuple[Times, bool]:
    """With no time column, Label Studio counts samples. Say too if that is still open."""
    rows, options = [None] * len(cells), source.options
    times = read_times(cells, rows, "", options)
    if not cells or times.clock or options.time_unit or not all(map(str.isdecimal, cells)):
        return times, False
    if options.rate_hz is None:
        source.warnings.append(_READ_AS_SECONDS)
        return times, True
    source.warnings.append(_read_as_samples(options.rate_hz))
    return read_times(cells, rows, "frames", options), False


def in_seconds(
    file: LabelFile, duration_us: int, rates_hz: Sequence[float], warnings: list[str]
) -> LabelFile:
    """Settle a file that `may_count_samples`, by its trial's length and its sensors' rates.

    Whole numbers that are far too large for seconds are sample numbers, if there is one rate.
    """
    if not rates_hz or file.end_us <= 1.1 * duration_us + US_PER_S:
        return file
    rate_hz = max(rates_hz)
    if min(rates_hz) < 0.999 * rate_hz or file.end_us / rate_hz > 1.1 * duration_us:
        return file
    if _READ_AS_SECONDS in warnings:
        warnings[warnings.index(_READ_AS_SECONDS)] = _read_as_samples(rate_hz)
    rows = (
        row._replace(start_us=round(row.start_us / rate_hz), end_us=round(row.end_us / rate_hz))
        for row in file.rows
    )
    return LabelFile.of(rows)


def _read_as_samples(rate_hz: float) -> str:
    return (
        f"The times were read as sample numbers at {rate_hz:g} Hz. If they are seconds, give "
        "--time-unit s."
    )


def data_name(recording: str) -> str:
    """Return the name of a recording's CSV file, in a folder that Label Studio serves."""
    return re.sub(r"[^\w.-]+", "_", recording or "recording", flags=re.ASCII) + ".csv"


def labelling_config(activities: Mapping[str, Mapping[str, str]], columns: Sequence[str]) -> bytes:
    """`activities` gives each tier's activities with their colours, and `columns` the CSV's."""
    view = Element("View")
    for tier, colours in activities.items():
        control = SubElement(view, "TimeSeriesLabels", name=tier or _DEFAULT_CONTROL, toName="ts")
        for name, colour in colours.items():
            SubElement(control, "Label", value=name, background=colour)
    about = {"name": "ts", "valueType": "url", "value": "$csv", "sep": ",", "timeColumn": "time"}
    series = SubElement(view, "TimeSeries", about)
    for column in columns:
        SubElement(series, "Channel", column=column, legend=column)
    indent(view)
    return tostring(view, encoding="unicode").encode()


def write(file: LabelFile) -> bytes:
    return write_task(file, "".join(file.trials[:1]))


def write_task(file: LabelFile, recording: str) -> bytes:
    results = [
        {
            "id": f"r{number}",
            "from_name": row.tier or _DEFAULT_CONTROL,
            "to_name": "ts",
            "type": _KEY,
            "origin": _BY_MODEL if row.by_model else "manual",
            "value": {
                "start": row.start_us / US_PER_S,
                "end": row.end_us / US_PER_S,
                "instant": row.start_us == row.end_us,
                _KEY: [row.name],
            },
        }
        for number, row in enumerate(file.rows, 1)
    ]
    address = f"/data/local-files/?d={DATA_FOLDER}/{data_name(recording)}"
    task = {"data": {"csv": address}, "annotations": [{"result": results}]}
    return json.dumps([task], ensure_ascii=False, indent=1).encode()


def _tier(control: str) -> str:
    return "" if control == _DEFAULT_CONTROL else control.strip()


def _tasks(source: LabelSource) -> list[dict[str, Any]]:
    if source.opening.startswith(("{", "[")):
        return source.json if isinstance(source.json, list) else [source.json]
    header, *rows = source.rows
    return [
        {
            heading: json.loads(cell) if _KEY in cell else cell
            for heading, cell in zip(header.cells, row.cells, strict=False)
        }
        for row in rows
    ]


def _task_name(task: dict[str, Any]) -> str:
    texts = (value for value in task.get("data", task).values() if isinstance(value, str))
    path = next((text for text in texts if text.lower().endswith((".csv", ".tsv", ".json"))), "")
    return PurePosixPath(path).name or str(task.get("id", ""))


def _regions(task: dict[str, Any], source: LabelSource) -> Iterator[Region]:
    keys = [key for key in ("annotations", "completions", "predictions") if key in task]
    if not keys and "result" not in task:
        yield from _flat_regions(task)
        return
    passes = next((task[key] for key in keys if task[key]), [task] if "result" in task else [])
    passes = [annotation for annotation in passes if not annotation.get("was_cancelled")]
    if len(passes) > 1:
        source.warnings.append(
            f"Task {_task_name(task)!r} has {len(passes)} annotations; the last was read."
        )
    for result in passes[-1]["result"] if passes else []:
        value = result.get("value", {})
        if "start" in value and (names := value.get(_KEY, value.get("labels"))) is not None:
            origin = {_BY_MODEL: True} if result.get("origin") == _BY_MODEL else {}
            yield result.get("from_name", ""), value | {_KEY: names} | origin
        elif value:
            source.warnings.append(f"Results of the type {result.get('type')!r} were left out.")


def _flat_regions(task: dict[str, Any]) -> Iterator[Region]:
    lists = {control: values for control, values in task.items() if isinstance(values, list)}
    found = [(c, v) for c, values in lists.items() for v in values if isinstance(v, dict)]
    regions = [(control, value) for control, value in found if _KEY in value]
    if not regions and "id" not in task:
        raise KeyError(_KEY)
    yield from regions
