"""A report's HTML, shared by the explorer, the self-contained file and notebooks.

Everything that comes from a user passes through `escape` here.
"""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from html import escape
from typing import Any
from urllib.parse import urlencode

from evaluation.reports import palette
from evaluation.reports.figures import Figure, query
from evaluation.reports.files import suffixes_of
from evaluation.reports.glossary import term_html
from evaluation.reports.grid import Cell, Grid, Heading, heading_groups, show
from evaluation.reports.measure_grids import HEADLINE_UNITS
from evaluation.reports.sections import Content, Pager, Section, Switch, View
from evaluation.reports.sentences import sentences
from evaluation.reports.study import Study
from evaluation.reports.time_grids import breakdown
from evaluation.scoring.terms import PART_OF_LETTER

_LETTER_OF_PART = {part: letter for letter, part in PART_OF_LETTER.items()}
FILE_TITLES = {
    "csv": "Table as CSV",
    "xlsx": "Table as XLSX",
    "tex": "Table as LaTeX",
    "svg": "Figure as SVG",
    "png": "Figure as PNG",
    "pdf": "Figure as PDF",
}


def json_script(value: Any, name: str = "") -> str:
    text = json.dumps(value, separators=(",", ":")).replace("<", "\\u003c")
    named = f' id="{name}"' * bool(name)
    return f'<script type="application/json"{named}>{text}</script>'


def _heading(heading: Heading) -> str:
    return term_html(heading.term, heading.text) if heading.term else escape(heading.text)


def swatch(kind: str, faint: bool = False) -> str:
    colours = [f"var({palette.token(each)})" for each in kind.split("+")]
    fill = colours[0]
    if len(colours) > 1:
        fill = f"repeating-linear-gradient(135deg, {colours[0]} 0 3px, {colours[1]} 3px 6px)"
    return f'<i class="key{" faint" * faint}" style="background:{fill}"></i>'


def _key(heading: Heading) -> str:
    if not heading.kind:
        return '<i class="key mark"></i>'
    return swatch(heading.kind, faint=heading.term.endswith("_end"))


def _key_list(entries: Sequence[str]) -> str:
    items = "".join(f"<li>{entry}</li>" for entry in entries)
    return f'<ul class="key-list">{items}</ul>' * bool(items)


@dataclass(frozen=True)
class Markup:
    study: Study
    base: str = "?"
    """What each link starts with: a path and the filters, ready for one more parameter."""
    file_url: Callable[[str, View], str] | None = None
    """Where to download a file such as "set.csv" in a view, if there is a server to ask."""

    def summary(self) -> str:
        values = {name: self.study.document[name] for name in HEADLINE_UNITS}
        tiles = "".join(
            f'<div><dt>{term_html(name)}</dt><dd data-measure="{name}">'
            f"{self._headline(name, escape(show(values[name], unit)))}</dd></div>"
            for name, unit in HEADLINE_UNITS.items()
            if values[name] is not None or not self.study.score.per_class
        )
        said = "".join(
            f"<li>{self._link(urlencode(selection.parameters()), escape(text))}</li>"
            if selection
            else f"<li>{escape(text)}</li>"
            for text, selection in sentences(self.study)
        )
        return (
            f'<div class="verdict"><div><dl class="headline">{tiles}</dl>{self._all_time()}</div>'
            f"<ul>{said}</ul></div>"
        )

    def _headline(self, name: str, text: str) -> str:
        part = {"accuracy": "error", "serious_error_level": "serious"}.get(name)
        return self._link(f"part={part}", text) if part else text

    def _all_time(self) -> str:
        """Draw the nine parts as one bar, which needs no script and so shows at once."""
        score = self.study.score
        if score.accuracy is None:
            return ""
        grid = breakdown(self.study)
        pieces = "".join(
            f'<a href="{escape(self.base + query(cell))}" data-pick="{escape(query(cell))}" '
            f'title="{column.text} {escape(str(cell))}" data-kind="{column.kind}" '
            f'style="--share:{cell.value:.6f};background:var({palette.token(column.kind)})"></a>'
            for column, cell in zip(grid.columns[:-1], grid.cells[0], strict=False)
            if cell and cell.value
        )
        level = f"--serious:{score.serious_error_level:.2%}"
        return (
            f'<div class="all-time" style="{level}">{pieces}</div>'
            '<p class="explanation">Click any bar or cell to see the moments behind it.</p>'
        )

    def section(self, section: Section, view: View, content: Content | None = None) -> str:
        content = content or section.content(self.study, view)
        switches = "".join(self._switch(switch, view) for switch in section.switches)
        note = f'<p class="notice">{escape(content.note)}</p>' * bool(content.note)
        return (
            f'<section class="report-section{" wide" * content.wide}" data-section="{section.key}">'
            f'<header><h2>{_heading(section.heading)}</h2><div class="switches">{switches}</div>'
            f"{self._downloads(section, view, content)}</header>"
            f"{note}{self._chart(content, section)}"
            f'<div class="grids">{"".join(map(self.table, content.grids))}</div>'
            f"{self._pager(content.pager) if content.pager else ''}"
            f'<p class="explanation">{escape(section.explanation)}</p></section>'
        )

    def _downloads(self, section: Section, view: View, content: Content) -> str:
        if not self.file_url:
            return ""
        shown = {switch.name: switch.chosen(view) for switch in section.switches}
        if content.pager:
            shown[content.pager.name] = str(content.pager.page)
        links = "".join(
            f'<a href="{escape(self.file_url(f"{section.key}.{suffix}", shown))}">'
            f"{FILE_TITLES[suffix]}</a>"
            for suffix in suffixes_of(section)
        )
        label = escape(f"Export: {section.heading}")
        return (
            f'<details class="menu"><summary class="button quiet small" aria-label="{label}">'
            f"Export</summary><div>{links}</div></details>"
        )

    def _link(self, selection_query: str, text: str) -> str:
        selection = escape(selection_query)
        return f'<a href="{escape(self.base)}{selection}" data-pick="{selection}">{text}</a>'

    def _option(self, name: str, value: str, title: str, current: bool = False) -> str:
        choice = escape(urlencode({name: value}))
        state = ' aria-current="true"' * current
        return f'<a href="{escape(self.base)}{choice}" data-choice="{choice}"{state}>{title}</a>'

    def _switch(self, switch: Switch, view: View) -> str:
        options = "".join(
            self._option(switch.name, value, title, value == switch.chosen(view))
            for value, title in switch.options.items()
        )
        return f'<div class="switch" role="group" aria-label="{switch.label}">{options}</div>'

    def _pager(self, pager: Pager) -> str:
        steps = {"Previous": pager.page - 1, "Next": pager.page + 1}
        links = "".join(
            self._option(pager.name, str(page), title)
            for title, page in steps.items()
            if 1 <= page <= pager.pages
        )
        place = f"Page {pager.page:,} of {pager.pages:,}"
        return f'<div class="section-pages">{place}<div class="switch">{links}</div></div>'

    def _chart(self, content: Content, section: Section) -> str:
        if not content.figure:
            return ""
        shown = self.study.score.activities if content.activity_legend else []
        activities = _key_list([self._activity(code) for code in shown])
        return activities + self.figure(content.figure, str(section.heading), content.legend)

    def _activity(self, code: int) -> str:
        colour, name = escape(self.study.colour(code)), escape(self.study.score.classes[code])
        return f'<i class="key" style="background:{colour}"></i>{name}'

    def figure(self, figure: Figure, label: str, legend: Sequence[Heading] = ()) -> str:
        """Return what `static/results/charts.js` draws."""
        return (
            f"{_key_list([_key(each) + _heading(each) for each in legend])}"
            f'<div class="figure" role="img" aria-label="Chart: {escape(label)}" '
            f'style="height:{figure["layout"]["height"]}px">{json_script(figure)}</div>'
        )

    def table(self, grid: Grid) -> str:
        corner = f'<th class="corner">{escape(grid.corner)}</th>' if grid.corner else "<td></td>"
        grouped_rows = any(row.group for row in grid.rows)
        pad = "<td></td>" * grouped_rows
        head = f"<tr>{pad}{corner}"
        head += "".join(f'<th scope="col">{_heading(column)}</th>' for column in grid.columns)
        if any(column.group for column in grid.columns):
            groups = "".join(
                _group(*each, "colspan") for each in heading_groups(grid.columns).values()
            )
            head = f"<tr>{pad}<td></td>{groups}</tr>{head}"
        opens = heading_groups(grid.rows)
        body = "".join(
            "<tr>"
            + (_group(*opens[index], "rowspan") if grouped_rows and index in opens else "")
            + f'<th scope="row">{_heading(row)}</th>'
            + "".join(self._cell(cell, grid) for cell in cells)
            + "</tr>"
            for index, (row, cells) in enumerate(zip(grid.rows, grid.cells, strict=True))
        )
        title = escape(grid.title)
        return (
            f'<div class="grid-frame" tabindex="0" role="region" aria-label="{title}">'
            f'<table class="numbers{" heat" * grid.heat}"><caption>{title}</caption>'
            f"<thead>{head}</tr></thead><tbody>{body}</tbody></table></div>"
        )

    def _cell(self, cell: Cell | None, grid: Grid) -> str:
        if cell is None:
            return '<td class="impossible"></td>'
        text = escape(str(cell))
        if selection_query := query(cell):
            text = self._link(selection_query, text)
        if cell.term:
            name = term_html(cell.term, _LETTER_OF_PART.get(cell.term, cell.term))
            text = f"<small>{swatch(cell.kind) if cell.kind else ''}{name}</small>{text}"
        if cell.text:
            return f'<td class="words">{text}</td>'
        if not cell.value:
            return f'<td class="nothing">{text}</td>'
        if not grid.heat:
            return f"<td>{text}</td>"
        tint = f";--tint:var({token})" if (token := self.tint(cell)) else ""
        return f'<td style="--heat:{grid.heat_of(cell)}{tint}">{text}</td>'

    def tint(self, cell: Cell) -> str:
        """Return the colour token that shades a cell of a heat map, if it is not the plain one."""
        return palette.token(cell.kind) if cell.kind else ""


def _group(name: str, size: int, span: str) -> str:
    tag = "th" if name else "td"
    return f'<{tag} class="group" {span}="{size}">{escape(name)}</{tag}>'
