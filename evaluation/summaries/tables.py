"""A summary's totals, and the bouts behind them, as tables to take away."""

from collections.abc import Sequence

import numpy as np

from evaluation.reports.grid import Cell, Grid, Heading
from evaluation.summaries.clock import clock_text
from evaluation.summaries.diary import Diary
from evaluation.summaries.totals import Group, seconds

_TOTALS = ("activity", "time", "share", "bouts", "mean bout", "median bout", "longest bout")
_BOUTS = ("trial", "activity", "start", "end", "length", "clock start", "clock end")


def totals_grid(groups: Sequence[Group]) -> Grid:
    first, *others = groups[0].keys if groups else ["subject"]
    rows, cells = [], []
    for group in groups:
        keys = [_key_cell(group.keys[name]) for name in others]
        for total in group.totals:
            lengths = (total.mean_bout_us, total.median_bout_us, total.longest_bout_us)
            rows.append(Heading(str(group.keys[first])))
            cells.append(
                [
                    *keys,
                    Cell.of_text(total.state.name),
                    _time(total.time_us),
                    Cell(total.share, "share"),
                    Cell(total.bouts, "count"),
                    *map(_time, lengths),
                    Cell(total.confidence, "ratio"),
                ]
            )
    return Grid("Summary", first, [*map(Heading, (*others, *_TOTALS, "confidence"))], rows, cells)


def bouts_grid(diaries: Sequence[Diary]) -> Grid:
    rows, cells = [], []
    for diary in diaries:
        edges = diary.edges_us.tolist()
        clocks = [Cell.of_text(clock_text(diary.trial, edge)) for edge in edges]
        rated = zip(diary.codes.tolist(), diary.confidence.round(4).tolist(), strict=True)
        for at, (code, confidence) in enumerate(rated):
            rows.append(Heading(diary.trial.subject))
            cells.append(
                [
                    Cell.of_text(diary.trial.name),
                    Cell.of_text(diary.states[code].name),
                    *map(_time, (edges[at], edges[at + 1], edges[at + 1] - edges[at])),
                    *clocks[at : at + 2],
                    Cell(None if np.isnan(confidence) else confidence, "ratio"),
                ]
            )
    return Grid("Bouts", "subject", [*map(Heading, (*_BOUTS, "confidence"))], rows, cells)


def _time(time_us: float | None) -> Cell:
    return Cell(seconds(time_us), "seconds")


def _key_cell(key: str | int | None) -> Cell:
    return Cell.of_text(key) if isinstance(key, str) else Cell(key, "count")
