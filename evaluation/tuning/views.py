"""The page that tunes a result, its parts, and what a result's own page says of tuning."""

from dataclasses import replace
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_GET

from evaluation.reports import palette
from evaluation.reports.grid import Heading
from evaluation.reports.markup import Markup, swatch
from evaluation.reports.set_grids import segment_error_table
from evaluation.reports.study import Study
from evaluation.results.models import Result
from evaluation.results.queries import read_query
from evaluation.results.services.access import fetch_result
from evaluation.scoring import Score
from evaluation.scoring.terms import ERROR_PARTS
from evaluation.tuning.builds import have_searched
from evaluation.tuning.curve_figure import curve_figure
from evaluation.tuning.postprocessing.goals import GOALS, Goal
from evaluation.tuning.postprocessing.settings import REMEDIES, Settings
from evaluation.tuning.postprocessing.summary import changes, described
from evaluation.tuning.serializers import TuningQuery, proposal_for
from evaluation.tuning.services.keeping import is_stale
from evaluation.tuning.services.loading import (
    is_tunable,
    lost_probabilities,
    tuner_of,
    tuning_of,
    untuned,
)
from evaluation.tuning.services.trying import Proposal
from harweb.jobs.builds import building, prefers_job
from harweb.web.requests import user_of


@require_GET
def tune_page(request: HttpRequest, pk: int) -> HttpResponse:
    result = fetch_result(user_of(request), pk)
    if (source := untuned(result)) != result:
        return redirect(f"{reverse('tune', args=[source.pk])}?{request.GET.urlencode()}")
    tuner = tuner_of(result)
    has_probabilities = tuner.pipeline.has_probabilities
    sliders = [
        {
            "name": name,
            "title": remedy.title,
            "answers": [(part, mark_safe(swatch(part))) for part in remedy.answers],
            "is_usable": has_probabilities or not remedy.needs_probabilities,
            "is_pointed_to": request.GET.get("error") in remedy.answers,
        }
        for name, remedy in REMEDIES.items()
    ]
    context = {
        "tab": "experiments",
        "result": result,
        "project": result.experiment.project,
        "goals": GOALS,
        "kinds": [(part, mark_safe(swatch(part))) for part in ERROR_PARTS],
        "activities": tuner.pipeline.activities,
        "sliders": sliders,
        "has_probabilities": has_probabilities,
        "lost_probabilities": lost_probabilities(result),
        "is_stale": is_stale(result),
        "config": {
            "stops": {name: tuner.candidates.slider_stops(name) for name in REMEDIES},
            "untuned": Settings().to_json(),
        },
    }
    return render(request, "tuning/page.html", context)


def _proposal(request: HttpRequest, pk: int) -> tuple[Proposal, dict[str, Any]]:
    result, asked = fetch_result(user_of(request), pk), read_query(TuningQuery, request.GET)
    proposal = proposal_for(result, asked)
    have_searched(proposal, user_of(request), prefers_job(request))
    return proposal, asked


@require_GET
@building
def outcome_part(request: HttpRequest, pk: int) -> HttpResponse:
    """Return before beside after."""
    proposal, _ = _proposal(request, pk)
    choice, sides = proposal.choice, {"Before": proposal.before, "After": proposal.after}
    widest = max(side.share(ERROR_PARTS) or 0 for side in sides.values()) or 1
    compared = changes(*sides.values())
    context = {
        "choice": choice,
        "settings": choice.settings.to_json(),
        "is_by_hand": proposal.by_hand is not None,
        "is_changed": set(choice.held_out) != {Settings()},
        "headlines": [each for each in compared if not each.part],
        "parts": [(each, mark_safe(swatch(each.part))) for each in compared if each.part],
        "sides": [_bar(title, score, widest) for title, score in sides.items()],
        "sets": mark_safe(_sets(sides)),
    }
    return render(request, "tuning/outcome.html", context)


def _bar(title: str, score: Score, widest: float) -> dict[str, Any]:
    widths = {part: (score.share([part]) or 0) / widest for part in ERROR_PARTS}
    bar = [(part, palette.token(part), f"{width:.3%}") for part, width in widths.items()]
    return {"title": title, "bar": bar}


def _sets(sides: dict[str, Score]) -> str:
    """Set both in one table, so that they are shaded on one scale."""
    studies = [Study.of(score) for score in sides.values()]
    before, after = map(segment_error_table, studies)
    columns = [
        Heading(column.text.split()[0], column.term, title)
        for title in sides
        for column in before.columns
    ]
    cells = [[*old, *new] for old, new in zip(before.cells, after.cells, strict=True)]
    return _Unlinked(studies[0]).table(replace(before, columns=columns, cells=cells))


class _Unlinked(Markup):
    """Settings that are only being tried have no moments to open."""

    def _link(self, selection_query: str, text: str) -> str:
        return text


@require_GET
@building
def curve_part(request: HttpRequest, pk: int) -> HttpResponse:
    proposal, asked = _proposal(request, pk)
    remedy, activity = asked.get("curve", "switch_cost_s"), asked.get("curve_activity", "")
    value = proposal.choice.settings.get(remedy, activity)
    figure = curve_figure(proposal.curve(remedy, activity), proposal.point(Settings()), value)
    context = {
        "remedy": REMEDIES[remedy].title,
        "activity": activity,
        "figure": mark_safe(Markup(Study.of(proposal.before)).figure(figure, "Trade-off")),
    }
    return render(request, "tuning/curve.html", context)


def tune_button(request: HttpRequest, result: Result) -> dict[str, Any] | None:
    return {"result": result} if is_tunable(result) else None


def about_tuning(request: HttpRequest, result: Result) -> dict[str, Any] | None:
    if not (tuning := tuning_of(result)):
        return None
    return {
        "result": result,
        "source": untuned(result),
        "goal": tuning.goal and Goal(**tuning.goal),
        "lines": described(Settings.from_json(tuning.settings)),
    }
