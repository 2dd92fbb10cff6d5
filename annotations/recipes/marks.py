"""An example path as parts that users mark, and the pattern that such marks make."""

import re
from collections import Counter
from collections.abc import Sequence
from pathlib import PurePosixPath
from typing import NamedTuple

from annotations.layouts.paths import stem
from annotations.recipes.patterns import FIELDS, PathMatch

FIXED, ANY, SEPARATOR = "fixed", "any", "separator"
ROLES = (*FIELDS, FIXED, ANY, SEPARATOR)
_WORD = re.compile(r"(\d{4}-\d\d-\d\d(?:T[\d.:-]*\d)?|\d\d-\d\d-\d\d(?![^_ ])|[^_ -]+)")
_GLUED = re.compile(r"([A-Za-z]+\d+)((?:[A-Za-z]{1,8}\d+)+)")


class Mark(NamedTuple):
    text: str
    role: str
    """A field, or fixed text, or any text, or what parts two words."""


def split_name(name: str) -> list[Mark]:
    """Part a folder's name or a file's stem into words. S01R02 is S01, R and 02."""
    marks = []
    for place, text in enumerate(_WORD.split(name)):
        if place % 2 and (glued := _GLUED.fullmatch(text)) and len(text) < 12:
            marks += [Mark(word, FIXED) for word in (glued[1], *re.findall(r"\D+|\d+", glued[2]))]
        elif text:
            marks.append(Mark(text, FIXED if place % 2 else SEPARATOR))
    return marks


def split_path(path: str) -> list[list[Mark]]:
    """Return the words of each folder, those of the stem, and the suffix."""
    *folders, name = PurePosixPath(path).parts
    own = [[*split_name(folder), Mark("/", SEPARATOR)] for folder in folders]
    return [*own, split_name(stem(path)), [Mark(name.removeprefix(stem(path)), SEPARATOR)]]


def marks_of(path: str, match: PathMatch, shared_folders: int = 0) -> list[Mark]:
    """Show how a pattern took a path. A word is cut where a field begins or ends inside it.

    The first `shared_folders`, which tell no files apart, are not parted into words.
    """
    segments = split_path(path)
    for level, name in enumerate(path.split("/")[:shared_folders]):
        segments[level] = [Mark(name, FIXED), Mark("/", SEPARATOR)]
    edges = {edge for start, end, _ in match.spans for edge in (start, end)}
    marks, at = [], 0
    for word in (mark for segment in segments for mark in segment):
        end = at + len(word.text)
        for cut in sorted({edge for edge in edges if at < edge < end} | {end}):
            taken = (field or ANY for start, stop, field in match.spans if start <= at < stop)
            role = SEPARATOR if word.role == SEPARATOR else next(taken, FIXED)
            marks.append(Mark(path[at:cut], role))
            at = cut
    return [mark for mark in marks if mark.text]


def pattern_of(marks: Sequence[Mark]) -> str:
    """The folders above the first one that is marked may be any.

    >>> pattern_of([Mark("raw", ANY), Mark("/", SEPARATOR), Mark("s1", "subject"),
    ...     Mark(".csv", SEPARATOR)])
    '**/{subject}.csv'
    """
    first = next((p for p, m in enumerate(marks) if m.role not in (ANY, SEPARATOR)), len(marks))
    start = max((p + 1 for p, mark in enumerate(marks[:first]) if mark.text == "/"), default=0)
    pieces, seen = ["**/"], Counter[str]()
    for text, role in _with_last_words_joined(marks[start:]):
        if role in FIELDS:
            seen[role] += 1
            pieces.append(f"{{{role}{min(seen[role], 9) if seen[role] > 1 else ''}}}")
        else:
            pieces.append("*" if role == ANY else re.sub(r"[{}*]", "*", text))
    return "".join(pieces)


def _with_last_words_joined(marks: Sequence[Mark]) -> list[Mark]:
    """The last field of a name takes all that is left, be it one word or three."""
    kept: list[Mark] = []
    is_last = True
    for mark in reversed(marks):
        if mark.text == "/":
            is_last = True
        elif mark.role not in (FIXED, SEPARATOR):
            words = [other for other in kept[-2:] if other.role != SEPARATOR or other.text == "/"]
            is_same = len(words) == 1 and words[0].role == mark.role
            if is_same and is_last and kept[-1].role == SEPARATOR:
                kept.pop()
                continue
            is_last = not any(m.role not in (FIXED, SEPARATOR) for m in _in_same_name(kept))
        kept.append(mark)
    return kept[::-1]


def _in_same_name(reversed_marks: list[Mark]) -> list[Mark]:
    slashes = [place for place, mark in enumerate(reversed_marks) if mark.text == "/"]
    return reversed_marks[slashes[-1] if slashes else 0 :]
