"""The results of one experiment side by side: its variants, and the points of its sweep.

Each mark's `customdata` is the address of the result behind it.
"""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from evaluation.recognition.running.design import point_name, value_text
from evaluation.reports import figures, palette
from evaluation.reports.figures import Figure
from evaluation.reports.grid import Cell, Grid, Heading, Unit, show
from evaluation.reports.time_grids import SHIFTED_BOUNDARY, STACKED_ERRORS, breakdown_columns
from evaluation.scoring import Score
from evaluation.scoring.events import isolated_accuracy
from evaluation.scoring.groups import HEADLINES
from evaluation.scoring.measures import detection
from evaluation.scoring.terms import ratio
from harweb.chart_text import plain

CHOSEN_ON_TEST_DATA = "chosen on test data, so its score is optimistic"

MEASURES: Mapping[str, tuple[str, Unit]] = {
    "macro_f1": ("macro F1", "ratio"),
    "accuracy": ("accuracy", "share"),
    "serious_error_level": ("serious error level", "share"),
    "isolated_accuracy": ("isolated accuracy", "share"),
    "correct_precision": ("correct precision", "share"),
    "correct_recall": ("correct recall", "share"),
    "false_positive_rate": ("false positive rate", "share"),
}
_COLUMNS = breakdown_columns(STACKED_ERRORS)
BREAKDOWN_KEY = (*map(Heading.of, _COLUMNS), Heading("SEL", "serious_error_level"))

_HEIGHT = 340
_AXIS_PX = 26
_SERIES = 8
_SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "triangle-down", "star")
_LOG_FROM_RATIO = 15


@dataclass(frozen=True)
class Point:
    """One result."""

    title: str
    url: str
    measures: Mapping[str, float | None]
    """`MEASURES`, and the share of each part of the breakdown."""
    run_id: int | None
    swept: Mapping[str, Any]
    variant: str
    """Such as a fusion. Empty where the method gave one answer."""
    is_main: bool
    """Whether it is its run's headline result."""
    ms_per_s: float | None = None
    """What its features and prediction cost, which is what a trained model costs in use."""


def measures_of(score: Score) -> dict[str, float | None]:
    detected = detection(score)
    return {
        "macro_f1": score.macro_f1,
        "accuracy": score.accuracy,
        "serious_error_level": score.serious_error_level,
        "isolated_accuracy": isolated_accuracy(score)["mean"],
        "correct_precision": detected["correct_precision"],
        "correct_recall": detected["correct_recall"],
        "false_positive_rate": detected["detection"]["false_positive_rate"],
        **{part: score.share([part]) for part in STACKED_ERRORS},
        SHIFTED_BOUNDARY: ratio(score.shifted_boundary_us, score.duration_us),
    }


def best(points: Sequence[Point]) -> Point | None:
    scored = (point for point in points if point.measures["macro_f1"] is not None)
    return max(scored, key=lambda point: point.measures["macro_f1"] or 0, default=None)


def headlines(points: Sequence[Point], isolated: bool) -> Grid:
    names = ["isolated_accuracy"] * isolated + list(HEADLINES)
    cells = [[Cell(point.measures[name], MEASURES[name][1]) for name in names] for point in points]
    rows = [Heading(point.title) for point in points]
    return Grid("Side by side", "", [Heading(MEASURES[name][0]) for name in names], rows, cells)


def breakdown(points: Sequence[Point], titles: Sequence[str]) -> Figure:
    """Stack each point's wrong time. A bar opens the list of its segments."""
    cells = [
        [
            *(Cell(point.measures.get(key), "share", own) for key, own in _COLUMNS.items()),
            Cell(point.measures["serious_error_level"], "share"),
        ]
        for point in points
    ]
    drawn = figures.breakdown_bars(Grid("", "", BREAKDOWN_KEY, [*map(Heading, titles)], cells))
    for trace in drawn["data"]:
        if queries := trace.get("customdata"):
            pairs = zip(points, queries, strict=True)
            trace["customdata"] = [f"{point.url}?{query}" for point, query in pairs]
    drawn["layout"]["margin"]["b"] = _AXIS_PX  # Plotly makes no room of its own in a low chart.
    return drawn


def lines_along(
    points: Sequence[Point], parameter: str, by_variant: bool
) -> dict[str, list[Point]]:
    """Join the points that differ only in this parameter, in its order if it has one."""
    lines = defaultdict(list)
    for point in points:
        others = {name: value for name, value in sorted(point.swept.items()) if name != parameter}
        lines[point.variant if by_variant else point_name(others)].append(point)
    return {
        name: sorted(own, key=lambda point: _rank(parameter, point.swept[parameter]))
        for name, own in lines.items()
    }


def against_parameter(lines: Mapping[str, Sequence[Point]], parameter: str, measure: str) -> Figure:
    values = list(dict.fromkeys(point.swept[parameter] for own in lines.values() for point in own))
    if _are_numbers(values) and all(math.isfinite(_rank(parameter, each)) for each in values):
        places, axis = {value: value for value in values}, {}
        if min(values) > 0 and max(values) / min(values) >= _LOG_FROM_RATIO:
            axis = {"type": "log", "tickvals": values, "ticktext": [*map(value_text, values)]}
    else:
        places = {value: place for place, value in enumerate(values)}
        axis = figures.ticks([value_title(parameter, value) for value in values])
    traces = [
        _trace(number, name, own, parameter, [measure])
        | {"x": [places[point.swept[parameter]] for point in own]}
        for number, (name, own) in enumerate(lines.items())
    ]
    x_axis = axis | {"title": {"text": plain(parameter)}}
    return figures.figure(traces, _HEIGHT, xaxis=x_axis, yaxis=_axis(measure))


def curve(lines: Mapping[str, Sequence[Point]], parameter: str, x: str, y: str) -> Figure:
    """Draw one measure against another, as the parameter moves."""
    traces = [
        _trace(number, name, own, parameter, [y, x]) | {"x": [point.measures[x] for point in own]}
        for number, (name, own) in enumerate(lines.items())
    ]
    return figures.figure(traces, _HEIGHT, xaxis=_axis(x), yaxis=_axis(y))


def value_title(parameter: str, value: object) -> str:
    return "as recorded" if _is_recorded_rate(parameter, value) else value_text(value)


def _is_recorded_rate(parameter: str, value: object) -> bool:
    return parameter == "sample_rate_hz" and not value


def _rank(parameter: str, value: Any) -> float:
    """Words all rank alike, and so keep the order in which they were given."""
    if _is_recorded_rate(parameter, value):
        return math.inf
    return value if _are_numbers([value]) else 0


def _are_numbers(values: Sequence[object]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _axis(measure: str) -> dict[str, Any]:
    title, unit = MEASURES[measure]
    return {"title": {"text": title}, "tickformat": ".1~%" if unit == "share" else ".3~f"}


def _trace(
    number: int, name: str, points: Sequence[Point], parameter: str, measures: Sequence[str]
) -> dict[str, Any]:
    """`measures` are told on hover, and the first is drawn upwards."""

    def told(point: Point) -> str:
        values = (f"{MEASURES[m][0]} {show(point.measures[m], MEASURES[m][1])}" for m in measures)
        return "<br>".join([plain(point.title), *values])

    is_ordered = _are_numbers([point.swept[parameter] for point in points])
    return {
        "type": "scatter",
        "mode": "lines+markers" if is_ordered else "markers",
        "name": plain(name),
        "y": [point.measures[measures[0]] for point in points],
        "customdata": [point.url for point in points],
        "hovertext": list(map(told, points)),
        "hoverinfo": "text",
        "cliponaxis": False,
        "line": {"width": 1.5},
        "marker": {
            "size": 8 if is_ordered else 11,
            "symbol": _SYMBOLS[number % len(_SYMBOLS)],
            "color": palette.ACTIVITIES[number % len(palette.ACTIVITIES)],
        },
        "meta": {"token": f"--series-{number % _SERIES + 1}"},
    }
