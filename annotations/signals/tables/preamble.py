"""What the lines above a table say about its rate, start, zone and placement."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from annotations.core.ambiguity import AmbiguityError
from annotations.core.dates import (
    Timestamp,
    find_date_order,
    parse_moment,
    parse_zone,
    stated_date_order,
)
from annotations.signals.naming import guess_placement
from annotations.signals.reading import Remarks
from annotations.signals.tables.rates import stated_rate
from annotations.signals.tables.table import Table

_START = re.compile(
    r"^\W*(?:(?:recording|session|measurement|logging)[ _])?"
    r"(?:start(?:ed)?[ _]?(?:date|time|at)?(?:[ _/]?time(?:stamp)?)?|date|time"
    r"|recorded(?: on| at)?)(?: ?[(\[][dmy/. :hs-]+[)\]])?\W+(\w.*)$",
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
    leaves_gravity_out: bool = False
    """Whether columns that are called acceleration hold linear acceleration."""
    sleeps: bool = False
    """Whether the export fills idle sleep with zeros or with the last sample."""


def read_preamble(table: Table, date_order: str, remarks: Remarks) -> Hints:
    lines = [" ".join(filter(None, cells))[:2000] for cells in table.preamble]
    date_order = date_order or stated_date_order(" ".join(lines))
    zones = (
        match[1] for line in lines if (match := re.search(r"(?i)time ?zone\W+?([-+\w].*)", line))
    )
    places = (
        line for line in lines if re.search(r"(?i)location|placement|position|tag|limb", line)
    )
    return Hints(
        rate_hz=stated_rate(table.preamble, "," in table.marks.values()),
        start=_start(lines, date_order, remarks),
        zone=next(filter(parse_zone, zones), ""),
        placement=next(filter(None, map(guess_placement, places)), ""),
        date_order=date_order,
    )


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
