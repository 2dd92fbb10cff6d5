"""The parts of a report, each with the switches that choose how it is shown."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeVar, cast

import numpy as np

from evaluation.reports import event_grids, figures, measure_grids, set_grids, strips, time_grids
from evaluation.reports.grid import Grid, Heading, Unit
from evaluation.reports.study import Study
from evaluation.scoring.edit_distance import alignment_steps
from evaluation.scoring.terms import ERROR_PARTS, SERIOUS_PARTS

T = TypeVar("T")

View = Mapping[str, str]
"""The chosen option of each switch, and of each pager, by its parameter's name."""

ALL_PAGES = "all"
_BARS_A_PAGE = 50
_ROWS_A_PAGE = 12
_MOST_NARROW_COLUMNS = 6
_BREAKDOWN_ROWS = ("activity", "subject", "trial")

MOST_ALIGNMENT_STEPS = 10**9
"""A few seconds' work."""
TOO_LONG_TO_ALIGN = (
    "These trials have too many events to align while you wait. Choose fewer trials, or use "
    "harweb score --edit-distance."
)


class Switch(NamedTuple):
    name: str
    label: str
    options: Mapping[str, str]
    """Titles by value. The first is the default."""
    changes_rows: bool = False
    """Whether each option is a table of its own, and not the same one shown differently."""

    def chosen(self, view: View) -> str:
        return view[self.name] if view.get(self.name) in self.options else next(iter(self.options))


class Pager(NamedTuple):
    name: str
    page: int
    pages: int


@dataclass(frozen=True)
class Content:
    figure: figures.Figure | None = None
    legend: Sequence[Heading] = ()
    grids: Sequence[Grid] = ()
    pager: Pager | None = None
    activity_legend: bool = False
    note: str = ""
    wide: bool = False
    """Whether it needs the page's whole width. Others stand two abreast."""


@dataclass(frozen=True)
class Section:
    key: str
    heading: Heading
    explanation: str
    switches: Sequence[Switch]
    build: Callable[[Study, View], Content]
    needs_one_class: bool = False
    """Whether it has no meaning for a score made per class."""
    has_tables: bool = True
    has_figure: bool = True

    @property
    def short_title(self) -> str:
        return {"set": "SET", "strips": "Strips"}.get(self.key, self.key.capitalize())

    def content(self, study: Study, view: View) -> Content:
        chosen = {switch.name: switch.chosen(view) for switch in self.switches}
        return self.build(study, {**view, **chosen})

    def tables(self, study: Study, view: View) -> Sequence[Grid]:
        whole = {f"{self.key}_as": "table", f"{self.key}_page": ALL_PAGES}
        return self.content(study, {**view, **whole}).grids if self.has_tables else ()

    def figure(self, study: Study, view: View) -> figures.Figure:
        drawn = self.content(study, view).figure
        return drawn or self.content(study, {**view, f"{self.key}_as": "chart"}).figure or {}


def sections_of(study: Study) -> list[Section]:
    return [each for each in SECTIONS if not (each.needs_one_class and study.score.per_class)]


def _page(rows: Sequence[T], view: View, name: str, size: int) -> tuple[Sequence[T], Pager | None]:
    asked = view.get(name, "")
    if asked == ALL_PAGES or len(rows) <= size:
        return rows, None
    pages = -(-len(rows) // size)
    page = min(max(int(asked), 1), pages) if asked.isdecimal() and len(asked) < 9 else 1
    return rows[(page - 1) * size : page * size], Pager(name, page, pages)


def _either(grid: Grid, draw: Callable[[Grid], figures.Figure], shape: str) -> Content:
    wide = len(grid.columns) > _MOST_NARROW_COLUMNS
    if shape == "table":
        return Content(grids=[grid], wide=wide)
    return Content(draw(grid), wide=wide) if grid.heat else Content(draw(grid), grid.columns)


def _breakdown(study: Study, view: View) -> Content:
    rows = time_grids.breakdown_rows(study, view["by"])
    shown, pager = _page(rows, view, "breakdown_page", _BARS_A_PAGE)
    shape = view["breakdown_as"]
    parts = time_grids.STACKED_ERRORS if shape == "errors" else time_grids.STACKED_PARTS
    grid = time_grids.breakdown(study, shown, cast(Unit, view["breakdown_unit"]), parts)
    grid = replace(grid, title=f"Breakdown by {view['by']}")
    is_partial = view["by"] == "activity" and study.score.focus is not None
    note = "Overall also counts the time in which another activity was taken for a chosen class."
    return replace(
        _either(grid, figures.breakdown_bars, shape), pager=pager, note=note * is_partial
    )


def _set(study: Study, view: View) -> Content:
    grid = set_grids.segment_error_table(study, view["set"], cast(Unit, view["set_unit"]))
    shown, pager = _page(range(len(grid.rows)), view, "set_page", _ROWS_A_PAGE)
    grid = replace(grid, rows=[grid.rows[r] for r in shown], cells=[grid.cells[r] for r in shown])
    return replace(_either(grid, figures.heat_map, view["set_as"]), pager=pager)


def _confusion(study: Study, view: View) -> Content:
    grid = time_grids.confusion(study, cast(Unit, view["confusion_unit"]))
    return _either(grid, figures.heat_map, view["confusion_as"])


def _class_errors(study: Study, view: View) -> Content:
    grid = time_grids.class_errors(study, cast(Unit, view["activities_unit"]))
    return _either(grid, figures.opposed_bars, view["activities_as"])


def _events(study: Study, view: View) -> Content:
    counts = event_grids.event_counts(study)
    terms = map(event_grids.outcome_term, event_grids.TRUTH_LETTERS | event_grids.PREDICTED_LETTERS)
    return Content(figures.event_diagram(counts), [*map(Heading.of, terms)], [counts], wide=True)


def _offsets(study: Study, view: View) -> Content:
    bins, summary = event_grids.offset_bins(study), event_grids.offset_summary(study)
    if view["offsets_as"] == "table":
        return Content(grids=[bins, summary])
    legend = [Heading.of("overfill"), Heading.of("underfill")]
    return Content(figures.offset_histograms(bins), legend, [summary])


def _strips(study: Study, view: View) -> Content:
    order = list(range(len(study.trials)))
    if view["strips_order"] == "worst":
        order = np.argsort(-study.by_trial.share(SERIOUS_PARTS), kind="stable").tolist()
    shown, pager = _page(order, view, "strips_page", strips.trials_a_page(study))
    legend = [*map(Heading.of, ERROR_PARTS)]
    return Content(
        strips.strips(study, shown), legend, pager=pager, activity_legend=True, wide=True
    )


def _measures(study: Study, view: View) -> Content:
    grids = [measure_grids.class_measures(study), measure_grids.overall_measures(study)]
    if not study.score.per_class and len(study.by_subject.names) > 1:
        grids.append(measure_grids.subject_spread(study))
    if study.score.per_class or view["edits"] == "off":
        return Content(grids=grids, wide=True)
    if alignment_steps(study.score) > MOST_ALIGNMENT_STEPS:
        return Content(grids=grids, note=TOO_LONG_TO_ALIGN, wide=True)
    return Content(grids=[*grids, measure_grids.edit_distance(study)], wide=True)


def _shape(key: str, first: str = "chart") -> Switch:
    options = {first: "", "chart": "Chart", "table": "Table"}
    return Switch(f"{key}_as", "Show as", options)


def _unit(key: str, *units: Unit) -> Switch:
    titles = {"seconds": "Seconds", "count": "Segments", "share": "Per cent"}
    return Switch(f"{key}_unit", "Unit", {unit: titles[unit] for unit in units})


SECTIONS = (
    Section(
        "breakdown",
        Heading("Breakdown"),
        "The mark is the serious error level. A wrong segment counts to its true activity, or to "
        "the predicted one where the truth is NULL.",
        [
            Switch(
                "by", "Rows", {by: by.capitalize() for by in _BREAKDOWN_ROWS}, changes_rows=True
            ),
            _unit("breakdown", "share", "seconds"),
            Switch(
                "breakdown_as",
                "Show as",
                {"errors": "Errors", "chart": "All time", "table": "Table"},
            ),
        ],
        _breakdown,
        needs_one_class=True,
    ),
    Section(
        "set",
        Heading("Segment Error Table", "set"),
        "Each wrong segment, by its place in the predicted event and in the true one. Per cent "
        "are of all scored time.",
        [
            Switch("set", "View", {"reduced": "", **set_grids.VIEWS}, changes_rows=True),
            _unit("set", "seconds", "count", "share"),
            _shape("set", first="table"),
        ],
        _set,
        needs_one_class=True,
    ),
    Section(
        "activities",
        Heading("Time errors by activity"),
        "Each activity against all the rest. Per cent are of its true time.",
        [_unit("activities", "seconds", "share"), _shape("activities")],
        _class_errors,
    ),
    Section(
        "offsets",
        Heading("Boundary offsets", "offset"),
        "How early or late the correct events start and end. The outer bars hold all beyond.",
        [_shape("offsets")],
        _offsets,
    ),
    Section(
        "confusion",
        Heading("Confusion matrix"),
        "Each true class, by what was predicted during it. Per cent are of the row.",
        [_unit("confusion", "seconds", "share"), _shape("confusion")],
        _confusion,
        needs_one_class=True,
    ),
    Section(
        "events",
        Heading("Event analysis", "event"),
        "What became of each true event, and what each predicted event was.",
        [],
        _events,
    ),
    Section(
        "measures",
        Heading("Measures"),
        "Seconds and counts are pooled over trials before any ratio is taken. A dash is undefined.",
        [Switch("edits", "Edit distance", {"off": "Without edit distance", "on": "With"})],
        _measures,
        has_figure=False,
    ),
    Section(
        "strips",
        Heading("Strips"),
        "Truth on top, prediction under it, errors last. Drag to zoom, and double-click to "
        "see all again.",
        [Switch("strips_order", "Order", {"name": "In order", "worst": "Worst first"})],
        _strips,
        needs_one_class=True,
        has_tables=False,
    ),
)
