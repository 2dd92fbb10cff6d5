from dataclasses import replace
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.safestring import mark_safe
from django.views.decorators.http import require_GET

from annotations.activities.services import tier_asked_for
from evaluation.agreement.services import Pair, pairs_in
from evaluation.reports import figures, set_grids, time_grids
from evaluation.reports.grid import Grid
from evaluation.reports.markup import Markup, swatch
from evaluation.reports.study import Study
from harweb.projects.access import fetch_among, fetch_project
from harweb.web.requests import id_parameter, user_of


@require_GET
def agreement(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    project = fetch_project(user, pk)
    tier = tier_asked_for(project, id_parameter(request, "tier"))
    trials, trial = project.trials.all(), None
    if trial_id := id_parameter(request, "trial"):
        [trial] = fetch_among(trials, [trial_id])
        trials = trials.filter(pk=trial_id)
    pairs = pairs_in(user, tier, trials)
    asked = request.GET.get("first"), request.GET.get("second")
    chosen = [pair for pair in pairs if (pair.first.key, pair.second.key) == asked] or pairs
    context = {
        "project": project,
        "tab": "board",
        "tier": tier,
        "tiers": project.tiers.all(),
        "trial": trial,
        "pairs": pairs,
    }
    return render(request, "agreement/page.html", context | (_detail(chosen[0]) if pairs else {}))


def _unlinked(grid: Grid) -> Grid:
    cells = [[cell and cell._replace(selection=None) for cell in row] for row in grid.cells]
    return replace(grid, cells=cells)


def _detail(pair: Pair) -> dict[str, Any]:
    study = Study.of(pair.overall.score)
    breakdown = time_grids.breakdown(study, time_grids.breakdown_rows(study, "activity"))
    table = replace(
        _unlinked(set_grids.segment_error_table(study)),
        corner=f"{pair.second.name} ↓ {pair.first.name} →",
    )
    return {
        "chosen": pair,
        "figure": figures.breakdown_bars(_unlinked(breakdown)),
        "legend": [(mark_safe(swatch(each.kind)), each) for each in breakdown.columns if each.kind],
        "segment_error_table": mark_safe(Markup(study).table(table)),
    }
