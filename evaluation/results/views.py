"""The explorer of one result, and the parts of it that load on their own."""

from dataclasses import fields
from functools import partial
from typing import Any
from urllib.parse import urlencode

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.cache import patch_cache_control
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_GET

from annotations.core.time import US_PER_S
from annotations.timeline_extensions import Page
from evaluation.reports.listing import ORDERS, Moment, listing
from evaluation.reports.markup import Markup, swatch
from evaluation.reports.sections import SECTIONS, View
from evaluation.reports.sentences import costliest_error
from evaluation.reports.study import Study
from evaluation.results.models import Result
from evaluation.results.queries import (
    FilterQuery,
    ListQuery,
    MomentQuery,
    filters_in,
    read_query,
    selection_in,
)
from evaluation.results.services.access import fetch_result
from evaluation.results.services.exploring import Explorer, Filters, timeline_url
from evaluation.results.services.storage import current_results, unpredicted_trials
from evaluation.scoring.selection import Selection
from harweb.web.requests import id_parameter, user_of

_MOST_PICTURES = 200
_REMEDIES = {
    "fragmenting": "a cost of switching, or bridging gaps",
    "insertion": "a shortest length",
    "deletion": "a class bias",
    "merge": "splitting at dips",
    "overfill": "shifting edges",
    "underfill": "shifting edges",
    "substitution": "a cost of switching, or a class bias",
}


def _explorer(request: HttpRequest, pk: int) -> Explorer:
    return Explorer(fetch_result(user_of(request), pk))


def _about(result: Result) -> dict[str, Any]:
    return {"result": result, "experiment": result.experiment, "project": result.experiment.project}


@require_GET
def result_page(request: HttpRequest, pk: int) -> HttpResponse:
    explorer = _explorer(request, pk)
    result = explorer.result
    asked = read_query(ListQuery, request.GET)
    filters = filters_in(asked)
    study = explorer.study(filters)
    variants = current_results(result.experiment)
    newest = next(each for each in variants if each.variant == result.variant)
    context = {
        "tab": "experiments",
        "trial_count": len(explorer.trials),
        "variants": variants if len(variants) > 1 else [],
        "newer": newest if newest != result else None,
        "changes": explorer.changes,
        "shows_todays_names": bool(explorer.names_under(filters)),
        "unpredicted": unpredicted_trials(result),
        "config": {
            "menus": filter_menus(explorer, filters),
            "pick": [f.name for f in fields(Selection)],
        },
        "contents": SECTIONS,
        **_about(result),
        **_report(request, explorer, study, filters),
    }
    if selection_in(asked).parameters():
        context |= _list(explorer, study, asked)
    return render(request, "results/result.html", context)


@require_GET
def report_part(request: HttpRequest, pk: int) -> HttpResponse:
    """Return the report under other filters, or just the section that `?section=` names."""
    explorer = _explorer(request, pk)
    filters = filters_in(read_query(FilterQuery, request.GET))
    only = request.GET.get("section", "")
    report = _report(request, explorer, explorer.study(filters), filters, only)
    return render(request, "results/report.html", _about(explorer.result) | report)


@require_GET
def list_part(request: HttpRequest, pk: int) -> HttpResponse:
    explorer = _explorer(request, pk)
    asked = read_query(ListQuery, request.GET)
    context = _list(explorer, explorer.study(filters_in(asked)), asked)
    return render(request, "results/list.html", _about(explorer.result) | context)


@require_GET
def picture(request: HttpRequest, pk: int, trial_id: int) -> HttpResponse:
    explorer = _explorer(request, pk)
    drawn = explorer.picture(trial_id, _marked(request), request.GET.get("kind", ""))
    response = HttpResponse(drawn, content_type="image/svg+xml")
    patch_cache_control(response, private=True, max_age=60)
    return response


@require_GET
def open_moment(request: HttpRequest, pk: int, trial_id: int) -> HttpResponse:
    """Go to the timeline. `list` and `at` say which list the moment is from, and where in it.

    `back` is the query of the view to return to.
    """
    explorer = _explorer(request, pk)
    explorer.position(trial_id)
    marked = _marked(request) if "start" in request.GET else None
    at = id_parameter(request, "at")
    place = {} if at is None else {"list": request.GET.get("list", ""), "at": at}
    if "back" in request.GET:
        place["back"] = request.GET["back"]
    return redirect(timeline_url(explorer.result, trial_id, marked, **place))


def result_under(page: Page) -> Result | None:
    """Return the result that a timeline's address names, if it predicts that trial and tier."""
    if (pk := id_parameter(page.request, "result")) is None:
        return None
    try:
        result = fetch_result(user_of(page.request), pk)
    except (Http404, PermissionDenied):
        return None
    predicted = result.trials.filter(trial=page.trial).exclude(position=None)
    return result if result.experiment.tier_id == page.tier.pk and predicted.exists() else None


def _marked(request: HttpRequest) -> tuple[int, int]:
    times = read_query(MomentQuery, request.GET).values()
    return min(times), max(times)


def filter_menus(explorer: Explorer, filters: Filters) -> list[dict[str, Any]]:
    null, *activities = explorer.unfiltered(filters).score.classes
    choices: dict[tuple[str, str], dict[Any, str]] = {
        ("subject", "Subjects"): {trial.subject: trial.subject for trial in explorer.trials},
        ("trial", "Trials"): {trial.id: str(trial) for trial in explorer.trials},
        ("activity", "Activities"): {name: name for name in (*activities, null)},
        ("group", "Groups"): {group: group for group in explorer.groups},
    }
    return [
        {"name": name, "title": title, "options": [[str(v), text] for v, text in options.items()]}
        for (name, title), options in choices.items()
        if options or getattr(filters, name)
    ]


def _report(
    request: HttpRequest, explorer: Explorer, study: Study, filters: Filters, only: str = ""
) -> dict[str, Any]:
    query = filters.query()
    base = f"{explorer.result.get_absolute_url()}?{query}{'&' * bool(query)}"
    markup = Markup(study, base, partial(_file_url, explorer.result, filters))
    wanted = [each for each in SECTIONS if only in ("", each.key) and study.score.duration_us]
    view = request.GET.dict()
    return {
        "study": study,
        "filters": filters,
        "remedy": None if only else _remedy(explorer.result, study),
        "summary": "" if only else mark_safe(markup.summary()),
        "sections": {each.key: mark_safe(markup.section(each, view)) for each in wanted},
    }


def _remedy(result: Result, study: Study) -> dict[str, str] | None:
    """Point from the costliest error to tuning, which needs a continuous prediction."""
    error = costliest_error(study.score)
    if error is None or result.experiment.isolated:
        return None
    return {"part": error.part, "means": _REMEDIES[error.part]}


def _file_url(result: Result, filters: Filters, name: str, view: View) -> str:
    return f"{reverse('api:result-file', args=[result.pk, name])}?{filters.query(**view)}"


def _list(explorer: Explorer, study: Study, asked: dict[str, Any]) -> dict[str, Any]:
    selection, order = selection_in(asked), asked["order"]
    offset, limit = asked["offset"], min(asked["limit"], _MOST_PICTURES)
    found = listing(study, selection, order, offset, limit)
    filters = filters_in(asked)
    list_query = filters.query(**selection.parameters(), order=order)

    def link(title: str, **place: Any) -> dict[str, str]:
        own = {**selection.parameters(), "order": order, **place}
        return {"title": title, "selection": urlencode(own), "query": filters.query(**own)}

    steps = [link("Previous", offset=max(offset - limit, 0))] if offset else []
    steps += [link("Next", offset=offset + limit)] if offset + limit < found.count else []
    return {
        "listing": found,
        "selection": selection,
        "selection_query": urlencode(selection.parameters()),
        "rows": [_row(explorer.result, moment, list_query) for moment in found.moments],
        "orders": [
            link(title, order=key) | {"current": key == order} for key, title in ORDERS.items()
        ],
        "steps": steps,
        "list_query": list_query,
    }


def _row(result: Result, moment: Moment, list_query: str) -> dict[str, Any]:
    where = [result.pk, moment.trial.key]
    times = {"start": moment.start_us / US_PER_S, "end": moment.end_us / US_PER_S}
    place = urlencode({**times, "list": list_query, "at": moment.index})
    return {
        "moment": moment,
        "seconds": str((moment.end_us - moment.start_us) / US_PER_S),
        "swatch": mark_safe(swatch(moment.kind)),
        "url": f"{reverse('result-moment', args=where)}?{place}",
        "picture": f"{reverse('result-picture', args=where)}?{urlencode(times)}&kind={moment.kind}",
    }
