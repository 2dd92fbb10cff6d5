"""JSON and JSON Lines: a list of records, written out as text for the general reader.

A short list in a record, such as [x, y, z], is one sample of several channels. A longer one is a
packet of samples, as Movesense and Polar send them, and gives a row for each.
"""

import csv
import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import IO, Any

from annotations.core.text import decode
from annotations.signals.naming import VECTORS, guess_channel, words
from annotations.signals.readers import text
from annotations.signals.readers.long_json import LongList, load
from annotations.signals.reading import Reading, Remarks, SensorSource
from harweb import limits
from harweb.errors import InputError

Record = dict[str, Any]
Items = list[Any] | LongList

_LISTS = (list, LongList)
_FEW_RECORDS = 20
_LONGEST_VECTOR = 12
_SERIES = re.compile(r"\b(samples|ecg|ppg|ppi|rr|ibi|hr|eda|bvp|audio)\b")
_TIMES = re.compile(r"time|stamp|\bts?\b")
_RATE = re.compile(r"((sampl\w*|frame) ?)?(rate|freq\w*)( hz)?|fs|hz")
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
    with source.path.open("rb") as start:
        decoded = decode(start.read(1 << 20), source.options.encoding, whole=False)
    with tempfile.TemporaryDirectory(prefix="harweb-") as scratch:
        path = Path(scratch, "records.tsv")
        with (
            source.path.open(encoding=decoded.encoding, errors="replace") as file,
            tempfile.TemporaryFile(dir=scratch) as lists,
        ):
            try:
                content = load(file, lists)
                records = _records(content, source.remarks)
                vectors = _vectors([_flat(record) for record in islice(_objects(records), 200)])
                rows = (row for each in _objects(records) for row in _rows(_flat(each), vectors))
                _write_table(rows, _stated_rate(content), path)
            except RecursionError:
                raise InputError(_NO_RECORDS) from None
        options = replace(source.options, separator="tab", encoding="utf-8", decimal="point")
        yield replace(source, path=path, options=options)


def _write_table(rows: Iterable[Record], preamble: str, path: Path) -> None:
    """Any row may bring a new column, so the header is known only at the end."""
    names: dict[str, None] = {}
    narrow_rows = 0
    with _table_file(path.with_name("body"), "w+") as body, _table_file(path, "w") as file:
        writer = csv.writer(body, delimiter="\t")
        for number, row in enumerate(rows):
            if not row.keys() <= names.keys():
                names |= dict.fromkeys(row)
                narrow_rows = number
                limits.COLUMNS.check(len(names))
            writer.writerow(map(row.get, names))
        if not names:
            raise InputError(_NO_RECORDS)
        body.seek(0)
        file.write(preamble)
        writer = csv.writer(file, delimiter="\t")
        if not all(name.strip().isdigit() for name in names):
            writer.writerow(names)
        try:
            for cells in islice(csv.reader(body, delimiter="\t"), narrow_rows):
                writer.writerow(cells + [""] * (len(names) - len(cells)))
        except csv.Error:
            raise InputError(_NO_RECORDS) from None
        shutil.copyfileobj(body, file)


def _table_file(path: Path, mode: str) -> IO[str]:
    return path.open(mode, encoding="utf-8", errors="replace", newline="")


def _is_rate(name: str, value: Any) -> bool:
    return isinstance(value, str) and bool(_RATE.fullmatch(" ".join(words(name))))


def _stated_rate(content: Any) -> str:
    """Return a line for above the table, if the rate stands beside the list of samples."""
    if not isinstance(content, dict):
        return ""
    for name, value in content.items():
        if _is_rate(name, value) and re.fullmatch(r"[\d.]+ ?(Hz)?", value):
            return f"# rate: {value}\n"
    return next(filter(None, map(_stated_rate, content.values())), "")


def _records(content: Any, remarks: Remarks) -> Items:
    """Return the longest list of objects. An object of lists of numbers is one large packet."""
    if isinstance(content, _LISTS) and isinstance(next(iter(content), None), list):
        return [{"": content}]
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


def _objects(items: Items) -> Iterator[Record]:
    return (item for item in items if isinstance(item, dict))


def _lists(value: Any, name: str = "") -> list[tuple[str, Items]]:
    if isinstance(value, _LISTS):
        has_records = any(isinstance(item, dict) for item in islice(value, 1000))
        return [(name, value)] if has_records else []
    if not isinstance(value, dict):
        return []
    inner = [
        found for key, each in value.items() for found in _lists(each, f"{name} {key}".strip())
    ]
    packet = {key: each for key, each in value.items() if not _is_rate(key, each)}
    holds_lists = any(isinstance(each, _LISTS) for each in value.values())
    if holds_lists and all(len(records) == 1 for _, records in inner):
        return [(name, [packet]), *inner]
    return inner or [(name, [packet])]


def _flat(value: Any, name: str = "") -> Record:
    if not isinstance(value, dict):
        return {name: value}
    flat: Record = {}
    for key, inner in value.items():
        path = f"{name} {key}".strip()
        if isinstance(inner, dict):
            flat |= _flat(inner, path)
        else:
            flat[path] = inner
    return flat


def _vectors(records: list[Record]) -> set[str]:
    """Return the names of the lists that hold one sample's channels, going by the first records."""
    lists: dict[str, list[Items]] = {}
    for record in records:
        for name, value in record.items():
            if isinstance(value, _LISTS) and len(value):
                lists.setdefault(name, []).append(value)
    if any(_TIMES.search(" ".join(words(name))) for name in lists):
        return set()
    return {
        name
        for name, seen in lists.items()
        if len(records) > 1
        and 1 < max(map(len, seen)) <= _LONGEST_VECTOR
        and not any(isinstance(item, dict | list) for items in seen for item in items)
        and not (_SERIES.search(" ".join(words(name))) or guess_channel(name, "").axis)
    }


def _spread(name: str, value: Any) -> Record:
    """Give each number of one sample a column."""
    if not isinstance(value, _LISTS):
        return _flat(value, name)
    limits.COLUMNS.check(len(value))
    labels = "xyz" if len(value) == 3 and name else range(1, len(value) + 1)
    return {f"{name} {label}": item for label, item in zip(labels, value, strict=True)}


def _rows(record: Record, vectors: set[str]) -> Iterator[Record]:
    shared: Record = {}
    packets: dict[str, Items | _Threes] = {}
    for name, value in record.items():
        if not isinstance(value, _LISTS):
            shared[name] = value
        elif name in vectors:
            shared |= _spread(name, value)
        else:
            packets[name] = _Threes(value) if _Threes.fit(name, value) else value
    if not packets:
        yield shared
    elif len({len(items) for items in packets.values()}) == 1:
        for sample in zip(*packets.values(), strict=True):
            row = dict(shared)
            for name, item in zip(packets, sample, strict=True):
                row |= _spread(name, item)
            yield row
    elif all(isinstance(next(iter(items), []), dict | list) for items in packets.values()):
        for name, items in packets.items():  # Sensors at unlike rates
            yield from (shared | {"sensor": name} | _spread(name, item) for item in items)
    else:
        raise InputError(f"The lists {', '.join(packets)} differ in length. Export as CSV.")


class _Threes:
    """A packet of one sensor that runs x, y, z, x, y, z."""

    def __init__(self, items: Items) -> None:
        self._items = items

    def __len__(self) -> int:
        return len(self._items) // 3

    def __iter__(self) -> Iterator[list[Any]]:
        numbers = iter(self._items)
        return map(list, zip(numbers, numbers, numbers, strict=True))

    @staticmethod
    def fit(name: str, items: Items) -> bool:
        channel = guess_channel(name, "")
        is_vector = channel.quantity in VECTORS and not channel.axis
        return is_vector and not len(items) % 3 and isinstance(next(iter(items), None), str)
