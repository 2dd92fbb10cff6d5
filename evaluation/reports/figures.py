"""Grids drawn with Plotly, as plain JSON. A mark's `customdata` is its Selection's query."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import urlencode

from evaluation.reports import palette
from evaluation.reports.event_grids import PREDICTED_LETTERS, TRUTH_LETTERS
from evaluation.reports.glossary import TERMS
from evaluation.reports.grid import Cell, Grid, Heading, round_step
from evaluation.reports.time_grids import SHIFTED_BOUNDARY
from harweb.chart_text import plain

Figure = dict[str, Any]

_ROW_PX = 23
_LONGEST_TICK = 32
_GRID_LINES = "rgba(123,135,148,0.2)"
_MOST_NUMBERED_COLUMNS = 25
_UNIT_WORDS = {"seconds": "seconds", "count": "segments"}
_BRIGHT_KINDS = ("merge", "fragmenting", palette.STRIPED)
"""Plotly's own choice of text colour is too faint on these."""


def figure(data: list[dict[str, Any]], height: int, **layout: Any) -> Figure:
    clear = "rgba(0,0,0,0)"
    axis = {"automargin": True, "gridcolor": _GRID_LINES, "zeroline": False, "fixedrange": True}
    axes = {
        name: axis | layout.pop(name, {})
        for name in ("xaxis", "yaxis", *(key for key in list(layout) if key.endswith("axis2")))
    }
    for title in (each["title"] for each in axes.values() if "title" in each):
        title["font"] = {"size": 12}
    shared = {
        "height": height,
        "margin": {"l": 8, "r": 16, "t": 8, "b": 8},
        "paper_bgcolor": clear,
        "plot_bgcolor": clear,
        "font": {"family": "system-ui, sans-serif", "size": 12, "color": palette.INK},
        "legend": {"orientation": "h", "y": 1, "yanchor": "bottom", "traceorder": "normal"},
        "hovermode": "closest",
    }
    return {"data": data, "layout": shared | axes | layout}


def ticks(names: Sequence[str], positions: Sequence[float] | None = None) -> dict[str, Any]:
    """Name an axis by position, since Plotly would read names such as "1" as numbers.

    A page cuts long names short. Static images take them whole from `uncut`, which Plotly ignores.
    """
    short = [
        name if len(name) <= _LONGEST_TICK else f"{name[: _LONGEST_TICK - 1]}…" for name in names
    ]
    return {
        "tickvals": list(positions or range(len(names))),
        "ticktext": [plain(name) for name in short],
        "ticklabelstandoff": 6,
        "showgrid": False,
        "ticks": "",
    } | ({} if short == list(names) else {"uncut": [plain(name) for name in names]})


def _rows_axis(rows: Sequence[Heading]) -> dict[str, Any]:
    return ticks([str(row) for row in rows]) | {"range": [len(rows) - 0.5, -0.5]}


def paint(kind: str) -> dict[str, Any]:
    """Return a trace's colour. Pages swap it for the token in `meta`, which follows the theme."""
    if kind == palette.STRIPED:
        under, over = (palette.KINDS[each] for each in kind.split("+"))
        stripes = {"shape": "/", "bgcolor": under, "fgcolor": over, "fgopacity": 1, "solidity": 0.5}
        return {"marker": {"color": under, "pattern": stripes}}
    return {"marker": {"color": palette.KINDS[kind]}, "meta": {"token": palette.token(kind)}}


def query(cell: Cell | None) -> str:
    return urlencode(cell.selection.parameters()) if cell and cell.selection and cell.value else ""


def _marks(grid: Grid, column: int, rows: Sequence[int] | None = None) -> dict[str, Any]:
    """Return what makes one column's marks readable and clickable."""
    heading = grid.columns[column]
    name = TERMS[heading.term].title
    cells = [(grid.rows[r], grid.cells[r][column]) for r in rows or range(len(grid.rows))]
    return {
        "name": name,
        "customdata": [query(cell) for _, cell in cells],
        "hovertext": [plain(f"{row}, {name}: {cell}") for row, cell in cells],
        "hoverinfo": "text",
    }


def _values(grid: Grid, column: int) -> list[float]:
    return [(cell.value or 0) if (cell := row[column]) else 0 for row in grid.cells]


def _bars(grid: Grid, column: int, sign: int = 1) -> dict[str, Any]:
    return {
        "type": "bar",
        "orientation": "h",
        "x": [sign * value for value in _values(grid, column)],
        "y": list(range(len(grid.rows))),
        **paint(grid.columns[column].kind),
        **_marks(grid, column),
    }


def _in_shares(grid: Grid) -> bool:
    return any(cell and cell.unit == "share" for row in grid.cells for cell in row)


def _amount_axis(grid: Grid) -> dict[str, Any]:
    return {"tickformat": ".0%"} if _in_shares(grid) else {"ticksuffix": " s"}


def _amount(grid: Grid, value: float) -> str:
    return f"{100 * value:g}%" if _in_shares(grid) else f"{value:,.10g} s"


def breakdown_bars(grid: Grid) -> Figure:
    """Stack the parts, and mark the grid's last column as the serious error level."""
    last = len(grid.columns) - 1
    level = {
        "type": "scatter",
        "mode": "markers",
        "x": _values(grid, last),
        "y": list(range(len(grid.rows))),
        "marker": {
            "symbol": "line-ns-open",
            "size": 15,
            "color": palette.INK,
            "line": {"width": 2},
        },
        "meta": {"token": "--text"},
        "name": TERMS[grid.columns[last].term].title,
        "hoverinfo": "skip",  # It would take the clicks meant for the thin bars beside it.
    }
    levels = ticks([f"SEL {row[last]}" for row in grid.cells]) | {"tickfont": {"size": 11}}
    # A bar with a base is not stacked, so this one lies over substitution, which comes first.
    bars = [
        _bars(grid, column) | ({"base": 0} if heading.term == SHIFTED_BOUNDARY else {})
        for column, heading in enumerate(grid.columns[:last])
    ]
    lengths = zip(*(bar["x"] for bar in bars if "base" not in bar), strict=True)
    return figure(
        [*bars, level | {"yaxis": "y2"}],
        _ROW_PX * len(grid.rows) + 40,
        barmode="stack",
        bargap=0.28,
        xaxis=_amount_axis(grid) | {"range": [0, max(map(sum, lengths)) or 1]},
        yaxis=_rows_axis(grid.rows),
        yaxis2=_rows_axis(grid.rows) | levels | {"overlaying": "y", "side": "right"},
    )


def opposed_bars(grid: Grid) -> Figure:
    """Stack the first half of the columns to the left of zero, and the rest to the right."""
    half = len(grid.columns) // 2
    data = [_bars(grid, column, -1 if column < half else 1) for column in range(2 * half)]
    for trace, heading in zip(data, grid.columns, strict=True):
        if heading.term.endswith("_end"):
            trace["marker"]["opacity"] = 0.6
    sides = f"← {grid.columns[0].group.lower()}  ·  {grid.columns[-1].group.lower()} →"
    axis = {"title": {"text": sides}, "zeroline": True, "zerolinecolor": palette.MUTED}
    reach = max((sum(c.value or 0 for c in row if c) for row in grid.cells), default=0)
    marks = [round_step(reach / 5) * count for count in range(-5, 6)]
    axis |= {"tickvals": marks, "ticktext": [_amount(grid, abs(mark)) for mark in marks]}
    return figure(
        data,
        _ROW_PX * len(grid.rows) + 80,
        barmode="relative",
        bargap=0.28,
        xaxis=axis,
        yaxis=_rows_axis(grid.rows),
    )


def heat_map(grid: Grid) -> Figure:
    """Shade right and wrong time each on a scale of its own, by the square root.

    That way a small confusion still shows beside a large diagonal.
    """

    def each(describe: Any) -> list[list[Any]]:
        return [
            [
                describe(cell, row, column) if cell else None
                for column, cell in zip(grid.columns, cells, strict=True)
            ]
            for row, cells in zip(grid.rows, grid.cells, strict=True)
        ]

    trace = {
        "type": "heatmap",
        "z": each(lambda cell, *_: grid.heat_of(cell) * (-1 if cell.is_right else 1)),
        "customdata": each(lambda cell, *_: query(cell)),
        "hovertext": each(lambda cell, row, column: plain(f"{row} → {column}: {cell}")),
        "hoverinfo": "text",
        "hoverongaps": False,
        "colorscale": palette.HEAT,
        "zmin": -1,
        "zmax": 1,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    if len(grid.columns) <= _MOST_NUMBERED_COLUMNS:
        labels = each(lambda cell, *_: plain(_brief(cell)))
        trace |= {
            "text": [[text or "" for text in row] for row in labels],
            "texttemplate": "%{text}",
            "textfont": {"size": 11 if len(grid.columns) <= 14 else 9, "color": palette.INK},
        }
    names = [str(column) for column in grid.columns]
    units = {_UNIT_WORDS.get(cell.unit, "") for row in grid.cells for cell in row if cell}
    title = {"text": plain("  ·  ".join(filter(None, [grid.corner, *units]))), "standoff": 10}
    return figure(
        [trace],
        25 * len(grid.rows) + 60 + 3 * min(max(map(len, names)), _LONGEST_TICK),
        xaxis=ticks(names) | {"title": title, "autotickangles": [0, -30, -90]},
        yaxis=_rows_axis(grid.rows),
    )


def _brief(cell: Cell) -> str:
    """Fit a cell of a heat map. Its hover has the number in full."""
    if not cell.value:
        return ""
    if cell.unit == "seconds" and abs(cell.value) >= 100:
        return f"{cell.value:,.0f}"
    return str(cell).removesuffix(" s")


def event_diagram(counts: Grid) -> Figure:
    """Draw the first row: true events above predicted ones, lined up at the correct events."""
    letters = {*TRUTH_LETTERS.values(), *PREDICTED_LETTERS.values()}
    lanes = list(dict.fromkeys(column.group for column in counts.columns))
    data: list[dict[str, Any]] = []
    reached, correct_from = 0.0, None
    for column, heading in enumerate(counts.columns):
        if heading.text not in letters:
            continue
        if heading.kind == "correct":
            reached = correct_from = reached if correct_from is None else correct_from
        count = _values(counts, column)[0]
        data.append(
            {
                "type": "bar",
                "orientation": "h",
                "base": [reached],
                "x": [count],
                "y": [lanes.index(heading.group)],
                "text": [f"{heading.text} {count:,.0f}" if count else ""],
                "textposition": "inside",
                "insidetextanchor": "middle",
                "textangle": 0,
                "textfont": {"color": palette.INK} if heading.kind in _BRIGHT_KINDS else {},
                **paint(heading.kind),
                **_marks(counts, column, [0]),
            }
        )
        reached += count
    return figure(
        data,
        84,
        barmode="overlay",
        bargap=0.12,
        uniformtext={"mode": "hide", "minsize": 10},
        xaxis={"visible": False, "range": [0, reached or 1]},
        yaxis=_rows_axis([Heading(lane) for lane in lanes]),
    )


def offset_histograms(bins: Grid) -> Figure:
    """Draw starts beside ends. Early starts and late ends overfill; the others underfill."""
    middle = len(bins.rows) // 2
    step = 2 * min(
        abs(c.selection.low) for c, _ in bins.cells if c and c.selection and c.selection.low
    )
    data, axes = [], {}
    for column, kinds in enumerate([("overfill", "underfill"), ("underfill", "overfill")]):
        by_bin = [kinds[0]] * middle + ["correct"] + [kinds[1]] * middle
        suffix = "2" * column
        data.append(
            {
                "type": "bar",
                "x": [(row - middle) * step for row in range(len(bins.rows))],
                "y": _values(bins, column),
                "marker": {"color": [palette.KINDS[kind] for kind in by_bin]},
                "meta": {"token": [*map(palette.token, by_bin)]},
                "xaxis": f"x{suffix}",
                **_marks(bins, column),
            }
        )
        axes[f"xaxis{suffix}"] = {
            "domain": [0.54 * column, 0.46 + 0.54 * column],
            "anchor": "y",
            "ticksuffix": " s",
            "title": {"text": f"← early  ·  {bins.columns[column]}  ·  late →"},
        }
    events = {"title": {"text": "events"}, "rangemode": "tozero"}
    return figure(data, 230, bargap=0.08, showlegend=False, yaxis=events, **axes)
