"""Dates, clock times and zones in their usual spellings, to the microsecond. Quick to import."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import UTC, date, datetime, timedelta, timezone, tzinfo
from itertools import pairwise
from zoneinfo import ZoneInfo

from annotations.core.ambiguity import AmbiguityError

US_PER_DAY = 86_400_000_000
EPOCH = datetime(1970, 1, 1)
_YEAR_2000_US, _YEAR_2100_US = 946_684_800_000_000, 4_102_444_800_000_000

_MONTH_NAMES = (
    "jan ene gen jän", "feb fév fev", "mar mär mrz mrt", "apr avr abr", "may mai mei mag",
    "jun juin giu", "jul juil lug", "aug aoû ago", "sep set", "oct okt ott out", "nov",
    "dec dez déc dic",
)  # fmt: skip
_MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}
_ZONE_HOURS = {
    "z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "mez": 1,
    "mesz": 2, "eet": 2, "eest": 3, "msk": 3, "sgt": 8, "hkt": 8, "jst": 9, "kst": 9, "aest": 10,
    "aedt": 11, "nzst": 12, "nzdt": 13, "est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6,
    "pst": -8, "pdt": -7,
}  # fmt: skip

_WORD = r"[^\W\d_]{3,10}\.?"
_DATES = [
    re.compile(rf"(?:{_WORD},? )??{pattern}$", re.IGNORECASE)
    for pattern in (
        r"(?P<year>\d{4})[-/.年] ?(?P<month>\d\d?)[-/.月] ?(?P<day>\d\d?)[日.]?",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)[-/.] ?(?P<year>\d{4}|\d\d)",
        rf"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?[-/ ]?(?P<month>{_WORD}),?[-/ ]?(?P<year>\d{{4}}|\d\d)",
        rf"(?P<month>{_WORD})[-/ ](?P<day>\d\d?)(?:st|nd|rd|th)?,?[-/ ](?P<year>\d{{4}}|\d\d)",
        rf"(?P<year>\d{{4}})[-/ ](?P<month>{_WORD})[-/ ](?P<day>\d\d?)",
    )
]
_ZONE = r"(?:[A-Za-z]{1,4})? ?(?:[-+]\d\d?(?::?\d\d)?)?(?: [A-Z]{3,4})?"
_AFTER_CLOCK = rf"(?:[.,:_ ](?P<fraction>\d+))? ?(?P<half>[AaPp]\.?[Mm]\.?)? ?(?P<zone>{_ZONE})$"
_CLOCKS = [
    re.compile(pattern + _AFTER_CLOCK)
    for pattern in (
        r"(?:(?P<date>.{6,32}?)(?:[Tt_:-]|,? (?:at |- )?))??"
        r"(?P<hour>\d{1,3}):(?P<minute>\d\d?)(?::(?P<second>\d\d?))?",
        r"(?P<date>.{6,32}?)[Tt_ -](?P<hour>\d\d?)[-._](?P<minute>\d\d)[-._](?P<second>\d\d)",
        r"(?P<date>\d{8}|\d{4}-\d\d-\d\d)[Tt_ -](?P<hour>\d\d)(?P<minute>\d\d)(?P<second>\d\d)",
    )
]
_ZONE_NAME = re.compile(
    r" ?[\[({]!?([A-Za-z][\w/+:-]*)[\])}](?:\[[\w=-]+\])*$| ([A-Z][a-z]+(?:/[\w+-]+){1,2})$"
)
_DATE_FORMAT = re.compile(
    r"(?<![a-z])(?:(y)y+[-/. ]?m+[-/. ]?d+|(d)+[-/. ]?m+[-/. ]?yy+|(m)+[-/. ]?d+[-/. ]?yy+)"
    r"|date format:? ([dmy])",
    re.IGNORECASE,
)
_YEAR_LAST = re.compile(r"^(\w{3} \w{3} \d\d?) (\d\d:.*) (\d{4})$")
_DAYS = re.compile(r"^(\d+) days?,? (.*)$")
_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+]) ?(\d\d?)(?::?(\d\d))?(?![\d:])", re.IGNORECASE)


@dataclass(frozen=True)
class Timestamp:
    """A date, a time of day or both, in microseconds, with the zone's offset where it is known.

    >>> Timestamp(3_600_000_000, has_date=True, utc_offset_s=3600).utc_us
    0
    """

    wall_us: int
    """What the clock showed: since 1970 with a date, and since midnight or zero without."""
    has_date: bool
    utc_offset_s: int | None = None
    has_time: bool = True

    @property
    def utc_us(self) -> int:
        """The same as `wall_us` where the zone is unknown."""
        return self.wall_us - (self.utc_offset_s or 0) * 1_000_000


def parse_moment(text: str, date_order: str = "") -> Timestamp | None:
    """Read a date, a clock time or both. Alone, 12:34 and 12:34.5 are minutes and seconds."""
    if len(text) > 200:
        return None
    if named := _ZONE_NAME.search(text := text.strip()):
        moment = parse_moment(text[: named.start()], date_order)
        return moment and _in_zone(moment, parse_zone(named[1] or named[2]))
    text = _tidy(text)
    if len(text) > 80:
        return None
    if days := _DAYS.match(text):
        rest = parse_moment(days[2])
        return rest and Timestamp(int(days[1]) * US_PER_DAY + rest.wall_us, has_date=False)
    for pattern in _CLOCKS:
        if (match := pattern.match(text)) and (moment := _from_clock(match, date_order)):
            return moment
    day = None if text.isdigit() else _parse_date(text, date_order)
    return None if day is None else Timestamp(day * US_PER_DAY, has_date=True, has_time=False)


def parse_zone(text: str) -> tzinfo | None:
    """Read Europe/Zurich, CEST, GMT+8 or +01:00."""
    text = text.strip()
    if text.lower() in _ZONE_HOURS:
        return timezone(timedelta(hours=_ZONE_HOURS[text.lower()]))
    if (match := _OFFSET.match(text)) and int(match[2]) <= 14 and int(match[3] or 0) < 60:
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    if not re.fullmatch(r"[A-Za-z_]+(/[\w+-]+){1,2}", text):
        return None
    try:
        return ZoneInfo(text)
    except (KeyError, ValueError, OSError):
        return None


def to_datetime(us: int, zone: tzinfo | None = None) -> datetime:
    """With a zone, `us` counts from 1970 in UTC; without, it is wall time."""
    moment = EPOCH + timedelta(microseconds=us)
    return moment.replace(tzinfo=UTC).astimezone(zone) if zone else moment


def is_plausible_date(us: float) -> bool:
    """Whether a count since 1970 falls in this century, so that a plain number may be a date."""
    return _YEAR_2000_US <= us < _YEAR_2100_US


def stated_date_order(text: str) -> str:
    """Return the order that a heading or a preamble spells out, as in yy/MM/dd, or ""."""
    stated = _DATE_FORMAT.search(text)
    first = stated and next(filter(None, stated.groups())).lower()
    return {"d": "dmy", "m": "mdy", "y": "ymd"}.get(first or "", "")


def find_date_order(texts: Iterable[str]) -> str:
    """Return "dmy", "mdy" or "ymd" for dates in file order, or "" if it makes no difference."""
    pattern = r"(?<![\d:./-])(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)(?!\d)"
    dates = {match[0]: match for text in texts if (match := re.search(pattern, text))}
    # No recording has a row for each year.
    if len({match[4] for match in dates.values()}) > 1 and _runs_on(list(dates), "ymd"):
        return "ymd"
    pairs: dict[tuple[int, int], str] = {}
    for match in dates.values():
        if match[2] == ".":  # Nobody writes the month first with dots.
            return "dmy"
        pairs.setdefault((int(match[1]), int(match[3])), match.string)
    if any(first > 12 for first, _ in pairs):
        return "dmy"
    if any(second > 12 for _, second in pairs):
        return "mdy"
    unclear = [text for (first, second), text in pairs.items() if first != second]
    if not unclear:
        return ""
    # A recording that runs over midnight shows which number is the day.
    fitting = [order for order in ("dmy", "mdy") if _runs_on(list(pairs.values()), order)]
    if len(fitting) == 1:
        return fitting[0]
    raise AmbiguityError(
        f"Does the day or the month come first in the date “{unclear[0]}”?",
        "date_order",
        {"dmy": "day first", "mdy": "month first"},
    )


def _runs_on(texts: list[str], order: str) -> bool:
    moments = [moment for text in texts if (moment := parse_moment(text, order))]
    days = [moment.wall_us // US_PER_DAY for moment in moments]
    is_whole = len(days) == len(texts) or order != "ymd"
    return is_whole and all(0 <= later - earlier <= 12 for earlier, later in pairwise(days))


def _in_zone(moment: Timestamp, zone: tzinfo | None) -> Timestamp:
    """A zone's name gives the offset where no number does."""
    if moment.utc_offset_s is not None or not zone or not (moment.has_date and moment.has_time):
        return moment
    if not is_plausible_date(moment.wall_us):
        return moment
    offset = zone.utcoffset(to_datetime(moment.wall_us)) or timedelta()
    return replace(moment, utc_offset_s=int(offset.total_seconds()))


def _tidy(text: str) -> str:
    """JavaScript spells the zone out in brackets, and C puts the year last."""
    return _YEAR_LAST.sub(r"\1 \3 \2", " ".join(text.partition(" (")[0].split()))


def _from_clock(match: re.Match[str], date_order: str) -> Timestamp | None:
    hour, minute, second = (int(match[part] or 0) for part in ("hour", "minute", "second"))
    if match["second"] is None and not (match["date"] or match["half"]):
        hour, minute, second = 0, hour, minute
    elif minute > 59:
        return None
    if second > 60 or (match["date"] and hour > 24):
        return None
    if match["half"]:
        hour = hour % 12 + (12 if match["half"][0] in "Pp" else 0)
    day = _parse_date(match["date"], date_order) if match["date"] else 0
    zone = parse_zone(match["zone"]) if match["zone"].strip() else None
    if day is None or (match["zone"].strip() and not zone and not match["zone"].isupper()):
        return None
    fraction = match["fraction"] or "0"
    if match["fraction"] and match.string[match.start("fraction") - 1] != "." and len(fraction) < 3:
        # After a colon stands a count of milliseconds, which some loggers do not pad.
        is_decimal = match.string[match.start("fraction") - 1] == ","
        fraction = fraction if is_decimal else fraction.zfill(3)
    clock_us = ((hour * 60 + minute) * 60 + second) * 1_000_000
    clock_us += (int(fraction[:7].ljust(7, "0")) + 5) // 10
    offset = zone.utcoffset(None) if zone else None
    offset_s = None if offset is None else int(offset.total_seconds())
    return Timestamp(day * US_PER_DAY + clock_us, bool(match["date"]), offset_s)


def _parse_date(text: str, date_order: str) -> int | None:
    """Return days since 1970."""
    match = next(filter(None, (pattern.match(text) for pattern in _DATES)), None)
    if not match:
        return None
    parts = match.groupdict()
    if "first" in parts:
        day, month = int(parts["first"]), int(parts["second"])
        if date_order == "ymd" and len(parts["year"]) == 2:
            day, parts["year"] = int(parts["year"]), parts["first"].zfill(2)
        elif date_order == "mdy" or (not date_order and month > 12):
            day, month = month, day
    else:
        day, word = int(parts["day"]), parts["month"].lower()
        month = int(word) if word.isdecimal() else _MONTHS.get(word[:4], _MONTHS.get(word[:3], 0))
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year += 2000 if year < 69 else 1900
    try:
        return (date(year, month, day) - EPOCH.date()).days
    except ValueError:
        return None
