"""Undo what stands between a log's lines and a plain table: quotes, brackets, arrows and keys."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from annotations.core.dialect import find_separator

_AROUND_A_LINE = (
    r'^"(?=(?:[^,;\t\n]*[,;\t]){2})((?:[^"\n]|"")*)"[,;]*$',  # A row in a spreadsheet's one cell
    r"^[\[(]([^\n]*)[\])],?$",  # A printed list
)
_AROUND_A_CELL = (r"'([^'\n]*)'", r'="([^"\n]*)"')
_ARRIVAL = re.compile(r"^(\d\d:\d\d:\d\d\.\d+) -> ", re.MULTILINE)  # The Arduino serial monitor
_PAIR = re.compile(
    r"([^\W\d][\w .]{0,30}?(?:\([^()]{0,12}\))?) ?[:=][ \t]*"
    r"([-+]?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?|nan)(?![\d:]|,\d)"
)


@dataclass(frozen=True)
class LineFormat:
    steps: tuple[Callable[[str], str], ...] = ()
    names: tuple[str, ...] = ()
    """The keys, where each line repeats them in place of a header."""

    def undo(self, text: str) -> str:
        """Every line stays a line, so that rows keep their numbers."""
        for step in self.steps:
            text = step(text)
        return text


def find_line_format(lines: Sequence[str]) -> LineFormat:
    filled = [line[:4000] for line in lines if line.strip()]
    sample = filled[len(filled) // 2 :][:40]

    def is_usual(pattern: re.Pattern[str]) -> bool:
        return sum(bool(pattern.search(line)) for line in sample) > 0.8 * len(sample)

    keys = Counter(tuple(key for key, _ in _PAIR.findall(line)) for line in sample)
    for names, count in keys.most_common(1):
        rest = _ARRIVAL.sub("", _PAIR.sub("", sample[0]))
        if names and count > 0.8 * len(sample) and not re.search(r"(?<![\^\w])\d", rest):
            timed = is_usual(_ARRIVAL)
            return LineFormat((partial(_values, names, timed),), ("time",) * timed + names)

    steps: list[Callable[[str], str]] = []
    for pattern in (re.compile(p, re.MULTILINE) for p in (*_AROUND_A_LINE, *_AROUND_A_CELL)):
        if is_usual(pattern):
            steps.append(partial(pattern.sub, lambda match: match[1].replace('""', '"')))
    if is_usual(_ARRIVAL):
        separator = find_separator([_ARRIVAL.sub("", line) for line in sample])
        steps.append(partial(_ARRIVAL.sub, rf"\1{separator}"))
    return LineFormat(tuple(steps))


def _values(names: tuple[str, ...], timed: bool, text: str) -> str:
    def row(line: str) -> str:
        pairs, arrival = _PAIR.findall(line), _ARRIVAL.match(line)
        if tuple(key for key, _ in pairs) != names or bool(arrival) != timed:
            return line.strip() and "other text"
        return ",".join([*(arrival.groups() if arrival else ()), *(value for _, value in pairs)])

    return "\n".join(map(row, text.split("\n")))
