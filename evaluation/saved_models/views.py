"""The list of a project's models, a model's card, and the page that keeps a result as one."""

from collections import defaultdict
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_GET

from annotations.core.time import to_us
from annotations.services.tracks import blind_trial_ids
from annotations.trials.models import Trial
from evaluation.recognition.registry import method_names
from evaluation.recognition.running.design import Design, value_text
from evaluation.recognition.running.protocols import natural_order
from evaluation.reports.palette import token
from evaluation.results.models import Result
from evaluation.results.services.access import fetch_result, visible_results
from evaluation.saved_models.models import SavedModel
from evaluation.saved_models.portable.card import Card, Validation
from evaluation.saved_models.portable.saveable import STREAMING_METHODS
from evaluation.saved_models.services.access import fetch_model
from evaluation.saved_models.services.results import card_from
from evaluation.saved_models.services.training import labelled_trials, trials_of
from evaluation.saved_models.services.using import relabelled_trials, todays_names
from evaluation.scoring.terms import PARTS
from evaluation.tuning.postprocessing.settings import Settings as Tuning
from evaluation.tuning.postprocessing.summary import described
from harweb.errors import InputError
from harweb.projects.access import fetch_project, has_role
from harweb.roles import Role
from harweb.web.requests import user_of


@require_GET
def model_list(request: HttpRequest, pk: int) -> HttpResponse:
    project = fetch_project(user_of(request), pk)
    models = project.saved_models.select_related("job", "created_by")
    context = {"project": project, "models": models, "tiers": project.tiers.all()}
    return render(request, "saved_models/list.html", context | {"tab": "models"})


@require_GET
def model_card(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    saved = fetch_model(user, pk)
    card, names = saved.card, todays_names(saved)
    scores = card.validation.activities if card.validation else {}
    context = {
        "tab": "models",
        "project": saved.project,
        "model": saved,
        "card": card,
        "job": saved.job,
        "source": visible_results(user, saved.project).filter(pk=saved.source_id or 0).first(),
        "versions": saved.project.saved_models.filter(name=saved.name).order_by("version"),
        "labelled_us": to_us(sum(trial.labelled_s for trial in card.trials)),
        "subjects": _subjects(saved),
        "relabelled": relabelled_trials(saved),
        "activities": [
            {"name": name, "today": names.get(name, name), "us": to_us(seconds)}
            | {"score": scores.get(name)}
            for name, seconds in card.activities.items()
        ],
        "breakdown": _breakdown(card.validation),
        "can_stream": card.method in STREAMING_METHODS,
        **_recipe(card),
    }
    return render(request, "saved_models/card.html", context)


def _recipe(card: Card) -> dict[str, Any]:
    """How a card says to train."""
    defaults = Design(card.method).settings() if card.method in method_names() else {}
    return {
        "settings": [
            (name, value_text(value), value != defaults.get(name))
            for name, value in card.settings.items()
        ],
        "tuning": described(Tuning.from_json(card.tuning)) if card.tuning else [],
    }


def _subjects(saved: SavedModel) -> list[tuple[str, list[dict[str, Any]]]]:
    """Its trials by subject: the project's under today's names, or those that its file names."""
    rows = saved.trials.select_related("trial__subject")
    trials: list[tuple[str, str, Trial | None]]
    trials = [(row.trial.subject.name, row.trial.name, row.trial) for row in rows]
    trials = trials or [
        (each.subject, each.name.removeprefix(f"{each.subject}/"), None)
        for each in saved.card.trials
    ]
    subjects = defaultdict(list)
    for subject, name, trial in trials:
        is_here = trial is not None and not trial.deleted_at
        subjects[subject].append({"name": name, "trial": trial if is_here else None})
    return sorted(subjects.items(), key=lambda pair: natural_order(pair[0]))


def _breakdown(validation: Validation | None) -> list[dict[str, Any]]:
    if not (validation and validation.duration_s):
        return []
    shares = {part: validation.time_s.get(part, 0) / validation.duration_s for part in PARTS}
    return [
        {"title": part.replace("_", " ").capitalize(), "token": token(part), "share": share}
        for part, share in shares.items()
        if share > 0
    ]


@require_GET
def keep_page(request: HttpRequest, pk: int) -> HttpResponse:
    user = user_of(request)
    result = fetch_result(user, pk, Role.REVIEWER)
    experiment = result.experiment
    context: dict[str, Any] = {"tab": "models", "project": experiment.project, "result": result}
    try:
        card = card_from(result)
    except InputError as refusal:
        return render(request, "saved_models/keep.html", context | {"refusal": refusal})
    used, blind = set(trials_of(result)), blind_trial_ids(user, experiment.project_id)
    subjects: defaultdict[str, list[tuple[Trial, bool]]] = defaultdict(list)
    for trial in labelled_trials(experiment.tier):
        if trial.pk not in blind:
            subjects[trial.subject.name].append((trial, trial in used))
    names = experiment.project.saved_models.values_list("name", flat=True)
    context |= {"card": card, "subjects": list(subjects.items()), "names": sorted(set(names))}
    return render(request, "saved_models/keep.html", context | _recipe(card))


def keep_button(request: HttpRequest, result: Result) -> dict[str, Any] | None:
    if result.experiment.is_imported:
        return None
    may_keep = has_role(user_of(request), result.experiment.project_id, Role.REVIEWER)
    return {"may_keep": may_keep, "kept": result.saved_models.filter(previous=None)}
