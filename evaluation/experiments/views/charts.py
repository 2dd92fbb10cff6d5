"""The charts of an experiment's page: its sweep, and its method's own pictures."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.http import QueryDict
from django.utils.safestring import SafeString, mark_safe

from evaluation.experiments.json_types import StoredPicture
from evaluation.experiments.models import Experiment
from evaluation.recognition.running.design import point_name
from evaluation.reports import figures, sweeps
from evaluation.reports.figures import Figure
from evaluation.reports.markup import json_script
from evaluation.reports.sweeps import MEASURES, Point

_PICTURE_HEIGHT = 380
_COLOURS = ("#3f7fd4", "#d9701a", "#23905a", "#9052c4", "#c63d5c", "#12909c", "#a8860b", "#76849a")
"""They read on light and on dark ground."""


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str
    figure: Figure
    has_legend: bool = False

    @property
    def script(self) -> SafeString:
        return mark_safe(json_script(self.figure))


@dataclass(frozen=True)
class ChartSwitch:
    """One choice of view, which lives in the page's address."""

    name: str
    label: str
    options: Mapping[str, str]
    query: QueryDict

    @property
    def chosen(self) -> str:
        asked = self.query.get(self.name, "")
        return asked if asked in self.options else next(iter(self.options))

    @property
    def links(self) -> list[tuple[str, str, bool]]:
        def address(value: str) -> str:
            query = self.query.copy()
            query[self.name] = value
            return f"?{query.urlencode()}#sweep"

        return [(address(v), title, v == self.chosen) for v, title in self.options.items()]


def breakdown_chart(points: Sequence[Point], titles: Sequence[str]) -> Chart:
    return Chart("Wrong time", "", sweeps.breakdown(points, titles))


def sweep_view(experiment: Experiment, points: Sequence[Point], query: QueryDict) -> dict[str, Any]:
    """With one swept parameter each variant is a line; with more, each setting of the others."""
    # The parameter with most values makes the best horizontal axis.
    parameters = sorted(experiment.sweep, key=lambda name: (-len(experiment.sweep[name]), name))
    variants = {point.variant: point.variant for point in points if point.variant}
    measures = ["isolated_accuracy"] * experiment.isolated + list(MEASURES)[:3]
    along = ChartSwitch("along", "Parameter", {name: name for name in parameters}, query)
    measure = ChartSwitch(
        "measure", "Measure", {name: MEASURES[name][0] for name in measures}, query
    )
    variant = ChartSwitch("variant", "Variant", {"": "headline"} | variants, query)
    shown = [p for p in points if (p.variant == variant.chosen if variant.chosen else p.is_main)]
    if not shown:
        return {}
    by_variant = len(parameters) == 1 and len({p.variant for p in points if p.is_main}) == 1
    lines = sweeps.lines_along(points if by_variant else shown, along.chosen, by_variant)

    def chart(title: str, caption: str, figure: Figure) -> Chart:
        return Chart(title, caption, figure, len(lines) > 1)

    charts = [
        chart(
            f"Against {along.chosen}",
            "Each point opens its result.",
            sweeps.against_parameter(lines, along.chosen, measure.chosen),
        ),
        chart(
            "Precision and recall",
            "Only time with the right activity counts. Top right is best.",
            sweeps.curve(lines, along.chosen, "correct_recall", "correct_precision"),
        ),
    ]
    if any(point.measures["false_positive_rate"] is not None for point in shown):
        caption = "Against the NULL time taken for an activity. Top left is best."
        roc = sweeps.curve(lines, along.chosen, "false_positive_rate", "correct_recall")
        charts.append(chart("ROC", caption, roc))
    return {
        "switches": [each for each in (along, measure, variant) if len(each.options) > 1],
        "charts": charts,
        "points": shown,
        "best": sweeps.best(shown),
        "breakdown": breakdown_chart(shown, [point_name(point.swept) for point in shown]),
    }


def picture_view(picture: StoredPicture) -> Chart | dict[str, Any]:
    if "plotly" not in picture:
        rows = [list(map(_cell, row)) for row in picture["rows"]]
        columns = [
            (name, bool(rows) and rows[0][at][1]) for at, name in enumerate(picture["columns"])
        ]
        return {**picture, "columns": columns, "rows": rows}
    data, layout = picture["plotly"]["data"], dict(picture["plotly"].get("layout", {}))
    has_legend = layout.get("showlegend", len(data) > 1)
    height = layout.pop("height", _PICTURE_HEIGHT)
    figure = figures.figure(data, height, **{"colorway": _COLOURS, "legend": {}, **layout})
    return Chart(picture["title"], picture["caption"], figure, has_legend)


def _cell(value: object) -> tuple[str, bool]:
    """Return a cell's text, and whether it is a number."""
    if isinstance(value, int | float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.3g}", True
    return ("–", True) if value is None else (str(value), False)
