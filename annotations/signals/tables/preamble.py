"""What the lines above a table say about its rate, start, zone and placement."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from annotations.signals.dates import Moment, find_date_order, parse_moment, parse_zone
from annotations.signals.naming import guess_placement
from annotations.signals.options import is_rate
from annotations.signals.questions import AmbiguityError
from annotations.signals.reading import Remarks

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_RATES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?:(?:sampl\w*|output|update|data|measurement|frame)[ _]?(?:rate|freq\w*)"
        rf"|abtastrate|^\W*(?:rate|frequency|fs|odr))(?:\W*hz)?\W+{_NUMBER} ?(khz)?",
        rf"^(?:(?!filter|pass|cut|band).)*?\b{_NUMBER} ?(?:(khz)|hz)\b",
    )
]
_START = re.compile(
    r"^\W*(?:(?:recording|session|measurement|logging)[ _])?"
    r"(?:start(?:ed)?[ _]?(?:date|time|at)?(?:[ _/]?time(?:stamp)?)?|date|time|recorded(?: on| at)?)"
    r"\W+(\w.*)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Hints:
    """What a file says of itself outside its columns. A vendor's reader may add to it."""

    format: str = ""
    rate_hz: float | None = None
    start: Moment | None = None
    zone: str = ""
    placement: str = ""
    date_order: str = ""
    names: Sequence[str] = ()
    """For a table that has no header."""
    units: Mapping[str, str] = field(default_factory=dict)
    """By quantity, for columns that name none."""
    sensor: str = ""
    """What bare x, y and z columns measure, in the words of a column name."""
    tick_us: float | None = None
    """The unit of the time column."""
    scale: float = 1.0
    skip_rows: int = 0
    """Leading rows that look like data and are not."""


def read_preamble(rows: Sequence[Sequence[str]], date_order: str, remarks: Remarks) -> Hints:
    lines = [" ".join(filter(None, cells))[:2000] for cells in rows]
    if stated := re.search(r"date format ([dm])", " ".join(lines), re.IGNORECASE):
        date_order = date_order or {"d": "dmy", "m": "mdy"}[stated[1].lower()]
    zones = (
        match[1] for line in lines if (match := re.search(r"(?i)time ?zone\W+?([-+\w].*)", line))
    )
    places = (
        line for line in lines if re.search(r"(?i)location|placement|position|tag|limb", line)
    )
    return Hints(
        rate_hz=_rate(lines),
        start=_start(lines, date_order, remarks),
        zone=next(filter(parse_zone, zones), ""),
        placement=next(filter(None, map(guess_placement, places)), ""),
        date_order=date_order,
    )


def _rate(lines: Sequence[str]) -> float | None:
    for pattern in _RATES:
        for match in filter(None, map(pattern.search, lines)):
            rate_hz = float(match[1].replace(",", ".")) * (1000 if match[2] else 1)
            if is_rate(rate_hz):
                return rate_hz
    return None


def _start(lines: Sequence[str], date_order: str, remarks: Remarks) -> Moment | None:
    texts = [match[1] for match in map(_START.match, lines) if match]
    try:
        date_order = date_order or find_date_order(texts[:2])
    except AmbiguityError as question:
        remarks.warn(f"The start time is left unknown. {question.problem}")
        return None
    moments = [moment for text in texts if (moment := parse_moment(text, date_order))]
    dated = next((moment for moment in moments if moment.has_date), None)
    clock = next((moment for moment in moments if not moment.has_date), None)
    if dated and clock and not dated.has_time:
        return replace(clock, wall_us=dated.wall_us + clock.wall_us, has_date=True)
    return dated
