"""A comparison's charts. Each result keeps one colour throughout."""

from typing import Any
from urllib.parse import urlencode

from evaluation.reports import figures
from evaluation.reports.comparison.compared import ComparedResult, ComparedResults
from evaluation.reports.figures import Figure, figure, query, ticks
from evaluation.reports.grid import Grid, Heading, show
from evaluation.reports.measure_grids import HEADLINE_UNITS
from evaluation.reports.palette import MUTED
from evaluation.scoring.groups import headline_spread
from evaluation.scoring.selection import Selection
from harweb.chart_text import plain

_SERIES = ("#2f6fc4", "#d9701a", "#23905a", "#9052c4", "#c63d5c", "#12909c", "#97790a", "#66748a")
"""The stylesheet's `--series-*` tokens on light ground, for files."""

_ROW_PX = 38
_PANEL_GAP = 0.07


def token_of(result: ComparedResult) -> str:
    return f"--series-{result.position % len(_SERIES) + 1}"


def _dots(result: ComparedResult, hovers: list[str], **marker: Any) -> dict[str, Any]:
    return {
        "type": "scatter",
        "mode": "markers",
        "marker": {"color": _SERIES[result.position % len(_SERIES)], **marker},
        "meta": {"token": token_of(result)},
        "hovertext": [*map(plain, hovers)],
        "hoverinfo": "text",
        "cliponaxis": False,
    }


def _rows_axis(names: list[str]) -> dict[str, Any]:
    return ticks(names) | {"range": [len(names) - 0.5, -0.5]}


def breakdown_bars(compared: ComparedResults, breakdown: Grid) -> Figure:
    drawn = figures.breakdown_bars(breakdown)
    drawn["layout"]["yaxis"] |= _rows_axis(compared.short_names)
    drawn["layout"]["height"] = _ROW_PX * len(breakdown.rows) + 44
    return drawn


def activity_dots(compared: ComparedResults, f1: Grid) -> Figure:
    """Give each activity a row, in which the results lie a little apart so that equals show."""
    count, data = len(compared.results), []
    for each in compared.results:
        cells = [row[each.position] for row in f1.cells]
        hovers = [f"{row}, {each}: F1 {cell}" for row, cell in zip(f1.rows, cells, strict=True)]
        offset = 0.5 * (each.position - (count - 1) / 2) / count
        data.append(
            _dots(each, hovers, size=10)
            | {
                "name": plain(str(each)),
                "x": [cell and cell.value for cell in cells],
                "y": [row + offset for row in range(len(cells))],
                "customdata": [*map(query, cells)],
            }
        )
    return figure(
        data,
        26 * len(f1.rows) + 64,
        xaxis={"title": {"text": "F1"}},
        yaxis=_rows_axis([*map(str, f1.rows)]) | {"showgrid": True},
    )


def subject_dots(compared: ComparedResults) -> Figure:
    """Draw a panel a measure: the subjects faint, and under them their mean and its interval."""
    data, axes = [], {}
    width = (1 + _PANEL_GAP) / len(HEADLINE_UNITS)
    for panel, (name, unit) in enumerate(HEADLINE_UNITS.items()):
        suffix = str(panel + 1) if panel else ""
        for each in compared.results:
            data += [trace | {"xaxis": f"x{suffix}"} for trace in _spread(each, name)]
        axes[f"xaxis{suffix}"] = {
            "domain": [panel * width, min((panel + 1) * width - _PANEL_GAP, 1)],
            "anchor": "y",
            "showline": True,
            "linecolor": MUTED,
            "title": {"text": Heading.of(name).text},
            "tickformat": ".1~%" if unit == "share" else "",
        }
    drawn = figure(
        data,
        (_ROW_PX + 10) * len(compared.results) + 64,
        showlegend=False,
        yaxis=_rows_axis(compared.short_names),
    )
    drawn["layout"] |= {name: drawn["layout"]["xaxis"] | own for name, own in axes.items()}
    return drawn


def _spread(result: ComparedResult, measure: str) -> list[dict[str, Any]]:
    values, unit = result.by_subject[measure], HEADLINE_UNITS[measure]
    found = headline_spread(values)
    if found.mean is None:
        return []
    selections = [result.own(Selection(part="error", of_subject=subject)) for subject in values]
    subjects = _dots(result, [f"{s}: {show(v, unit)}" for s, v in values.items()], size=7)
    subjects |= {
        "x": list(values.values()),
        "y": [result.position - 0.16] * len(values),
        "opacity": 0.45,
        "customdata": [urlencode(selection.parameters()) for selection in selections],
    }
    interval = f"95% interval {show(found.low, unit)} to {show(found.high, unit)}"
    mean = _dots(result, [f"mean {show(found.mean, unit)}, {interval}"], size=10)
    mean |= {"x": [found.mean], "y": [result.position + 0.14]}
    if found.low is not None and found.high is not None:
        reach = {"array": [found.high - found.mean], "arrayminus": [found.mean - found.low]}
        mean["error_x"] = reach | {"symmetric": False, "thickness": 2, "width": 4}
    return [subjects, mean]
