"""What team review adds to the pages of results."""

from typing import Any

from django.http import HttpRequest
from django.urls import reverse

from evaluation.reports.comparison import cells
from evaluation.reports.listing import Moment
from evaluation.results.models import Result
from evaluation.reviews import services
from evaluation.scoring.groups import HEADLINES
from evaluation.scoring.terms import RIGHT_PARTS
from harweb.comments.page import threads_config
from harweb.web.requests import user_of


def _is_baseline(result: Result, baseline: Result | None) -> bool:
    if baseline is None:
        return False
    return (result.experiment_id, result.variant) == (baseline.experiment_id, baseline.variant)


def actions(request: HttpRequest, result: Result) -> dict[str, Any]:
    return {"is_baseline": _is_baseline(result, services.baseline_of(result.experiment.project))}


def standing(request: HttpRequest, result: Result) -> dict[str, Any]:
    baseline = services.visible_baseline(user_of(request), result.experiment.project)
    context = {
        "sign_off": result.sign_offs.first(),
        "sign_off_elsewhere": result.experiment.sign_offs.exclude(result=None).first(),
        "is_baseline": _is_baseline(result, baseline),
    }
    if baseline is None:
        return context
    standings = (
        (name, cells.standing(name, getattr(result, name), getattr(baseline, name)))
        for name in HEADLINES
    )
    return context | {
        "baseline": baseline,
        "changes": [(name, each) for name, each in standings if each.change],
        "is_unlike": bool(services.scored_unlike(baseline, [result])),
    }


def discussion(request: HttpRequest, result: Result) -> dict[str, Any]:
    threads = threads_config(user_of(request), result.experiment)
    return {
        "review": {"threads": threads, "verdictsUrl": reverse("api:verdicts", args=[result.pk])}
    }


def verdict(request: HttpRequest, result: Result, moment: Moment) -> dict[str, Any] | None:
    return None if moment.term in RIGHT_PARTS else {}
