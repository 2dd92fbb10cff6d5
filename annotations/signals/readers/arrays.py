"""Make tables of the arrays in a MATLAB or HDF5 file: those of one length that lie together."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any, Self

import polars as pl
from numpy.typing import NDArray

from annotations.core.ambiguity import AmbiguityError
from annotations.core.headings import SUBJECT_WORDS
from annotations.signals.naming import VECTORS, guess_placement, guess_quantity, is_bare
from annotations.signals.readers.npy import as_column
from annotations.signals.readers.parts import read_parts
from annotations.signals.reading import Reading, SensorSource
from annotations.signals.tables.frames import typed_table
from annotations.signals.tables.streams import MOST_STREAMS, read_table
from annotations.signals.tables.table import shape_of, unique_names
from harweb import limits
from harweb.errors import InputError

MOST_DEPTH = 20
_MOST_ITEMS = 200_000
_FEW_ROWS = 20
_MOST_NAMED = 10
_SUBJECT = re.compile(rf"(?i)(?:{SUBJECT_WORDS.replace(' ', '|')}|patient|s|p)[ _-]?\d+")
_TRIAL = re.compile(r"(?i)(?:(?:trial|session|run|recording|take|test|day|visit)[ _-]?)?\d+")
_TIME = re.compile(r"(?i)ts?|time[ _]?(stamp)?s?")
_RATE = re.compile(r"(?i)s?rate|s?freq(uency)?|fs|sr|hz|(sampl\w*?|frame)_?(rate|freq)\w*")

ArrayPath = tuple[str, ...]


@dataclass(frozen=True)
class Array:
    path: ArrayPath
    count: int
    width: int
    rows: Callable[[int, int], NDArray[Any]]
    """Takes the first row and the number of rows, and returns the shape (rows, width)."""

    @classmethod
    def of(
        cls,
        path: ArrayPath,
        sizes: Sequence[int],
        part: Callable[[tuple[slice, ...]], NDArray[Any]],
    ) -> Self:
        """Time runs along the longer side."""

        def rows(first: int, count: int) -> NDArray[Any]:
            wanted = slice(first, first + count)
            if len(sizes) == 1:
                return part((wanted,))[:, None]
            if sizes[0] < sizes[1]:
                return part((slice(None), wanted)).T
            return part((wanted, slice(None)))

        return cls(path, max(sizes), min(sizes) if len(sizes) == 2 else 1, rows)

    @property
    def name(self) -> str:
        return ".".join(self.path)


@dataclass
class Contents:
    arrays: list[Array] = field(default_factory=list)
    values: dict[ArrayPath, dict[str, list[str]]] = field(default_factory=dict)
    """Single numbers, texts and attributes, by where they lie and then by name."""
    unreadable: list[str] = field(default_factory=list)
    """Each array that is no table of real numbers, with what it is instead."""
    has_objects: bool = False
    _items: int = 0

    def add_values(self, path: ArrayPath, values: Sequence[Any]) -> None:
        texts = (v.decode(errors="replace") if isinstance(v, bytes) else str(v) for v in values)
        self.values.setdefault(path[:-1], {})[path[-1]] = [text[:200] for text in texts]

    def leave_out(self, path: ArrayPath, sizes: Sequence[int], is_complex: bool = False) -> None:
        shape = " × ".join(map(str, sizes))
        self.unreadable.append(f"{'.'.join(path)} ({'complex' if is_complex else shape})")

    def count_item(self, count: int = 1) -> None:
        self._items += count
        if self._items > _MOST_ITEMS:
            raise InputError(f"It holds over {_MOST_ITEMS:,} items. Save the signals alone.")


Group = list[Array]


def read_arrays(format: str, contents: Contents, source: SensorSource, folder: Path) -> Reading:
    groups = _groups(_picked(contents, source))
    if len(groups) > MOST_STREAMS:
        raise InputError(f"That is over {MOST_STREAMS:,} streams. Pick fewer with --arrays.")

    def read_group(group: Group, source: SensorSource, folder: Path) -> Reading:
        reading = _read_group(group, contents, source, folder)
        subject, trial, name = places[id(group)]
        streams = (
            replace(
                stream,
                subject=stream.subject or subject,
                trial=stream.trial or trial,
                name=stream.name.replace(source.stem, f"{source.stem} {name}".strip(), 1),
            )
            for stream in reading.streams
        )
        return replace(reading, streams=tuple(streams))

    places = dict(zip(map(id, groups), _places(groups), strict=True))
    reading = read_parts(groups, read_group, source, folder)
    picked = {array.path for group in groups for array in group}
    offered = [a for a in contents.arrays if a.path in picked] + _signals(contents.arrays)
    arrays = {
        a.name: {"name": a.name, "shape": [a.count, a.width], "read": a.path in picked}
        for a in offered
    }
    listed = tuple(arrays[name] for name in sorted(arrays))
    return replace(reading, format=format, shape=shape_of_arrays(contents), arrays=listed)


def shape_of_arrays(contents: Contents) -> str:
    names = {re.sub(r"\d+", "", array.name) for array in _signals(contents.arrays)}
    return shape_of(["arrays", *sorted(names)], (), "")


def _signals(arrays: Sequence[Array]) -> list[Array]:
    """Leave out lists of events and parameters, which are short beside a recording."""
    longest = max((array.count for array in arrays), default=0)
    timed = {(a.path[:-1], a.count) for a in arrays if _TIME.fullmatch(a.path[-1])}
    has_times = any(count == longest for _, count in timed)
    fewest = min(max(longest / (2 if has_times else 100), _FEW_ROWS), longest)
    return [
        a
        for a in arrays
        if a.count >= fewest or (a.count >= _FEW_ROWS and (a.path[:-1], a.count) in timed)
    ]


def _picked(contents: Contents, source: SensorSource) -> list[Array]:
    signals = _signals(contents.arrays)
    if contents.has_objects:
        source.remarks.warn("MATLAB's tables, strings and other objects are not read.")
    if left_out := _unreadable_text(contents.unreadable):
        source.remarks.warn(f"{left_out}Save signals as real numbers, samples by channels.")
    if not signals:
        raise InputError(
            f"It holds no array of samples by channels. {left_out}Save a table with writetable, "
            "and windows or cells as one matrix."
        )
    patterns = list(filter(None, map(str.strip, source.options.arrays.split(","))))
    if not patterns and len(_groups(signals)) > 1:
        raise AmbiguityError("Which arrays are to be read?", "arrays", _choices(signals))
    picked = set() if patterns else {array.path for array in signals}
    for pattern in patterns:
        found = [array for array in contents.arrays if _matches(pattern, array.path)]
        exact = [array for array in found if array.name == pattern.strip("/").replace("/", ".")]
        if not found:
            names = ", ".join(array.name for array in signals[:20])
            raise InputError(f"There is no array “{pattern}” for --arrays. It holds {names}.")
        picked |= {array.path for array in exact or _signals(found)}
    arrays = [array for array in contents.arrays if array.path in picked]
    if others := len({array.path for array in contents.arrays} - picked):
        source.remarks.note(f"Arrays that were left out: {others:,}. Pick them with --arrays.")
    return arrays


def _unreadable_text(arrays: Sequence[str]) -> str:
    more = f" and {len(arrays) - _MOST_NAMED:,} more" if len(arrays) > _MOST_NAMED else ""
    return f"Arrays that cannot be read: {', '.join(arrays[:_MOST_NAMED])}{more}. " * bool(arrays)


def _matches(pattern: str, path: ArrayPath) -> bool:
    """A pattern names an array, or anything that it lies in, from any depth."""
    wanted = re.split("[./]", pattern.strip("/").lower())
    steps = ".".join(path).lower().split(".")
    return any(
        all(a == b or fnmatchcase(a, b) for a, b in zip(steps[at:], wanted, strict=False))
        for at in range(len(steps) - len(wanted) + 1)
    )


def _groups(arrays: Sequence[Array]) -> list[Group]:
    groups: dict[tuple[ArrayPath, int], Group] = {}
    for array in arrays:
        is_item = _TRIAL.fullmatch(array.path[-1]) or _SUBJECT.fullmatch(array.path[-1])
        within = array.path if is_item and array.width > 1 else array.path[:-1]
        groups.setdefault((within, array.count), []).append(array)
    return list(groups.values())


def _choices(signals: Sequence[Array]) -> dict[str, str]:
    groups, choices = _groups(signals), {}
    for group in groups[:12]:
        parent = group[0].path[:-1]
        is_whole = parent and sum(a.path[: len(parent)] == parent for a in signals) == len(group)
        value = ".".join(parent) if is_whole else ",".join(array.name for array in group)
        names = ", ".join(array.path[-1] for array in group[:6])
        choices[value] = f"{' '.join(parent[-4:])} {names}: {group[0].count:,} samples".strip()
    return choices | {"*": f"all {len(groups)} sets"}


def _places(groups: Sequence[Group]) -> list[tuple[str, str, str]]:
    """Return the subject, trial and stream name of each, from what differs between their paths."""
    paths = [group[0].path[: None if len(group) == 1 else -1] for group in groups]
    shared = set.intersection(*map(set, paths))
    places = []
    for path in paths:
        own = [step for step in path if step not in shared]
        subject = [step for step in own if _SUBJECT.fullmatch(step)]
        trial = [step for step in own if _TRIAL.fullmatch(step)]
        name = [step for step in own if step not in (*subject, *trial)]
        places.append((" ".join(subject), " ".join(trial), " ".join(name)))
    return [
        (*place[:2], f"{place[2]} {group[0].path[-1]}".strip())
        if places.count(place) > 1
        else place
        for place, group in zip(places, groups, strict=True)
    ]


def _read_group(group: Group, contents: Contents, source: SensorSource, folder: Path) -> Reading:
    limits.COLUMNS.check(sum(array.width for array in group))
    names = unique_names([n for a in group for n in _column_names(a, contents, len(group) == 1)])

    def read_rows(first: int, count: int) -> pl.DataFrame:
        columns = (column for array in group for column in array.rows(first, count).T)
        return pl.DataFrame({n: as_column(n, c) for n, c in zip(names, columns, strict=True)})

    table = typed_table("", read_rows, group[0].count, source)
    return read_table(replace(table, preamble=list(_preamble(group, contents))), source, folder)


def _column_names(array: Array, contents: Contents, is_alone: bool) -> list[str]:
    attributes = {key.lower(): texts for key, texts in contents.values.get(array.path, {}).items()}
    listed = (attributes.get(key, ()) for key in ("columns", "channels", "labels", "column_names"))
    name = array.path[-1]
    if guess_quantity(array.path[-2:][0]) and is_bare(name):  # accelerometer/x
        name = " ".join(array.path[-2:])
    if stated := next((names for names in listed if len(names) == array.width), None):
        names = list(stated)
    elif array.width == 1:
        names = [name]
    elif array.width == 3 and guess_quantity(name) in VECTORS:
        names = [f"{name} {axis}" for axis in "xyz"]
    elif is_alone and not guess_quantity(name):
        return [""] * array.width
    else:
        names = [f"{name} {number + 1}" for number in range(array.width)]
    units = attributes.get("units") or attributes.get("unit") or [""]
    units = units if len(units) == array.width else units[:1] * array.width
    return [f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=True)]


def _preamble(group: Group, contents: Contents) -> Iterator[list[str]]:
    """Spell what lies beside the arrays, the nearest first, as the lines above a table would."""
    path, names = group[0].path, {array.path[-1] for array in group}
    if placement := guess_placement(" ".join(path[:-1])):
        yield ["placement", placement]
    for within in (*(a.path for a in group), *(path[:n] for n in reversed(range(len(path))))):
        for name, texts in contents.values.get(within, {}).items():
            yield ["rate" if _RATE.fullmatch(name) else name, texts[0]]
        for rates in ("Fs", "fs"):  # A structure that has a rate for each array
            stated = contents.values.get((*within, rates), {})
            yield from (["rate", texts[0]] for name, texts in stated.items() if name in names)
