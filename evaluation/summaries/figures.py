"""The diary chart and the chart of totals. A bar's `customdata` is TRIAL:START:END, in seconds."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from annotations.core.time import US_PER_S
from evaluation.reports import palette
from evaluation.reports.figures import Figure, figure, ticks
from evaluation.summaries.bouts import Bouts
from evaluation.summaries.clock import DAY_US, date_of
from evaluation.summaries.diary import Kind, State
from evaluation.summaries.totals import Group, Moment
from harweb.chart_text import plain

if TYPE_CHECKING:
    import polars as pl

MOST_BARS_A_ROW = 480
_ROW_PX = 24
_FRAME_PX = 76
_MOST_TICKS = 12
_TICK_STEPS_S = (1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 7200, 21_600, 86_400)


class DiaryRow(NamedTuple):
    title: str
    pieces: "pl.DataFrame"
    """With `x_us`: the time of day, or of the trial where it has no date."""


def diary_rows(bouts: Bouts) -> list[DiaryRow]:
    """A row is one subject's day, or a trial with no date. An hour that comes twice has its own."""
    import polars as pl

    trials = [diary.trial for diary in bouts.diaries]
    order = {name: at for at, name in enumerate(dict.fromkeys(each.subject for each in trials))}
    pieces = bouts.pieces(DAY_US)
    subjects = pl.Series("subject", [order[each.subject] for each in trials], pl.Int64)
    keys = ["subject", "day", "undated", "repeated"]
    placed = pieces.with_columns(
        subjects.gather(pieces["trial"]),
        undated=pl.when(~pl.col("dated")).then("trial"),
        x_us=pl.col("wall_us") - pl.col("day").fill_null(0) * DAY_US,
    ).sort(*keys, "x_us", nulls_last=True)

    def title(own: "pl.DataFrame") -> str:
        first = own.row(0, named=True)
        trial = trials[first["trial"]]
        if first["day"] is None:
            return trial.name
        when = f"{date_of(first['day']):%a %Y-%m-%d}"
        return f"{trial.subject}, {when}{', again' * first['repeated']}"

    return [DiaryRow(title(own), own) for own in placed.partition_by(keys, maintain_order=True)]


def diary_figure(bouts: Bouts, rows: Sequence[DiaryRow], colours: Mapping[str, str]) -> Figure:
    import polars as pl

    ends = pl.col("x_us") + pl.col("end_us") - pl.col("start_us")
    low_us = min((row.pieces["x_us"][0] for row in rows), default=0)
    high_us = max((row.pieces.select(ends.max()).item() for row in rows), default=US_PER_S)
    with_seconds = high_us - low_us < 3600 * US_PER_S
    bars = _Bars(colours)
    for place, row in enumerate(rows):
        columns = _thinned(row.pieces, (high_us - low_us) // MOST_BARS_A_ROW or 1).select(
            "trial", "state", "start_us", "end_us", "x_us", "confidence"
        )
        for at, code, start_us, end_us, x_us, confidence in columns.iter_rows():
            trial, state = bouts.diaries[at].trial, bouts.states[code]
            x_s, length_s = x_us / US_PER_S, (end_us - start_us) / US_PER_S
            sure = "" if confidence is None else f", {confidence:.0%} sure"
            text = f"{trial.name}: {state.name}, {_clock(x_s)} to {_clock(x_s + length_s)}{sure}"
            bars.add(state, place, x_s, length_s, Moment(trial.id, start_us, end_us), text)
    axis = _clock_axis(low_us / US_PER_S, high_us / US_PER_S, with_seconds)
    return bars.figure([row.title for row in rows], axis)


def totals_figure(groups: Sequence[Group], colours: Mapping[str, str]) -> Figure:
    """Each bar leads to its longest stretch."""
    bars = _Bars(colours)
    for place, group in enumerate(groups):
        before = 0.0
        for total in group.totals:
            time = _clock(total.time_us / US_PER_S)
            text = f"{group.title}: {total.state.name}, {time} ({total.share:.1%})"
            bars.add(total.state, place, before, total.share, total.longest, text)
            before += total.share
    return bars.figure([group.title for group in groups], {"range": [0, 1], "tickformat": ".0%"})


def _thinned(pieces: "pl.DataFrame", slot_us: int) -> "pl.DataFrame":
    """Where bouts are too many to draw, give each slot of a trial to what fills most of it."""
    import polars as pl

    if len(pieces) <= MOST_BARS_A_ROW:
        return pieces
    length = pl.col("end_us") - pl.col("start_us")
    is_long = length >= slot_us
    # A long bout stays as it is, so it must not share a slot with short ones.
    slot = pl.struct("trial", is_long.cum_sum().alias("long"), is_long.alias("is_long"))
    slotted = pieces.with_columns(stretch=slot.rle_id(), slot=pl.col("x_us") // slot_us)
    return (
        slotted.with_columns(filled=length.sum().over("stretch", "slot", "state"))
        .group_by("stretch", "slot", maintain_order=True)
        .agg(
            pl.col("trial", "start_us", "x_us").first(),
            pl.col("end_us").last(),
            pl.col("state", "confidence").get(pl.col("filled").arg_max()),
        )
    )


class _Bars:
    """Gathers bars into one trace for each state."""

    def __init__(self, colours: Mapping[str, str]) -> None:
        self._colours = colours
        self._bars: dict[State, list[tuple[int, float, float, str, str]]] = {}

    def add(
        self, state: State, row: int, base: float, length: float, moment: Moment, text: str
    ) -> None:
        link = f"{moment.trial_id}:{moment.start_us / US_PER_S}:{moment.end_us / US_PER_S}"
        self._bars.setdefault(state, []).append((row, base, length, link, plain(text)))

    def figure(self, titles: Sequence[str], x_axis: dict[str, Any]) -> Figure:
        fields = ("y", "base", "x", "customdata", "hovertext")
        traces = [
            {"type": "bar", "orientation": "h", "name": plain(state.name), "width": 0.8}
            | {"hoverinfo": "text", **self._look(state)}
            | dict(zip(fields, map(list, zip(*self._bars[state], strict=True)), strict=True))
            for state in sorted(self._bars, key=lambda state: state.order)
        ]
        y_axis = ticks(titles) | {"range": [len(titles) - 0.5, -0.5]}
        height = _FRAME_PX + _ROW_PX * (len(titles) + len(traces) // 7)
        return figure(traces, height, barmode="overlay", xaxis=x_axis, yaxis=y_axis)

    def _look(self, state: State) -> dict[str, Any]:
        """Opacity is the trace's own, since the legend does not show a marker's."""
        if state.kind == Kind.ACTIVITY:
            spare = palette.ACTIVITIES[sum(state.name.encode()) % len(palette.ACTIVITIES)]
            return {"marker": {"color": self._colours.get(state.name, spare)}}
        if state.kind == Kind.NULL:
            return {"marker": {"color": palette.MUTED}, "opacity": 0.22}
        if state.kind == Kind.IGNORED:
            return {"marker": {"color": palette.MUTED}, "opacity": 0.6}
        ink = palette.KINDS["insertion"] if state.kind == Kind.NO_SAMPLES else palette.MUTED
        stripes = {"shape": "/", "fgcolor": ink, "fgopacity": 1, "bgcolor": "white", "size": 6}
        return {"marker": {"color": "#ffffff", "pattern": stripes}, "opacity": 0.55}


def _clock(time_s: float, with_seconds: bool = True) -> str:
    minutes, rest = divmod(round(time_s), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + f":{rest:02}" * with_seconds


def _clock_axis(low_s: float, high_s: float, with_seconds: bool) -> dict[str, Any]:
    least = (high_s - low_s) / _MOST_TICKS
    longer = (step for step in _TICK_STEPS_S if step >= least)
    step = next(longer, np.ceil(least / 86_400) * 86_400)
    places = np.arange(np.ceil(low_s / step) * step, high_s + 1e-6, step).tolist()
    texts = [_clock(place, with_seconds) for place in places]
    return {"range": [low_s, high_s], "tickvals": places, "ticktext": texts}
