"""A figure as SVG, PNG or PDF. Plotly draws only in a browser, so Matplotlib draws its JSON here.

It reads what the reports use: bars, markers and heat maps, on one plot or several side by side.
"""

import io
import re
import textwrap
import threading
from collections import defaultdict
from collections.abc import Sequence
from html import unescape
from typing import TYPE_CHECKING, Any

import numpy as np

from evaluation.reports.figures import Figure
from evaluation.reports.palette import INK, MUTED

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure as Sheet

IMAGE_SUFFIXES = ("svg", "png", "pdf")

_PX_PER_INCH = 96
_WIDTH_PX = 960
_LEGEND_ROW_PX = 20
_LEGEND_COLUMNS = 5
_DARKEST_UNDER_INK = 0.45
_LETTER_PX = 9
_NOTE_LETTERS = 150
_NOTE_ROW_PX = 15
_DPI = 200
_TALLEST_PNG_PX = 8000
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # TrueType, which journals ask for and which stays text.
    "text.color": INK,
    "axes.axisbelow": True,
    "xtick.major.size": 0,
    "ytick.major.size": 0,
    **{f"axes.spines.{side}": False for side in ("left", "right", "top", "bottom")},
}
_one_at_a_time = threading.Lock()  # Matplotlib's settings are global.

Trace = dict[str, Any]


def static_image(figure: Figure, suffix: str, notes: Sequence[str] = ()) -> bytes:
    """`notes` are written above it."""
    import matplotlib.figure

    lines = [line for note in notes for line in textwrap.wrap(_printable(note), _NOTE_LETTERS)]
    layout = figure["layout"]
    names = [_text(trace["name"]) for trace in figure["data"] if _is_in_legend(trace, layout)]
    legend_rows = -(-len(names) // _legend_columns(names))
    height_px = layout["height"] + _LEGEND_ROW_PX * legend_rows + _NOTE_ROW_PX * len(lines)
    height_px += _uncut_px(layout["xaxis"])
    width_px = _WIDTH_PX + max(_uncut_px(layout["yaxis"]), _uncut_px(layout["xaxis"]))
    inches = max(width_px, _width_px(names)) / _PX_PER_INCH, height_px / _PX_PER_INCH
    content = io.BytesIO()
    with _one_at_a_time, matplotlib.rc_context(_STYLE):
        sheet = matplotlib.figure.Figure(inches, layout="constrained")
        _fill(sheet, figure["data"], layout)
        if lines:
            sheet.suptitle("\n".join(lines), x=0.01, ha="left", size=8)
        sheet.savefig(content, format=suffix, dpi=min(_DPI, _TALLEST_PNG_PX / inches[1]))
    return content.getvalue()


def _width_px(names: Sequence[str]) -> int:
    return _LETTER_PX * max(map(len, names), default=0)


def _uncut_px(axis: dict[str, Any]) -> int:
    """Return the room that an axis's names need beyond what a page gives them."""
    return max(_width_px(_tick_names(axis)) - _width_px(axis.get("ticktext", ())), 0)


def _tick_names(axis: dict[str, Any]) -> list[str]:
    return [*map(_text, axis.get("uncut", axis.get("ticktext", ())))]


def _legend_columns(names: Sequence[str]) -> int:
    return int(np.clip(_WIDTH_PX // max(_width_px(names), 1), 1, _LEGEND_COLUMNS))


def _is_in_legend(trace: Trace, layout: dict[str, Any]) -> bool:
    return "name" in trace and trace.get("showlegend", True) and layout.get("showlegend", True)


def _fill(sheet: "Sheet", traces: list[Trace], layout: dict[str, Any]) -> None:
    suffixes = sorted(name.removeprefix("xaxis") for name in layout if name.startswith("xaxis"))
    row = sheet.subplots(1, len(suffixes), sharey=True, squeeze=False)[0]
    plots = dict(zip(suffixes, row, strict=True))
    stacks: defaultdict[tuple[float, bool], float] = defaultdict(float)
    marks, names = [], []
    for trace in traces:
        plot = plots[trace.get("xaxis", "x")[1:]]
        if trace["type"] == "heatmap":
            _heat_map(plot, trace)
            continue
        is_bar = trace["type"] == "bar"
        mark = _bars(plot, trace, layout, stacks) if is_bar else _markers(plot, trace)
        if _is_in_legend(trace, layout):
            marks.append(mark)
            names.append(_text(trace["name"]))
    for suffix, plot in plots.items():
        _dress(plot, layout[f"xaxis{suffix}"], layout)
    if marks:
        look: dict[str, Any] = {"loc": "outside lower center", "ncols": _legend_columns(names)}
        sheet.legend(marks, names, frameon=False, **look)


def _text(plotly_text: object) -> str:
    return _printable(unescape(str(plotly_text)))


def _printable(text: str) -> str:
    return "".join(each if each.isprintable() else " " for each in text)


def _colour(css: str) -> Any:
    if not css.startswith("rgba"):
        return css
    *channels, alpha = map(float, re.findall(r"[\d.]+", css))
    return (*(channel / 255 for channel in channels), alpha)


def _bars(plot: "Axes", trace: Trace, layout: dict[str, Any], stacks: dict[Any, float]) -> Any:
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgb

    across, along = "yx" if trace.get("orientation") == "h" else "xy"
    places, lengths = np.array(trace[across], float), np.array(trace[along], float)
    bases = np.zeros(len(places)) + trace.get("base", 0)
    if layout.get("barmode") in ("stack", "relative") and "base" not in trace:
        for index, (place, length) in enumerate(zip(places, lengths, strict=True)):
            bases[index] = stacks[place, length < 0]
            stacks[place, length < 0] += length
    spacing = np.diff(places).min() if len(places) > 1 else 1
    half = trace.get("width", spacing * (1 - layout.get("bargap", 0.2))) / 2
    corners = {
        along: np.column_stack([bases, bases + lengths, bases + lengths, bases]),
        across: places[:, None] + [-half, -half, half, half],
    }
    marker = trace["marker"]
    bars = PolyCollection(
        list(np.stack([corners["x"], corners["y"]], axis=2)),
        facecolors=marker["color"],
        alpha=marker.get("opacity", trace.get("opacity")),
        linewidths=0,
    )
    if "pattern" in marker:
        bars.set(hatch="///", edgecolor=marker["pattern"]["fgcolor"], hatch_linewidth=3)
    getattr(bars.sticky_edges, along).append(0)
    plot.add_collection(bars)
    whole = layout["xaxis"].get("range", [0, 0])[1]
    for text, base, length, place in zip(
        trace.get("text", ()), bases, lengths, places, strict=False
    ):
        if length * _WIDTH_PX > _LETTER_PX * len(text) * whole:
            ink = INK if np.mean(to_rgb(marker["color"])) > _DARKEST_UNDER_INK else "white"
            plot.text(base + length / 2, place, _text(text), color=ink, ha="center", va="center")
    return bars


def _markers(plot: "Axes", trace: Trace) -> Any:
    marker = trace.get("marker", {})
    reach = trace.get("error_x", {})
    return plot.errorbar(
        np.array(trace["x"], float),
        np.array(trace["y"], float),
        xerr=np.array([reach.get("arrayminus", reach["array"]), reach["array"]], float)
        if reach
        else None,
        fmt="|" if marker.get("symbol") == "line-ns-open" else "o",
        color=_colour(marker.get("color", INK)),
        alpha=marker.get("opacity", trace.get("opacity")),
        markersize=0.75 * marker.get("size", 6),
        markeredgewidth=1.5,
    )


def _heat_map(plot: "Axes", trace: Trace) -> None:
    from matplotlib.colors import LinearSegmentedColormap

    if not trace["z"]:
        return
    values = np.array(trace["z"], float)
    scale = [(stop, _colour(colour)) for stop, colour in trace["colorscale"]]
    for row, texts in enumerate(trace.get("text", ())):
        for column, text in enumerate(texts):
            size = 0.75 * trace["textfont"]["size"]
            plot.text(column, row, _text(text), size=size, ha="center", va="center")
    plot.pcolormesh(
        *(np.arange(count + 1) - 0.5 for count in values.shape[::-1]),
        values,
        cmap=LinearSegmentedColormap.from_list("", scale),
        vmin=trace["zmin"],
        vmax=trace["zmax"],
        edgecolors="white",
    )


def _dress(plot: "Axes", x_axis: dict[str, Any], layout: dict[str, Any]) -> None:
    plot.autoscale_view()
    _dress_axis(plot, "x", x_axis)
    _dress_axis(plot, "y", layout["yaxis"])
    plot.label_outer()
    if "yaxis2" in layout:
        _dress_axis(plot.twinx(), "y", layout["yaxis2"])
    if x_axis.get("side") == "top":
        plot.xaxis.tick_top()
    names = _tick_names(x_axis)
    if len(names) * _width_px(names) > _WIDTH_PX:
        plot.set_xticks(x_axis["tickvals"], names, rotation=35, ha="right", rotation_mode="anchor")
    if x_axis.get("zeroline"):
        plot.axvline(0, color=MUTED, linewidth=0.8)


def _dress_axis(plot: "Axes", name: str, given: dict[str, Any]) -> None:
    axis = getattr(plot, f"{name}axis")
    limits = given.get("range", getattr(plot, f"get_{name}lim")())
    if "tickvals" in given:
        axis.set_ticks(given["tickvals"], _tick_names(given))
    elif given.get("tickformat", "").endswith("%"):
        axis.set_major_formatter(lambda value, _: f"{100 * value:g}%")
    else:
        axis.set_major_formatter(lambda value, _: f"{value:,.10g}{given.get('ticksuffix', '')}")
    if limits[0] != limits[1]:
        getattr(plot, f"set_{name}lim")(limits)
    if given.get("showgrid", True):
        axis.grid(color=MUTED, alpha=0.2)
    axis.set_label_text(_text(given.get("title", {}).get("text", "")))
    axis.set_visible(given.get("visible", True))
