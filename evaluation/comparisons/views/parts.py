"""What the comparison's template shows, part by part."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any
from urllib.parse import urlencode

from django.core.paginator import Paginator
from django.http import QueryDict
from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe

from annotations.core.time import US_PER_S
from evaluation.comparisons.services.comparing import Comparison
from evaluation.comparisons.services.overview import Overview, class_choices
from evaluation.reports import sentences
from evaluation.reports.comparison import findings
from evaluation.reports.comparison.cells import ComparisonMarkup, standing
from evaluation.reports.comparison.compared import ComparedResult, ComparedResults, ResultPair
from evaluation.reports.comparison.events import Advantage, DecidingEvent, advantages
from evaluation.reports.comparison.figures import token_of
from evaluation.reports.comparison.sections import ComparisonSection, complete, sections_of
from evaluation.reports.grid import Grid, show
from evaluation.reports.markup import FILE_TITLES, swatch
from evaluation.reports.measure_grids import HEADLINE_UNITS
from evaluation.reports.sections import View
from evaluation.results.services.exploring import Explorer

_EVENTS_A_PAGE = 4
_MOST_SET_ROWS = 12
_EVENT_PAGES = ("lost_page", "won_page")
_SHARED_SWITCHES = ("set", "set_unit", "breakdown_unit")

Part = dict[str, Any]


@dataclass(frozen=True)
class ComparisonPage:
    comparison: Comparison
    overview: Overview
    query: QueryDict

    @property
    def compared(self) -> ComparedResults:
        return self.comparison.compared

    @cached_property
    def _ids(self) -> list[int]:
        return [result.pk for result in self.comparison.results]

    @cached_property
    def _view(self) -> View:
        return complete({name: self.query.get(name, "") for name in self.query})

    @cached_property
    def _markup(self) -> ComparisonMarkup:
        return ComparisonMarkup(self.compared.results[0].study, self.list_url)

    def _route(self, name: str, *more: str) -> str:
        return reverse(name, args=[self.comparison.results[0].experiment.project_id, *more])

    def _link(self, **changes: object) -> str:
        """Return this page's query with some parameters changed. An empty list removes one."""
        return f"?{urlencode(dict(self.query.lists()) | changes, doseq=True)}"

    def _of_results(self, ids: Sequence[int]) -> str:
        return self._link(result=ids, versus=[], **dict.fromkeys(_EVENT_PAGES, ()))

    def _files(self, key: str, suffixes: Sequence[str]) -> list[Part]:
        query = self._link(**self._view)
        return [
            {
                "title": FILE_TITLES[suffix],
                "url": self._route("api:comparison-file", f"{key}.{suffix}") + query,
            }
            for suffix in suffixes
        ]

    @cached_property
    def list_url(self) -> str:
        return f"{self._route('compare-list')}{self._link()}&"

    @property
    def workbook_url(self) -> str:
        return self._files("comparison", ["xlsx"])[0]["url"]

    @property
    def toggled_shared_url(self) -> str:
        return self._link(shared=[] if self.comparison.shared else "true")

    @cached_property
    def cautions(self) -> list[findings.Caution]:
        return findings.cautions(self.compared)

    @cached_property
    def additions(self) -> list[Part]:
        """Each other experiment's lead, and the other variants of those that are here."""
        present = {result.experiment_id for result in self.comparison.results}
        return [
            {"result": result, "url": self._of_results([*self._ids, result.pk])}
            for entry in self.overview.entries
            for result in entry.results[: None if entry.experiment.pk in present else 1]
            if result.pk not in self._ids and result.duration_us
        ]

    @property
    def cards(self) -> list[Part]:
        pairs: list[ResultPair | None] = [None, *self.compared.pairs]
        return [self._card(*each) for each in zip(self.compared.results, pairs, strict=True)]

    def _card(self, compared_result: ComparedResult, pair: ResultPair | None) -> Part:
        explorer = self.comparison.explorers[compared_result.position]
        result, others = explorer.result, [pk for pk in self._ids if pk != compared_result.key]
        query = self._query_of(explorer)
        own = (
            sentences.sentences(compared_result.study)
            if not pair and compared_result.scored_us
            else []
        )
        return {
            **_badge(compared_result),
            "result": result,
            "url": result.get_absolute_url() + f"?{query}" * bool(query),
            "classes": class_choices(result.experiment),
            "in_todays_names": bool(explorer.new_names),
            "is_baseline": result == self.overview.baseline,
            "is_superseded": all(result not in each.results for each in self.overview.entries),
            "scores": [self._score(compared_result, pair, name) for name in HEADLINE_UNITS],
            "sentences": findings.sentences(self.compared, pair)
            if pair
            else [each.text for each in own[:2]],
            "promote_url": pair and self._of_results([compared_result.key, *others]),
            "remove_url": others and self._of_results(others),
        }

    def _query_of(self, explorer: Explorer) -> str:
        """Return the query that opens a result's own page with these filters and switches."""
        switches = {name: self.query[name] for name in _SHARED_SWITCHES if name in self.query}
        return self.comparison.filters_of(explorer).query(**switches)

    def _score(self, compared_result: ComparedResult, pair: ResultPair | None, name: str) -> Part:
        reference = pair.reference.headline[name] if pair else None
        return standing(name, compared_result.headline[name], reference)._asdict() | {
            "term": name,
            "short": "SEL" * (name == "serious_error_level"),
            "leads": compared_result in self.compared.leaders(name),
        }

    @property
    def contents(self) -> list[ComparisonSection]:
        return sections_of(self.compared)

    @property
    def sections(self) -> list[Part]:
        bodies = {"set": self._sets, "events": self._events}
        return [
            {
                "section": section,
                "switches": [
                    self._switch(each.label, each.name, each.options, self._view[each.name])
                    for each in section.switches
                ],
                "files": self._files(section.key, section.suffixes),
            }
            | bodies.get(section.key, self._chart_or_tables)(section)
            for section in self.contents
        ]

    def _switch(self, label: str, name: str, options: View, chosen: str, **resets: object) -> Part:
        links = [
            {"title": title, "url": self._link(**{name: value}, **resets), "on": value == chosen}
            for value, title in options.items()
        ]
        return {"label": label, "links": links}

    def _table(self, grid: Grid) -> SafeString:
        return mark_safe(self._markup.table(grid))

    def _chart_or_tables(self, section: ComparisonSection) -> Part:
        tables = section.tables(self.compared, self._view)
        if not section.figure or self._view[f"{section.key}_as"] == "table":
            return {"tables": [self._table(grid) for grid in tables if grid.rows]}
        figure = section.figure(self.compared, self._view)
        legend = tables[0].columns if section.key == "breakdown" else ()
        return {
            "chart": mark_safe(self._markup.figure(figure, section.heading.text, legend)),
            "legend": [*map(_badge, self.compared.results)] * (section.key == "activities"),
        }

    def _sets(self, section: ComparisonSection) -> Part:
        grids = section.tables(self.compared, self._view)
        tops = [self._table(_top_of(grid)) for grid in grids]
        count = len(self._ids)
        columns = zip(self.compared.results, tops[:count], [None, *tops[count:]], strict=True)
        return {
            "view": self._view["set"],
            "most_rows": _MOST_SET_ROWS * any(len(grid.rows) > _MOST_SET_ROWS for grid in grids),
            "sets": [_badge(c) | {"table": own, "difference": less} for c, own, less in columns],
        }

    def _events(self, section: ComparisonSection) -> Part:
        pairs = {pair.other.letter: pair for pair in self.compared.pairs}
        versus = self.query.get("versus", "")
        pair = pairs.get(versus, self.compared.pairs[0])
        options, resets = {key: f"A and {key}" for key in pairs}, dict.fromkeys(_EVENT_PAGES, ())
        switch = self._switch("Pair", "versus", options, pair.other.letter, **resets)
        return {
            "switches": [switch] * (len(pairs) > 1),
            "sides": [*map(self._side, advantages(pair), _EVENT_PAGES)],
        }

    def _side(self, advantage: Advantage, parameter: str) -> Part:
        page = Paginator(range(len(advantage)), _EVENTS_A_PAGE).get_page(self.query.get(parameter))
        events = advantage.events((page.number - 1) * _EVENTS_A_PAGE, _EVENTS_A_PAGE)
        steps = {"Previous": page.number - 1, "Next": page.number + 1}
        return {
            "right": _badge(advantage.right),
            "wrong": _badge(advantage.wrong),
            "page": page,
            "events": [self._event(advantage, event) for event in events],
            "steps": [
                {"title": title, "url": self._link(**{parameter: number})}
                for title, number in steps.items()
                if number in page.paginator.page_range
            ],
        }

    def _event(self, advantage: Advantage, event: DecidingEvent) -> Part:
        times = {"start": event.start_us / US_PER_S, "end": event.end_us / US_PER_S}

        def url(name: str, of: ComparedResult, **more: str) -> str:
            return f"{reverse(name, args=[of.key, event.trial.key])}?{urlencode(times | more)}"

        def moment_url(of: ComparedResult) -> str:
            back = self._query_of(self.comparison.explorers[of.position])
            return url("result-moment", of, back=back)

        return {
            "event": event,
            "length": show(event.seconds, "seconds"),
            "swatch": mark_safe(swatch(event.kind)),
            "picture": url("result-picture", advantage.wrong, kind=event.kind),
            "wrong_url": moment_url(advantage.wrong),
            "right_url": moment_url(advantage.right),
        }


def _top_of(grid: Grid) -> Grid:
    rows, cells = grid.rows[:_MOST_SET_ROWS], grid.cells[:_MOST_SET_ROWS]
    return replace(grid, corner="", rows=rows, cells=cells)


def _badge(compared_result: ComparedResult) -> Part:
    return {"compared_result": compared_result, "token": token_of(compared_result)}
