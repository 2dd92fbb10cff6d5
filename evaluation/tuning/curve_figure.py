"""The trade-off curve: what is gained and lost as one setting moves."""

from collections.abc import Sequence

from evaluation.reports import palette
from evaluation.reports.figures import Figure, figure
from evaluation.reports.grid import show
from evaluation.tuning.services.trying import CurvePoint

_HEIGHT_PX = 280


def curve_figure(points: Sequence[CurvePoint], untuned: CurvePoint, value: float) -> Figure:
    """A point's `customdata` is its value, so that a click can choose it."""
    percent = {"tickformat": ".1%"}
    x, y = "timing_error_level", "serious_error_level"
    x_axis = {"title": {"text": "Time in shifted boundaries"}, **percent}
    y_axis = {"title": {"text": "Serious error level"}, **percent}
    if untuned.caught is not None:
        x, y = "false_alarms_per_hour", "caught"
        x_axis = {"title": {"text": "False alarms an hour"}}
        y_axis["title"] = {"text": "Events caught"}

    def trace(own: Sequence[CurvePoint], token: str, **style: object) -> dict[str, object]:
        return {
            "type": "scatter",
            "x": [getattr(point, x) for point in own],
            "y": [getattr(point, y) for point in own],
            "hoverinfo": "skip",
            "meta": {"token": token},
            **style,
        }

    def mark(point: CurvePoint, name: str, token: str, symbol: str, side: str) -> dict[str, object]:
        marker = {"size": 13, "symbol": symbol, "line": {"width": 2 * symbol.endswith("open")}}
        text = {"text": [name], "textposition": side, "cliponaxis": False}
        return trace([point], token, mode="markers+text", marker=marker, **text)

    line = trace(
        points,
        "--accent",
        mode="lines+markers",
        marker={"size": 7},
        line={"color": palette.MUTED, "width": 1},
        customdata=[str(point.value) for point in points],
        hovertext=[f"At {p.value:g}: macro F1 {show(p.macro_f1, 'ratio')}" for p in points],
        hoverinfo="text",
    )
    # The two marks often coincide, so their names go to different sides.
    chosen = (point for point in points if point.value == value)
    here = [mark(point, "now", "--accent", "circle-open", "bottom right") for point in chosen]
    data = [line, mark(untuned, "untuned", "--muted", "x", "top right"), *here]
    margin = {"l": 8, "r": 56, "t": 24, "b": 8}
    return figure(data, _HEIGHT_PX, xaxis=x_axis, yaxis=y_axis, margin=margin)
