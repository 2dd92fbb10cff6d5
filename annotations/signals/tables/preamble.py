"""What the lines above a table say about its rate, start, zone and placement."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from annotations.core.ambiguity import AmbiguityError
from annotations.core.dates import Timestamp, find_date_order, parse_moment, parse_zone
from annotations.core.options import US_PER_TIME_UNIT, is_rate
from annotations.signals.naming import guess_placement
from annotations.signals.reading import Remarks
from annotations.signals.tables.table import Table
from annotations.signals.units import known_unit

_NUMBER = r"(?P<number>\d{1,3}[ ,]000(?= ?hz)|\d+(?:[.,]\d+)?)"
_UNIT = r" ?(?P<unit>k?hz\b|[mµu]?s(?:ec\w*)?\b(?!/)|milliseconds\b)?"
_RATES = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(?:(?:sampl\w*|output|update|data|measurement|frame)[ _]?(?:rate|freq\w*)"
        rf"|abtastrate|^\W*(?:rate|frequency|fs|odr))(?:\W*hz| in hz)?\W+{_NUMBER}{_UNIT}",
        rf"sampl\w*[ _]?(?:interval|period)\W+{_NUMBER}(?= ?[mµu]?s){_UNIT}",
        rf"^(?:(?!filter|pass|cut|band).)*?\b{_NUMBER} ?(?P<unit>k?hz)\b",
    )
]
_START = re.compile(
    r"^\W*(?:(?:recording|session|measurement|logging)[ _])?"
    r"(?:start(?:ed)?[ _]?(?:date|time|at)?(?:[ _/]?time(?:stamp)?)?|date|time"
    r"|recorded(?: on| at)?)\W+(\w.*)$",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Hints:
    """What a file says of itself outside its columns. A vendor's function may add to it.

    Each value is multiplied by `scale`, and is then in the unit that `units` gives its quantity.

    >>> from dataclasses import replace
    >>> replace(Hints(), format="Acme", units={"acceleration": "g"}, scale=1 / 2048).format
    'Acme'
    """

    format: str = ""
    rate_hz: float | None = None
    start: Timestamp | None = None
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


def read_preamble(table: Table, date_order: str, remarks: Remarks) -> Hints:
    lines = [" ".join(filter(None, cells))[:2000] for cells in table.preamble]
    if stated := re.search(r"date format ([dm])", " ".join(lines), re.IGNORECASE):
        date_order = date_order or {"d": "dmy", "m": "mdy"}[stated[1].lower()]
    zones = (
        match[1] for line in lines if (match := re.search(r"(?i)time ?zone\W+?([-+\w].*)", line))
    )
    places = (
        line for line in lines if re.search(r"(?i)location|placement|position|tag|limb", line)
    )
    return Hints(
        rate_hz=_rate(lines, "," in table.marks.values()),
        start=_start(lines, date_order, remarks),
        zone=next(filter(parse_zone, zones), ""),
        placement=next(filter(None, map(guess_placement, places)), ""),
        date_order=date_order,
    )


def _rate(lines: Sequence[str], has_decimal_comma: bool) -> float | None:
    for pattern in _RATES:
        for match in filter(None, map(pattern.search, lines)):
            text, unit = match["number"], (match["unit"] or "").lower()
            if not has_decimal_comma:
                text = re.sub(r"[ ,]000$", "000", text)
            number = float(re.sub("[ ,]", ".", text))
            if number and (tick_us := US_PER_TIME_UNIT.get(known_unit(unit) or "")):
                number = 1e6 / (number * tick_us)  # A period, whatever it is called.
            if is_rate(rate_hz := number * (1000 if unit == "khz" else 1)):
                return rate_hz
    return None


def _start(lines: Sequence[str], date_order: str, remarks: Remarks) -> Timestamp | None:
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
