"""Praat TextGrid, in its long and its short text form.

Both are the same run of numbers and quoted texts; the long form only puts words between them.
"""

import re
from collections.abc import Iterator
from dataclasses import replace

from annotations.core.time import to_us
from annotations.labels.label import Label, LabelFile
from annotations.labels.origin_tiers import with_origin_tiers, without_origin_tiers
from annotations.labels.overlap import resolve_overlaps
from annotations.labels.source import LabelSource
from annotations.labels.times import seconds_text
from harweb.errors import InputError

_POINTS_SUFFIX = " (markers)"
_TOKEN = re.compile(
    r'"(?P<text>[^"]*(?:""[^"]*)*)"|\[\d*\]|![^\r\n]*'
    r"|(?<![\w.])(?P<number>[-+]?\d{1,12}(?:[.,]\d*)?(?:[eE][-+]?\d{1,2})?)(?![\w.])"
)


class _Tokens:
    def __init__(self, text: str) -> None:
        self._text = text.replace("\r\n", "\n").replace("\r", "\n")
        self._found = (token for token in _TOKEN.finditer(self._text) if token.lastgroup)
        self._position = 0
        self.row = 1

    def take(self, kind: str) -> str:
        token = next(self._found, None)
        position = token.start() if token else len(self._text)
        self.row += self._text.count("\n", self._position, position)
        self._position = position
        if token is None or token.lastgroup != kind:
            raise InputError(
                f"The TextGrid lacks a {kind} here. Save it again from Praat.", row=self.row
            )
        return token[kind]

    def text(self) -> str:
        return self.take("text").replace('""', '"').strip()

    def number(self) -> float:
        return float(self.take("number").replace(",", "."))

    def time_us(self) -> int:
        time_us = to_us(self.number())
        if abs(time_us) >= 2**62:
            raise InputError("This time is too large. Save the TextGrid again.", row=self.row)
        return time_us


def matches(source: LabelSource) -> bool:
    return bool(re.search(r'(?i)file type\s*=\s*"ooTextFile|^ooBinaryFile', source.opening))


def read(source: LabelSource) -> LabelFile:
    tokens = _Tokens(source.text)
    if source.opening.startswith("ooBinary") or "textgrid" not in (
        tokens.text().lower(),
        tokens.text().lower(),
    ):
        raise InputError("This is not a TextGrid in text form. In Praat, use 'Save as text file'.")
    tokens.time_us()
    duration_us = tokens.time_us()
    tier_count = 0 if "<absent>" in source.opening[:200] else int(tokens.number())
    rows = [row for _ in range(tier_count) for row in _read_tier(tokens) if row.name]
    return replace(without_origin_tiers(LabelFile.of(rows)), duration_us=duration_us)


def _read_tier(tokens: _Tokens) -> Iterator[Label]:
    has_intervals = tokens.text().lower() == "intervaltier"
    tier = tokens.text() if has_intervals else tokens.text().removesuffix(_POINTS_SUFFIX)
    tokens.time_us()
    tokens.time_us()
    for _ in range(int(tokens.number())):
        start_us, row = tokens.time_us(), tokens.row
        end_us = tokens.time_us() if has_intervals else start_us
        yield Label(start_us, end_us, tokens.text(), tier, row)


def write(file: LabelFile) -> bytes:
    file = with_origin_tiers(file, "activity")
    end_us = max(file.end_us, 1)
    span = ["xmin = 0", f"xmax = {seconds_text(end_us)}"]
    tiers: list[tuple[str, str, str, list[list[str]]]] = []
    for name in file.tiers or ("",):
        part, shown = file.only(tier=name), name or "activity"
        tiers.append(("IntervalTier", shown, "intervals", list(_intervals(part, end_us))))
        if points := sorted(part.markers, key=lambda marker: marker.start_us):
            fields = [
                [f"number = {seconds_text(point.start_us)}", f"mark = {_quoted(point.name)}"]
                for point in points
            ]
            tiers.append(("TextTier", shown + _POINTS_SUFFIX, "points", fields))

    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *span]
    lines += ["tiers? <exists>", f"size = {len(tiers)}", "item []:"]
    for place, (kind, name, plural, entries) in enumerate(tiers, 1):
        body = [f'class = "{kind}"', f"name = {_quoted(name)}", *span]
        body.append(f"{plural}: size = {len(entries)}")
        for number, entry in enumerate(entries, 1):
            body += [f"{plural} [{number}]:", *(f"    {field}" for field in entry)]
        lines += [f"    item [{place}]:", *(f"        {line}" for line in body)]
    return ("\n".join(lines) + "\n").encode()


def _intervals(tier: LabelFile, end_us: int) -> Iterator[list[str]]:
    """Praat wants the whole tier covered, so empty intervals fill the time between labels."""
    reached_us = 0
    closing = Label(end_us, end_us, "")
    for label in [*resolve_overlaps(tier.labels, "first"), closing]:
        for start_us, stop_us, name in ((reached_us, label.start_us, ""), label[:3]):
            if stop_us > start_us:
                edges = [f"xmin = {seconds_text(start_us)}", f"xmax = {seconds_text(stop_us)}"]
                yield [*edges, f"text = {_quoted(name)}"]
        reached_us = label.end_us


def _quoted(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
