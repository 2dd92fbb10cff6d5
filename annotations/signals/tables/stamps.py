"""Parse a whole column of dates or clock times."""

import re
from functools import cache

import numpy as np
import polars as pl

from annotations.signals.dates import parse_moment
from annotations.signals.numbers import MISSING
from annotations.signals.tables.table import Batch
from harweb.errors import InputError

_SECONDS = re.compile(r"^(.*\d:\d\d:)(\d\d)(?:([.,:])(\d+))?(\D.*)?$")
_COLUMN_SECONDS = r"^(.*?\d:\d\d:)([0-5]\d)(?:\.(\d+)|,(\d+)|:(\d{3})\b)?([^\d:.,].*)?$"


def parse_stamps(batch: Batch, column: int, name: str, date_order: str) -> pl.Series:
    """Return microseconds: in UTC for stamps with a zone, and null for empty cells."""
    cells = batch[column]
    if cells.dtype != pl.String:
        return cells.dt.epoch("us")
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
        return moment and moment.utc_us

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
    before, whole, *fractions, after = cells.str.extract_groups(_COLUMN_SECONDS).struct.unnest()
    fraction = fractions[0].fill_null(fractions[1]).fill_null(fractions[2]).fill_null("0")
    seconds = (whole + "." + fraction).cast(pl.Float64, strict=False)
    minutes = _one_by_one(before + "00" + after.fill_null(""), date_order)
    return minutes + (seconds * 1e6).round().cast(pl.Int64)
