from typing import Any

from django.core.paginator import Page, Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.views.decorators.http import require_GET

from evaluation.arrivals.services.predicting import unfinished_jobs
from evaluation.experiments.views.charts import Chart
from evaluation.reports.grid import show
from evaluation.reports.static_images import IMAGE_SUFFIXES
from evaluation.results.models import Result
from evaluation.results.services.access import visible_results
from evaluation.results.services.storage import newest_results
from evaluation.summaries.figures import MOST_BARS_A_ROW
from evaluation.summaries.queries import summary_asked_for
from evaluation.summaries.services import FILE_NAMES, ROWS_A_FIGURE, Summary
from evaluation.summaries.totals import ATTRIBUTE, Total, seconds
from harweb.errors import InputError
from harweb.projects.access import fetch_project
from harweb.web.requests import user_of

_MOST_RESULTS = 20
_PART_TITLES = {"totals": "Totals", "bouts": "Every bout"}


@require_GET
def summary(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    project = fetch_project(user, pk)
    shown = summary_asked_for(user, project, request.GET)
    context = {
        "project": project,
        "summary": shown,
        "tiers": project.tiers.all(),
        "sources": _sources(shown),
        "groupings": {by: by.removeprefix(ATTRIBUTE) for by in shown.groupings},
    }
    try:
        context |= _findings(request, shown) if shown.trials else {}
    except InputError as error:
        context["error"] = str(error)
    return render(request, "summaries/page.html", context)


def _sources(shown: Summary) -> dict[str, str]:
    assert shown.user
    results = newest_results(visible_results(shown.user, shown.tier.project)).filter(variant="")
    newest = results.select_related("experiment").order_by("-pk")[:_MOST_RESULTS]
    listed = [*newest, shown.source] if isinstance(shown.source, Result) else newest
    models = shown.tier.project.saved_models.filter(is_ready=True).only(
        "name", "version", "project"
    )
    return (
        {"truth": "Ground truth"}
        | {f"model:{each.pk}": f"Model: {each}" for each in models}
        | {f"result:{each.pk}": f"Result: {each}" for each in listed}
    )


def _findings(request: HttpRequest, shown: Summary) -> dict[str, Any]:
    days = Paginator(shown.days, ROWS_A_FIGURE).get_page(request.GET.get("days"))
    groups = Paginator(shown.groups, ROWS_A_FIGURE).get_page(request.GET.get("page"))
    under = f"&result={shown.source.pk}" if isinstance(shown.source, Result) else ""
    return {
        "unpredicted": (unpredicted := [trial.pk for trial in shown.unpredicted]),
        "job": unfinished_jobs(shown.tier.project_id).first() if unpredicted else None,
        "days": days,
        "page": groups,
        "diary": Chart("Diary", "", shown.diary_figure(list(days)), has_legend=True),
        "totals": Chart("Share of time", "", shown.totals_figure(list(groups)), has_legend=True),
        "is_thinned": any(len(day.pieces) > MOST_BARS_A_ROW for day in days),
        "has_confidence": any(total.confidence for group in groups for total in group.totals),
        "rows": [(group, [_row(shown, total) for total in group.totals]) for group in groups],
        "timeline_query": f"tier={shown.tier.pk}{under}",
        "diary_files": _files(request, shown, ["diary"], days),
        "totals_files": _files(request, shown, ["totals", "bouts"], groups),
    }


def _row(shown: Summary, total: Total) -> dict[str, Any]:
    lengths = (total.mean_bout_us, total.median_bout_us, total.longest_bout_us)
    trial_id, start_us, end_us = total.longest
    timeline = reverse("timeline", args=[trial_id])
    return {
        "total": total,
        "colour": shown.colours.get(total.state.name),
        "lengths": [show(seconds(length), "seconds") for length in lengths],
        "link": f"{timeline}?mark={seconds(start_us)},{seconds(end_us)}",
    }


def _files(
    request: HttpRequest, shown: Summary, parts: list[str], page: Page[Any]
) -> dict[str, str]:
    query = request.GET.copy()
    query["page"] = str(page.number)
    files = {}
    for name in FILE_NAMES:
        part, _, suffix = name.partition(".")
        if part in parts:
            url = reverse("api:summary-file", args=[shown.tier.project_id, name])
            what = "Chart" if suffix in IMAGE_SUFFIXES else _PART_TITLES[part]
            files[f"{what} as {suffix.upper().replace('TEX', 'LaTeX')}"] = (
                f"{url}?{query.urlencode()}"
            )
    return files
