"""Give labels the names that a recipe lists for their codes."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from decimal import Decimal

from annotations.core.names import name_key
from annotations.labels.label import Label, LabelFile

IGNORED = "(ignored)"
"""The name of a label that is no activity: its time is neither trained on nor scored."""

_NUMBER = re.compile(r"[+-]?\d{1,18}(\.\d{0,30})?([eE][+-]?\d{1,2})?")


def code_key(code: str) -> str:
    """1, 01, 1.0 and NumPy's 1.000e+00 are one code."""
    if _NUMBER.fullmatch(code.strip()) and (number := Decimal(code)) == int(number):
        return str(int(number))
    return name_key(code)


def name_of(code: str, codes: Mapping[str, str]) -> str:
    """A code that is not listed is its own name.

    >>> [name_of(code, {"0": "ignored", "2": "fall"}) for code in ("0.0", "02", "walk")]
    ['(ignored)', 'fall', 'walk']
    """
    name = codes.get(code) or next(
        (name for listed, name in codes.items() if code_key(listed) == code_key(code)), None
    )
    if name is None:
        return code
    return IGNORED if name_key(name) == "ignored" else name


def decoded(file: LabelFile, codes: Mapping[str, str]) -> LabelFile:
    """Neighbours whose codes differ and mean the same become one label."""
    if not codes:
        return file
    names = {code: name_of(code, codes) for code in {row.name for row in file.labels}}
    rows: list[Label] = []
    previous_code = None
    for row in file.labels:
        named = row._replace(name=names[row.name])
        if rows and row.name != previous_code and _continues(rows[-1], named):
            named = named._replace(start_us=rows.pop().start_us)
        rows.append(named)
        previous_code = row.name
    return replace(file, labels=tuple(rows), warnings=(*file.warnings, *_unlisted(names, codes)))


def merged(labels: Iterable[Label]) -> tuple[Label, ...]:
    """Make one label of neighbours with one name."""
    rows: list[Label] = []
    for row in sorted(labels, key=lambda row: (row.tier, row.start_us)):
        is_continued = rows and _continues(rows[-1], row)
        rows.append(row._replace(start_us=rows.pop().start_us) if is_continued else row)
    return tuple(rows)


def _continues(first: Label, second: Label) -> bool:
    same = (first.name, first.tier, first.trial) == (second.name, second.tier, second.trial)
    return same and first.end_us == second.start_us


def _unlisted(found: Iterable[str], codes: Mapping[str, str]) -> list[str]:
    listed = set(map(code_key, codes))
    left = sorted(c for c in found if _NUMBER.fullmatch(c) and code_key(c) not in listed)
    if not left:
        return []
    return [
        f"The recipe does not name these codes, so each is an activity: {', '.join(left[:20])}."
    ]
