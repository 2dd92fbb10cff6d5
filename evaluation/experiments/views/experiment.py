"""One experiment's page."""

import shlex
from collections import defaultdict
from dataclasses import replace
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from evaluation.experiments.models import Experiment, Run
from evaluation.experiments.services.access import fetch_experiment
from evaluation.experiments.services.applying import is_applicable
from evaluation.experiments.services.snapshots import design_for_today
from evaluation.experiments.views.charts import breakdown_chart, picture_view, sweep_view
from evaluation.recognition.registry import get_method
from evaluation.recognition.running.design import value_text
from evaluation.recognition.running.flags import flags_of
from evaluation.recognition.running.options import parameters_of
from evaluation.reports import sweeps
from evaluation.reports.sentences import sentences
from evaluation.reports.sweeps import Point
from evaluation.results.models import Result
from evaluation.results.services.exploring import Explorer
from evaluation.results.services.staleness import changes_since
from evaluation.results.services.storage import current_results
from evaluation.results.services.sweeps import damage_of, points_of
from harweb.errors import InputError
from harweb.web.requests import id_parameter, user_of

_MOST_TRIALS_LISTED = 200


@require_GET
def experiment_page(request: HttpRequest, pk: int) -> HttpResponse:
    experiment = fetch_experiment(user_of(request), pk)
    points = points_of(experiment)
    scored = [point for point in points if point.measures["accuracy"] is not None]
    runs = list(experiment.runs.only("experiment", "name", "chosen", "error"))
    nested = next((run for run in runs if run.is_nested), None)
    honest = [point for point in scored if nested and point.run_id == nested.pk]
    swept = [point for point in scored if point not in honest]
    sweep = sweep_view(experiment, swept, request.GET) if experiment.sweep and swept else {}
    run = _shown_run(experiment, id_parameter(request, "run"), sweep.get("best"))
    own = [point for point in points if run is None or point.run_id in (run.pk, None)]
    main = next((point for point in own if point.is_main), None)
    result = experiment.results.filter(variant=run.name if run else "").last()
    damaged = filter(None, map(damage_of, current_results(experiment)))
    context = {
        "project": experiment.project,
        "tab": "experiments",
        "experiment": experiment,
        "job": experiment.job,
        "run": run,
        "main": main,
        "result": result,
        "changes": changes_since(result) if result else None,
        "warnings": [*damaged, *experiment.warnings, *(run.warnings if run else ())],
        "failures": [run.failure for run in runs if run.error],
        "sweep": sweep,
        "nested": nested,
        "nested_point": next((point for point in honest if point.is_main), None),
        "chosen_on_test_data": sweeps.CHOSEN_ON_TEST_DATA,
        "breakdown_key": sweeps.BREAKDOWN_KEY,
        "pictures": list(map(picture_view, run.pictures if run else ())),
    }
    if result and main in scored:
        context["points"] = own
        context["breakdown"] = breakdown_chart(own, [point.variant for point in own])
        context["sentences"] = sentences(Explorer(result).whole) if len(own) == 1 else []
    if not experiment.is_imported:
        context |= _setup(experiment) | _trials(experiment, result)
    return render(request, "experiments/page.html", context)


def bin_button(request: HttpRequest, experiment: Experiment) -> dict[str, Any]:
    return {"kind": "experiment", "id": experiment.pk}


def _shown_run(experiment: Experiment, asked: int | None, best: Point | None) -> Run | None:
    wanted = (experiment.runs.filter(pk=pk).first() for pk in (asked, best and best.run_id) if pk)
    return next(filter(None, wanted), None) or experiment.runs.order_by("error", "pk").first()


def _setup(experiment: Experiment) -> dict[str, Any]:
    try:
        method = get_method(experiment.method)
    except InputError:
        method = None  # Its package may have been uninstalled since.
    declared = {each.name: each for each in parameters_of(method)} if method else {}
    values = {name: experiment.parameters.get(name) for name in declared} | experiment.parameters
    rows: list[dict[str, Any]] = [
        {
            "name": name,
            "text": ", ".join(map(value_text, experiment.sweep.get(name, [value]))),
            "declared": declared.get(name),
            "is_changed": name in experiment.sweep
            or name not in declared
            or value != declared[name].default,
        }
        for name, value in values.items()
        if value is not None
    ]
    changed = {row["name"]: values[row["name"]] for row in rows if row["is_changed"]}
    words = ["harweb", "run", "--project", experiment.project.name]
    if experiment.project.tiers.count() > 1:
        words += ["--tier", experiment.tier.name]
    words += flags_of(replace(design_for_today(experiment), parameters=changed))
    return {
        "method": method,
        "parameters": rows,
        "command": list(map(shlex.quote, words)),
        "versions": sorted(experiment.versions.items()),
    }


def _trials(experiment: Experiment, result: Result | None) -> dict[str, Any]:
    numbers = defaultdict(list)
    for number, fold in enumerate(experiment.folds, start=1):
        for pk in fold["test"]:
            numbers[pk].append(number)
    fold_of = {pk: f"{own[0]}–{own[-1]}" if own[1:] else own[0] for pk, own in numbers.items()}
    snapshots = experiment.trials.select_related("trial__subject", "revision").defer("streams")
    tested = snapshots.filter(trial__in=list(fold_of)[:_MOST_TRIALS_LISTED])
    others = experiment.project.trials.exclude(pk__in=experiment.trials.values("trial"))
    newest = others.select_related("subject").order_by("-pk")[:_MOST_TRIALS_LISTED]
    return {
        "trial_count": snapshots.count(),
        "tested_count": len(fold_of),
        "tested": [(snapshot, fold_of[snapshot.trial_id]) for snapshot in tested] if result else [],
        "other_trials": newest if is_applicable(experiment) else [],
    }
