"""Rates as the lines above a table state them: for the whole file, or for each column."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from annotations.core.dates import parse_moment
from annotations.core.numbers import is_number
from annotations.core.options import US_PER_TIME_UNIT, is_rate
from annotations.signals.units import known_unit

MOTION_CAPTURE_TITLES = ("devices", "trajectories", "joints", "segments", "model outputs")
"""Vicon heads each table with one of these, and the next row is its rate."""

_NUMBER = r"(?P<number>\d{1,3}[ ,]000(?= ?hz)|\d+(?:[.,]\d+)?(?:e[-+]?\d{1,3})?)"
_TIME_UNIT = r"(?:[mµu]?s(?:ec\w*)?|milliseconds?|min(?:ute)?s?)\b"
_UNIT = rf" ?(?P<unit>k?hz\b|{_TIME_UNIT}(?!/))?"
_RATE_NAME = (
    r"(?:(?:sampl\w*|output|update|data|measurement|frame|acquisition|logging)[ _]?(?:rate|freq\w*)"
    r"|abtastrate|abtastfrequenz|samples?[ _](?:per|/)[ _]sec\w*|^\W*(?:rate|frequency|fs|odr))"
)
_PERIOD_NAME = (
    r"(?:(?:sampl\w*|epoch|cycle|log\w*|storage|record\w*|measurement)[ _]?(?:interval|period)"
    r"|epoch(?:[ _]?(?:length|duration|size))?|^\W*(?:interval|period|dt|delta[ _]?[tx]))"
)
_RATES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_RATE_NAME}(?:\W*hz| in hz)?\W+{_NUMBER}{_UNIT}",
        rf"{_PERIOD_NAME}\W+{_NUMBER} ?(?P<unit>{_TIME_UNIT})",
        rf"{_PERIOD_NAME}[\W_]+(?:in )?(?P<unit>{_TIME_UNIT})\W+{_NUMBER}",
        rf"{_NUMBER} ?(?P<unit>{_TIME_UNIT}) ?(?:/|per) ?sample",
        rf"\b{_NUMBER} ?(?P<unit>sps|samples ?(?:/|per) ?s(?:ec\w*)?)\b",
        rf"^(?:(?!filter|pass|cut|band).)*?\b{_NUMBER} ?(?P<unit>k?hz)\b",
    )
]
_WRITTEN_PERIOD = re.compile(
    rf"{_PERIOD_NAME}(?: ?\(hh:mm:ss\))?\W+(\d\d?:\d\d:\d\d(?:\.\d+)?)", re.IGNORECASE
)
_RATE_CELL = re.compile(rf"{_NUMBER} ?(?P<unit>k?hz|{_TIME_UNIT})", re.IGNORECASE)
_RATE_HEADING = re.compile(rf"{_RATE_NAME}(?:\W*hz| in hz)?\W*", re.IGNORECASE)
_RATE_IN_NAME = re.compile(rf"[@(\[] ?{_NUMBER} ?(?P<unit>k?hz)\b", re.IGNORECASE)


def stated_rate(preamble: Sequence[Sequence[str]], has_decimal_comma: bool) -> float | None:
    lines = [" ".join(filter(None, cells))[:2000] for cells in preamble]
    lines += _below_their_names(preamble)
    found = (
        _rate(match, has_decimal_comma)
        for pattern in _RATES
        for match in filter(None, map(pattern.search, lines))
    )
    return epoch_rate(lines) or next(filter(None, found), None)


def epoch_rate(lines: Sequence[str]) -> float | None:
    """Read a period that is written like a time, as in “Epoch Period (hh:mm:ss) 00:01:00”."""
    periods = (parse_moment(match[1]) for match in map(_WRITTEN_PERIOD.search, lines) if match)
    return next((1e6 / period.wall_us for period in periods if period and period.wall_us), None)


def is_rate_row(cells: Sequence[str]) -> bool:
    """Whether a row gives each column's rate or period, as Delsys does below its header."""
    filled = [cell for cell in cells if cell]
    if filled and _RATE_HEADING.fullmatch(filled[0]):
        values = filled[1:]
        return len(values) > 1 and all(is_number(c) or _RATE_CELL.fullmatch(c) for c in values)
    matches = [_RATE_CELL.fullmatch(cell) for cell in filled]
    has_hertz = any(cell.lower().endswith("hz") for cell in filled)
    return len(cells) > 1 and all(matches) and (has_hertz or len(filled) < len(cells))


def column_rates(rows: Sequence[Sequence[str]], names: Sequence[str]) -> dict[int, float]:
    """Take the rows above the data, and the columns' names, which may hold their rates too."""
    cells = next((cells for cells in rows if is_rate_row(cells)), None)
    if cells is None:
        matches = list(map(_RATE_IN_NAME.search, names))
    else:
        cells = cells[1:] if any(cells[len(names) :]) else cells
        matches = [_RATE_CELL.fullmatch(f"{c} Hz" if is_number(c) else c) for c in cells]
    rates = {column: match and _rate(match, False) for column, match in enumerate(matches)}
    return {column: rate_hz for column, rate_hz in rates.items() if rate_hz}


def _below_their_names(preamble: Sequence[Sequence[str]]) -> Iterator[str]:
    """Some exports have a row of names above a row of values."""
    for names, values in pairwise(preamble):
        for name, value in zip(names, values, strict=False):
            if is_number(value) and not any(map(is_number, names)):
                yield f"{'rate' if name.lower() in MOTION_CAPTURE_TITLES else name} {value}"


def _rate(match: re.Match[str], has_decimal_comma: bool) -> float | None:
    text, unit = match["number"], (match["unit"] or "").lower()
    if not has_decimal_comma:
        text = re.sub(r"[ ,]000$", "000", text)
    number = float(re.sub("[ ,]", ".", text))
    if number and (tick_us := US_PER_TIME_UNIT.get(known_unit(unit) or "")):
        number = 1e6 / (number * tick_us)  # A period, whatever it is called.
    rate_hz = number * (1000 if unit == "khz" else 1)
    return rate_hz if is_rate(rate_hz) else None
