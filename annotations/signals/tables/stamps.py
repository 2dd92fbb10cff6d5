"""Parse a whole column of dates or clock times."""

import re
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import polars as pl

from annotations.core.dates import parse_moment
from annotations.core.numbers import MISSING
from annotations.signals.tables.table import Batch
from harweb.errors import InputError

_UP_TO_SECONDS = r"^((?:.*?[^\d:])??\d{1,3}:\d\d:)"
_SECONDS = re.compile(_UP_TO_SECONDS + r"(\d\d)(?:([.,:])(\d+))?([^\d:.,].*)?$")
_COLUMN_SECONDS = _UP_TO_SECONDS + r"([0-5]\d)(?:[.,](\d+)|:(\d+))?([^\d:.,].*)?$"


class Respelling(NamedTuple):
    """Turns a column's own way to write a time into a usual one."""

    pattern: str
    replacement: str

    def fits(self, cells: Sequence[str]) -> bool:
        return bool(cells) and all(re.search(self.pattern, cell) for cell in cells)

    def of(self, cells: pl.Series) -> pl.Series:
        return cells.str.strip_chars().str.replace(*self).str.strip_suffix(".")

    def of_texts(self, cells: Sequence[str]) -> list[str]:
        return self.of(pl.Series(cells, dtype=pl.String)).to_list()


_DATE, _TIME = r"(20[0-5]\d)(0\d|1[0-2])([0-3]\d)", r"([0-2]\d)([0-5]\d)([0-5]\d)"
MOMENT_DIGITS = Respelling(rf"^{_DATE}{_TIME}[.,]?(\d*)$", "$1-$2-$3 $4:$5:$6.$7")
DATE_DIGITS = Respelling(rf"^{_DATE}$", "$1-$2-$3")
TIME_DIGITS = Respelling(r"^([0-2]?\d)([0-5]\d)([0-5]\d)(?:[.,](\d*))?$", "$1:$2:$3.$4")
MINUTE_DIGITS = Respelling(r"^([01]\d|2[0-3])[.]?([0-5]\d)$", "$1:$2:00")
HOUR_AND_MINUTE = Respelling(r"^([01]?\d|2[0-3]):([0-5]\d)$", "$1:$2:00")
_COUNTED_MILLISECONDS = Respelling(r"(:\d\d?)\.(0|[1-9]\d{0,2})\b", "$1:$2")


def unpadded_milliseconds(cells: Sequence[str]) -> Respelling | None:
    """Home-made loggers write 20 ms as 13:45:00.20. Time then only runs in order if read so."""

    def steps_back(texts: Sequence[str]) -> int:
        times = (moment.wall_us for moment in map(parse_moment, texts) if moment)
        return sum(later < earlier for earlier, later in pairwise(times))

    if len(set(map(len, cells))) == 1 or not _COUNTED_MILLISECONDS.fits(cells):
        return None
    is_mended = steps_back(_COUNTED_MILLISECONDS.of_texts(cells)) < steps_back(cells) / 2
    return _COUNTED_MILLISECONDS if is_mended else None


def parse_stamps(
    batch: Batch, column: int, name: str, date_order: str, respelling: Respelling | None
) -> pl.Series:
    """Return microseconds: in UTC for stamps with a zone, and null for empty cells."""
    cells = batch[column]
    if cells.dtype != pl.String:
        return cells.dt.epoch("us")
    cells = respelling.of(cells) if respelling else cells
    stamps = _by_fixed_seconds(cells, date_order)
    if stamps.null_count():
        cells = cells.str.strip_chars()
        places = stamps.is_null().arg_true()
        stamps = stamps.scatter(places, _by_minute(cells.gather(places), date_order))
    if stamps.null_count():
        places = stamps.is_null().arg_true()
        stamps = stamps.scatter(places, _one_by_one(cells.gather(places), date_order))
        wrong = stamps.is_null() & ~cells.fill_null("").str.to_lowercase().is_in([*MISSING, "nat"])
        if wrong.any():
            place = int(wrong.arg_true()[0])
            raise InputError(
                f"“{cells[place][:60]}” in the column “{name}” is not a date or a time. Mend the "
                "cell, or check --date-order and --time-column.",
                row=int(batch.rows[place]),
            )
    return stamps


def _one_by_one(cells: pl.Series, date_order: str) -> pl.Series:
    """Each run of equal text is parsed once, by the parser that knows every spelling."""

    @cache
    def parse(text: str | None) -> int | None:
        moment = parse_moment(text or "", date_order)
        return moment.utc_us if moment else None

    runs = cells.rle().struct.unnest()
    parsed = pl.Series([parse(text) for text in runs["value"]], dtype=pl.Int64)
    return parsed.gather(np.repeat(np.arange(runs.height), runs["len"].to_numpy()))


def _by_fixed_seconds(cells: pl.Series, date_order: str) -> pl.Series:
    """Where the seconds stand at one place in every cell, only they change within a minute."""
    match = _SECONDS.match(cells[0] or "") if len(cells) else None
    if not match or not match[0].isascii() or (match[3] == ":" and len(match[4]) != 3):
        return pl.repeat(None, len(cells), dtype=pl.Int64, eager=True)
    at, after = match.start(2), len(match[5] or "")
    text = pl.col(cells.name)
    seconds = text.str.slice(at, (text.str.len_bytes().cast(pl.Int64) - at - after).clip(0))
    if match[3] in (",", ":"):
        seconds = seconds.str.replace(match[3], ".", literal=True)
    fits = text.str.len_bytes() == len(match[0]) if match[3] == ":" else pl.lit(True)
    parts = cells.to_frame().select(
        before=text.str.head(at),
        seconds=pl.when(fits).then(seconds.cast(pl.Float64, strict=False)),
        after=text.str.tail(after),
    )
    changed = parts["before"].ne_missing(parts["before"].shift())
    changed |= parts["after"].ne_missing(parts["after"].shift())
    starts = np.union1d([0], changed.arg_true().to_numpy()).astype(np.int64)
    minutes = [
        parse_moment(f"{before}00{rest}", date_order) if before and before.endswith(":") else None
        for before, _, rest in parts[starts].iter_rows()
    ]
    known = pl.Series([minute and minute.utc_us for minute in minutes], dtype=pl.Int64)
    lengths = np.diff(np.r_[starts, len(cells)])
    within = parts["seconds"].set(~parts["seconds"].is_between(0, 61).fill_null(False), None)
    offsets = (within * 1e6).round().cast(pl.Int64)
    return known.gather(np.repeat(np.arange(len(starts)), lengths)) + offsets


def _by_minute(cells: pl.Series, date_order: str) -> pl.Series:
    """The same for cells of uneven width, at the price of a regular expression."""
    groups = cells.str.extract_groups(_COLUMN_SECONDS).struct.unnest()
    before, whole, decimals, counted, after = groups
    fraction = decimals.fill_null(counted.str.zfill(3)).fill_null("0")
    seconds = (whole + "." + fraction).cast(pl.Float64, strict=False)
    minutes = _one_by_one(before + "00" + after.fill_null(""), date_order)
    return minutes + (seconds * 1e6).round().cast(pl.Int64)
