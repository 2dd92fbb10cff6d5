"""A whole report as one HTML file that needs no server and no network."""

import re
from collections.abc import Iterator, Sequence
from html import escape, unescape
from importlib.util import find_spec
from itertools import count, product
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl

import harweb
from annotations.core.time import US_PER_S
from evaluation.reports.listing import listing
from evaluation.reports.markup import Markup, json_script
from evaluation.reports.sections import Content, Section, View, sections_of
from evaluation.reports.study import Study
from evaluation.scoring.selection import Selection
from harweb.web.bundles import bundle

_STYLES = (
    *(f"web/{name}" for name in ("tokens", "harweb", "components", "frame")),
    *(f"results/{name}" for name in ("terms", "explorer", "report", "grids", "moments")),
)
_LISTED = 15
_MOST_ROWS_SEARCHED = 5 * 10**8
"""Listing costs the links times the segments. Beyond this, single trials' links go without."""

_SELECTIONS = re.compile(r'data-pick="([^"]+)"')


def standalone_html(study: Study, title: str, notes: Sequence[str] = (), appendix: str = "") -> str:
    """Hold every view of every section, and the longest moments behind each number.

    `appendix` is HTML, which must be escaped already.
    """
    markup = Markup(study, "#")
    warnings = "".join(
        f'<p class="notice warning">{escape(each)}</p>' for each in (*study.score.warnings, *notes)
    )
    cards = [markup.summary(), *(_every_view(markup, section) for section in sections_of(study))]
    body = "".join(f'<div class="card">{card}</div>' for card in [*cards, appendix] if card)
    styles = "".join(_static(f"{name}.css") for name in _STYLES)
    script = bundle(["results/standalone.js"], _static)
    return (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<title>{escape(title)}</title><link rel="icon" href="data:,"><style>{styles}</style>'
        f"<script>{_static('web/theme.js')}</script></head><body>"
        f'<main class="page explorer"><div class="stack"><h1>{escape(title)}</h1>{warnings}'
        f'<div class="report">{body}</div>'
        '</div><aside class="moments card" aria-label="Moments" hidden></aside></main>'
        f"{json_script(_listings(study, body), 'listings')}"
        f'<script>{_plotly_js()}</script><script type="module">{script}</script></body></html>'
    )


def _every_view(markup: Markup, section: Section) -> str:
    views: list[str] = []
    for view, content in _views(markup.study, section):
        choices = " ".join(f"{name}={value}" for name, value in view.items())
        shown = markup.section(section, view, content)
        views.append(f'<div data-view="{choices}"{" hidden" * bool(views)}>{shown}</div>')
    return "".join(views)


def _views(study: Study, section: Section) -> Iterator[tuple[View, Content]]:
    """Yield each page of each setting of the switches, the default first."""
    names = [switch.name for switch in section.switches]
    for values in product(*(switch.options for switch in section.switches)):
        for page in count(1):
            view = dict(zip(names, values, strict=True)) | {f"{section.key}_page": str(page)}
            content = section.content(study, view)
            yield view, content
            if not content.pager or page == content.pager.pages:
                break


def _listings(study: Study, body: str) -> dict[str, Any]:
    """Every mark of a chart is also a link in its table, so the links name all the selections."""
    queries = list(dict.fromkeys(map(unescape, _SELECTIONS.findall(body))))
    queries.sort(key=lambda query: ("of_trial=" in query, "of_subject=" in query))
    affordable = _MOST_ROWS_SEARCHED // max(len(study.score.segments), 1)
    listings = {}
    for query in queries[:affordable]:
        values: dict[str, Any] = dict(parse_qsl(query))
        values |= {bound: float(values[bound]) for bound in ("low", "high") if bound in values}
        found = listing(study, Selection(**values), limit=_LISTED)
        moments = [
            [
                each.trial.key,
                each.trial.title,
                each.start_us / US_PER_S,
                each.end_us / US_PER_S,
                str(each),
            ]
            for each in found.moments
        ]
        more = f"; here are the {_LISTED} longest" * (found.count > _LISTED)
        listings[query] = {"title": found.title, "total": found.total + more, "moments": moments}
    return listings


def _static(name: str) -> str:
    # The wheel carries static/ inside the package; a checkout has it beside it.
    package = Path(harweb.__file__).parent
    folder = package / "static" if (package / "static").is_dir() else package.parent / "static"
    return (folder / name).read_text(encoding="utf-8")


def _plotly_js() -> str:
    package = Path(getattr(find_spec("plotly"), "origin", "")).parent
    return (package / "package_data" / "plotly.min.js").read_text(encoding="utf-8")
