"""The table of a project's experiments."""

from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from evaluation.comparisons.services.overview import (
    NEWEST_FIRST,
    SORT_KEYS,
    class_choices,
    overview,
)
from evaluation.reports.comparison.cells import standing
from evaluation.reports.measure_grids import HEADLINE_UNITS
from evaluation.results.models import Result
from evaluation.results.services.staleness import changes_of
from evaluation.reviews.services import scored_unlike
from harweb.projects.access import fetch_project
from harweb.web.requests import user_of

_ROWS_A_PAGE = 50

_COLUMNS = {
    "name": "Experiment",
    "method": "Method and parameters",
    "state": "State",
    "-accuracy": "Accuracy",
    "serious_error_level": "SEL",
    "-macro_f1": "Macro F1",
    NEWEST_FIRST: "Started",
}
"""Each title, by the order that a first click on it gives."""


@require_GET
def experiments_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    project = fetch_project(user, pk)
    search, sort = request.GET.get("q", ""), request.GET.get("sort", "")
    if sort.removeprefix("-") not in SORT_KEYS:
        sort = NEWEST_FIRST
    found = overview(project, user, search, sort)
    page = Paginator(found.entries, _ROWS_A_PAGE).get_page(request.GET.get("page"))
    results = [result for entry in page for result in entry.results]
    unlike = _unlike(found.baseline, results) if found.baseline else set()
    changes = changes_of([entry.lead for entry in page if entry.lead])
    rows = [
        {
            "entry": entry,
            "stale": changes[entry.lead.pk].reasons if entry.lead else [],
            "telling": [(name, entry.parameters[name]) for name in entry.telling],
            "results": [_scores(r, found.baseline, r.pk in unlike) for r in entry.results],
        }
        for entry in page
    ]
    context = {
        "project": project,
        "page": page,
        "rows": rows,
        "columns": [_column(first, title, sort) for first, title in _COLUMNS.items()],
        "search": search,
        "sort": sort,
        "baseline": found.baseline,
        "some_unlike": bool(unlike),
        "has_trials": bool(page) or project.trials.exists(),
    }
    return render(request, "comparisons/overview.html", context)


def _unlike(baseline: Result, results: list[Result]) -> set[int]:
    classes = class_choices(baseline.experiment)
    other_classes = {each.pk for each in results if class_choices(each.experiment) != classes}
    return other_classes | scored_unlike(baseline, results)


def _column(first: str, title: str, sort: str) -> dict[str, Any]:
    key = first.removeprefix("-")
    order = {key: "ascending", f"-{key}": "descending"}.get(sort, "")
    return {
        "title": title,
        "term": key if key in HEADLINE_UNITS else "",
        "order": order,
        "sort": {"ascending": f"-{key}", "descending": key}.get(order, first),
    }


def _scores(result: Result, baseline: Result | None, is_unlike: bool) -> dict[str, Any]:
    against = None if baseline == result else baseline
    return {
        "result": result,
        "is_baseline": result == baseline,
        "is_unlike": is_unlike,
        "cells": [
            standing(name, getattr(result, name), getattr(against, name, None))
            for name in HEADLINE_UNITS
        ],
    }
