"""Folds as a table: one row for each trial that a fold trains or tests on."""

import csv
import io
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from annotations.core.spans import Spans
from annotations.core.time import US_PER_S
from evaluation.recognition.running.design import Split
from harweb.errors import InputError
from harweb.spreadsheet_text import guard, unguard

_COLUMNS = ("fold", "role", "trial")
_ROLES = ("train", "test")


@dataclass(frozen=True)
class BlockSplit(Split):
    """A fold that trains on some of a trial's time and tests on a block of the rest."""

    time: Mapping[str, Spans] = field(default_factory=dict)
    """By role."""


def write_splits(splits: Sequence[Split]) -> str:
    """With blocks, `start` and `end` give each row's time in seconds. Empty ones mean all of it."""
    text = io.StringIO()
    table = csv.writer(text, lineterminator="\n")
    timed = ("start", "end") if any(isinstance(split, BlockSplit) for split in splits) else ()
    table.writerow((*_COLUMNS, *timed))
    for number, split in enumerate(splits, start=1):
        for role in _ROLES:
            spans = [[""] * len(timed)]
            if isinstance(split, BlockSplit):
                spans = (split.time[role] / US_PER_S).tolist()
            for selector in getattr(split, role):
                table.writerows((number, role, guard(selector), *span) for span in spans)
    return text.getvalue()


def read_splits(text: str, file: str = "The split") -> list[Split]:
    """`trial` may be any selector. Without a `fold` column, the table is one fold."""
    header, *rows = _rows(text, file) or [[]]
    names = [name.strip().lower() for name in header]
    if not {"role", "trial"} <= set(names):
        raise InputError(f"Name the columns {', '.join(_COLUMNS)}.", file=file, row=1)
    folds: dict[str, dict[str, list[str]]] = {}
    for number, row in enumerate(rows, start=2):
        cells = dict(zip(names, map(str.strip, row), strict=False))
        if not any(cells.values()):
            continue
        if cells.get("start") or cells.get("end"):
            raise InputError(
                "A fixed split takes whole trials. For blocks of time, use user-dependent with "
                "--blocks.",
                file=file,
                row=number,
            )
        role, selector = cells.get("role", "").lower(), cells.get("trial", "")
        if role not in _ROLES or not selector:
            raise InputError("Give a trial, and train or test as its role.", file=file, row=number)
        folds.setdefault(cells.get("fold", ""), {}).setdefault(role, []).append(unguard(selector))
    if not folds:
        raise InputError("It names no trials. Add a row for each.", file=file)
    return [Split(**sides) for sides in folds.values()]


def _rows(text: str, file: str) -> list[list[str]]:
    lines = text.lstrip("\ufeff").splitlines()
    delimiter = max(",;\t", key=lines[0].count) if lines else ","
    try:
        return list(csv.reader(lines, delimiter=delimiter))
    except csv.Error as error:
        raise InputError(f"It is not a CSV table ({error}).", file=file) from None
