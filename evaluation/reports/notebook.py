"""A score in Python: its figures as Plotly objects, and its look in a notebook."""

from html import escape
from typing import TYPE_CHECKING

from evaluation.reports.glossary import TERMS
from evaluation.reports.grid import Grid, show
from evaluation.reports.measure_grids import HEADLINE_UNITS
from evaluation.reports.palette import KINDS
from evaluation.reports.sections import sections_of
from evaluation.reports.sentences import sentences
from evaluation.reports.study import Study
from evaluation.reports.terminal import main_grids
from evaluation.reports.time_grids import STACKED_PARTS
from evaluation.scoring import Score

if TYPE_CHECKING:
    from plotly import graph_objects

_LEGEND_PX = 60


def plotly_figures(score: Score, **view: str) -> dict[str, "graph_objects.Figure"]:
    """Return each section's figure by the section's key, with room for Plotly's own legend."""
    from plotly.graph_objects import Figure

    study = Study.of(score)
    found = {s.key: Figure(s.figure(study, view)) for s in sections_of(study) if s.has_figure}
    for figure in found.values():
        figure.layout.height += _LEGEND_PX
    return found


def notebook_html(score: Score) -> str:
    """Use no script or stylesheet, which notebooks strip when they are shared."""
    study = Study.of(score)
    headline = " · ".join(
        f"{TERMS[name].title} <b>{escape(show(study.document[name], unit))}</b>"
        for name, unit in HEADLINE_UNITS.items()
    )
    bar = "".join(
        f'<div title="{TERMS[part].title} {escape(show(share, "share"))}" '
        f'style="flex:{share};background:{KINDS[part]}"></div>'
        for part in STACKED_PARTS
        if (share := score.share([part]))
    )
    said = "".join(f"<li>{escape(sentence.text)}</li>" for sentence in sentences(study))
    return (
        f'<div class="tex2jax_ignore mathjax_ignore"><p>{headline}</p>'
        f'<div style="display:flex;height:20px;max-width:700px">{bar}</div><ul>{said}</ul>'
        f"{''.join(map(_table, main_grids(study)))}</div>"
    )


def _table(grid: Grid) -> str:
    head = "".join(f"<th>{escape(str(each))}</th>" for each in (grid.corner, *grid.columns))
    body = "".join(
        f"<tr><th>{escape(str(row))}</th>"
        + "".join(f"<td>{escape(str(cell or ''))}</td>" for cell in cells)
        + "</tr>"
        for row, cells in zip(grid.rows, grid.cells, strict=True)
    )
    return f"<table><caption>{escape(grid.title)}</caption><tr>{head}</tr>{body}</table>"
