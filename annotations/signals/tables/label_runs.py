"""Turn a column with one label per sample into labels with a start and an end."""

import numpy as np
import polars as pl

from annotations.core.names import name_key
from annotations.signals.reading import LabelRows
from annotations.signals.store import Store
from harweb import limits

_NO_LABEL = ("", "nan", "na", "n/a", "#n/a", "<na>")


def tidy_categories(cells: pl.Series) -> pl.Series:
    """Trim, and write 3.0 as 3, since a column with empty cells is often saved as decimals."""
    text = cells.cast(pl.String).fill_null("").str.strip_chars()
    return text.str.replace(r"^(-?\d+)[.,]0+$", "$1")


class LabelRuns:
    def __init__(self) -> None:
        self._firsts: list[int] = []
        self._names: list[str] = []
        self._count = 0

    def add(self, cells: pl.Series) -> None:
        runs = cells.rle().struct.unnest()
        limits.LABELS.check(len(self._names) + runs.height - 1)
        for length, name in zip(runs["len"], tidy_categories(runs["value"]), strict=True):
            if not self._names or name_key(name) != name_key(self._names[-1]):
                self._firsts.append(self._count)
                self._names.append(name)
            self._count += length

    def rows(self, store: Store) -> LabelRows:
        """A label lasts until the next sample, and not across a gap into the next label."""
        samples = store.samples
        firsts = np.array(self._firsts, dtype=np.int64)
        starts = _times_of(store, firsts)
        lasts = _times_of(store, np.r_[firsts[1:], self._count] - 1)
        following = np.r_[starts[1:], np.inf]
        is_bridged = following - lasts <= samples.longest_step_us
        ends = np.where(is_bridged, following, lasts + samples.period_us)
        spans = np.rint([starts, ends]).astype(np.int64).tolist()
        return [
            (start, end, name)
            for start, end, name in zip(*spans, self._names, strict=True)
            if end > start and name.lower() not in _NO_LABEL
        ]


def _times_of(store: Store, places: np.ndarray) -> np.ndarray:
    if store.samples.times_us is None:
        return places * store.samples.period_us
    return store.samples.times_us[places].astype(np.float64)
