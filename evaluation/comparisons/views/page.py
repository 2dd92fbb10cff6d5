"""The page that puts results side by side."""

import json
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect, render
from django.template.loader import render_to_string
from django.views.decorators.http import require_GET

from evaluation.comparisons.builds import comparison_build, read_comparison
from evaluation.comparisons.serializers import ScopeQuery, ids_field
from evaluation.comparisons.services.comparing import Comparison, leads_of, newest_to_compare
from evaluation.comparisons.services.overview import Overview, overview
from evaluation.comparisons.views.parts import ComparisonPage
from evaluation.experiments.models import Experiment
from evaluation.results.models import Result
from evaluation.results.queries import ListQuery, filters_in, read_query, selection_in
from evaluation.results.services.access import fetch_results
from evaluation.results.views import filter_menus
from harweb.accounts.models import User
from harweb.jobs.builds import BUILD, Report, StillBuildingError, building, prefers_job
from harweb.jobs.models import UNFINISHED
from harweb.projects.access import fetch_project
from harweb.web.requests import id_parameter, user_of


class _PageQuery(ScopeQuery):
    result = ids_field("The results. The first is the reference.", default=list)
    experiment = ids_field("Adds the result that stands for each, once it has one.", default=list)


@require_GET
@building
def compare_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    project = fetch_project(user, pk)
    asked, known = read_query(_PageQuery, request.GET), overview(project, user)
    leads, coming = _leads(known, asked)
    results = fetch_results(user, project, [*asked["result"], *(each.pk for each in leads)])
    context: dict[str, Any] = {"project": project, "tab": "experiments"}
    jobs = [each.job for each in coming]
    if not results:
        jobs = jobs or list(
            project.jobs.filter(parent=None, state__in=UNFINISHED).exclude(kind=BUILD).reverse()
        )
        return render(request, "comparisons/compare.html", context | {"jobs": jobs})
    comparison = Comparison(results, filters_in(asked), asked["shared"])
    page = ComparisonPage(comparison, known, _spelled_out(request.GET, results))
    current = {each.pk for entry in known.entries for each in entry.results}
    inputs = known.baseline and known.baseline.pk, [each.pk in current for each in results]
    build = comparison_build(project, user, results, page.query, _parts, inputs, reader=user.pk)
    try:
        parts = json.loads(build.content(or_job=True))
    except StillBuildingError as unfinished:
        if prefers_job(request):
            raise
        context |= {"jobs": [unfinished.job], "is_comparing": True}
        return render(request, "comparisons/compare.html", context)
    context |= {"jobs": jobs, "page": page, "parts": parts}
    return render(request, "comparisons/compare.html", context)


def _parts(report: Report, results: list[int], query: str, reader: int) -> bytes:
    """Return all of the page that needs the scores, as JSON."""
    comparison = read_comparison(report, results, query)
    known = overview(comparison.results[0].experiment.project, User.objects.get(pk=reader))
    page = ComparisonPage(comparison, known, QueryDict(query))
    parts = {
        "has_pairs": bool(page.compared.pairs),
        "has_time": bool(page.compared.has_time),
        "menus": _menus(comparison),
        "standings": render_to_string("comparisons/standings.html", {"page": page}),
        "report": render_to_string("comparisons/report.html", {"page": page}),
    }
    return json.dumps(parts).encode()


def _leads(known: Overview, asked: dict[str, Any]) -> tuple[list[Result], list[Experiment]]:
    if not (asked["result"] or asked["experiment"]):
        return newest_to_compare(known)
    entries = {entry.experiment.pk: entry for entry in known.entries}
    if not entries.keys() >= set(asked["experiment"]):
        raise Http404
    return leads_of([entries[pk] for pk in asked["experiment"]])


def _spelled_out(query: QueryDict, results: list[Result]) -> QueryDict:
    """Name the results, so that a link from this page means the same ones tomorrow."""
    spelled = query.copy()
    spelled.pop("experiment", None)
    spelled.setlist("result", [str(result.pk) for result in results])
    return spelled


def _menus(comparison: Comparison) -> list[dict[str, Any]]:
    """Offer what any of the results has."""
    merged: dict[str, dict[str, Any]] = {}
    for explorer in comparison.explorers:
        for menu in filter_menus(explorer, comparison.filters_of(explorer)):
            earlier = merged.get(menu["name"], menu)["options"]
            merged[menu["name"]] = menu | {"options": [*dict([*earlier, *menu["options"]]).items()]}
    return list(merged.values())


@require_GET
def open_list(request: HttpRequest, pk: int) -> HttpResponse:
    """Go from a bar or cell to its list on the page of `of_result`, under the same filters."""
    user, asked = user_of(request), read_query(_PageQuery, request.GET)
    results = fetch_results(user, fetch_project(user, pk), asked["result"])
    comparison = Comparison(results, filters_in(asked), asked["shared"])
    for explorer in comparison.explorers:
        if explorer.result.pk == id_parameter(request, "of_result"):
            selection = selection_in(read_query(ListQuery, request.GET))
            query = comparison.filters_of(explorer).query(**selection.parameters())
            return redirect(f"{explorer.result.get_absolute_url()}?{query}")
    raise Http404
