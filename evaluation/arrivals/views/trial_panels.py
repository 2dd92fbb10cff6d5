"""Predictions in the list of trials, on a trial's page and on its timeline."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, partial
from typing import Any

from django.http import HttpRequest
from django.utils.text import capfirst

from annotations.services.tracks import is_blind
from annotations.timeline_extensions import Extension, Page
from annotations.trial_list_extensions import Column
from annotations.trials.models import Trial
from evaluation.arrivals.models import TrialPrediction
from evaluation.arrivals.services import access
from evaluation.arrivals.services.offering import suggest_if_new
from evaluation.arrivals.services.predicting import current_model, unfinished_jobs
from evaluation.arrivals.services.storage import STRIP_SLOTS, Activities, load_events
from evaluation.arrivals.services.testing import Unseen
from evaluation.reports.palette import MUTED
from evaluation.saved_models.models import SavedModel
from harweb.accounts.models import User
from harweb.projects.access import fetch_project, has_role
from harweb.projects.models import Project
from harweb.roles import Role
from harweb.web.requests import user_of


@dataclass(frozen=True)
class Strip:
    prediction: TrialPrediction
    activities: Activities
    slots = STRIP_SLOTS

    @property
    def legend(self) -> list[tuple[str, str]]:
        """The name and colour of each class."""
        found = ((each, self.activities.of(each)) for each in self.prediction.classes)
        return [(a.name, a.colour) if a else (each["name"], MUTED) for each, a in found]

    @property
    def bars(self) -> list[tuple[int, int, str, str]]:
        legend = self.legend
        return [(first, count, *legend[code]) for first, count, code in self.prediction.strip]


def _models_to_predict_with(user: User, project: Project) -> list[SavedModel]:
    if not has_role(user, project, Role.REVIEWER):
        return []
    return list(project.saved_models.filter(is_ready=True).only("name", "version", "project"))


def _project_of(request: HttpRequest) -> Project:
    assert request.resolver_match
    return fetch_project(user_of(request), request.resolver_match.kwargs["pk"])


def predicted_column(user: User, project: Project) -> Column | None:
    offered = access.offered_predictions(user, project)
    may_predict = bool(_models_to_predict_with(user, project))
    if not (may_predict or offered.exists()):
        return None

    def cells(trials: Sequence[Trial]) -> dict[int, Strip]:
        activities_of = cache(Activities)
        rows = offered.filter(trial__in=trials).defer("events")
        return {row.trial_id: Strip(row, activities_of(row.tier_id)) for row in rows}

    orders = {"attention": ("Need of attention", partial(access.by_attention, user, project))}
    form = "predict-trials" if may_predict else ""
    return Column("Predicted", "arrivals/cell.html", cells, orders, form)


def predict_button(request: HttpRequest) -> dict[str, Any] | None:
    project = _project_of(request)
    models = _models_to_predict_with(user_of(request), project)
    return {"models": models, "current": current_model(project)} if models else None


def status(request: HttpRequest) -> dict[str, Any] | None:
    project = _project_of(request)
    count, current = (
        access.needing_a_look(user_of(request), project).count(),
        current_model(project),
    )
    return {"count": count, "current": current} if count or current else None


def prediction(request: HttpRequest, trial: Trial) -> dict[str, Any] | None:
    user = user_of(request)
    if is_blind(user, trial):
        return None
    row, models = (
        access.offered_prediction(user, trial),
        _models_to_predict_with(user, trial.project),
    )
    context: dict[str, Any] = {"models": models, "current": current_model(trial.project_id)}
    if row is None:
        return context if models else None
    context |= {"prediction": row, "strip": Strip(row, activities := Activities(row.tier_id))}
    if row.requests:
        return context | {"job": unfinished_jobs(trial.project_id).first()}
    if row.is_ready:
        found = load_events(row, activities).track
        tested = Unseen(row.model, user, trial).tested if row.model else {}
        context |= {
            "count": len(found),
            "tested": tested.get(trial.pk),
            "not_suggested": [name for name in found.names if not activities.named(name)],
            "summary_of": f"model:{row.model_id}" if row.model_id else f"result:{row.result_id}",
        }
    return context


def on_timeline(page: Page) -> Extension | None:
    """The suggestions' own extension shows the events. This one says whose they are."""
    user = user_of(page.request)
    if not (page.track and page.can_be_assisted) or is_blind(user, page.trial):
        return None
    suggest_if_new(page.track)
    row = access.offered_prediction(user, page.trial)
    if row is None or row.tier_id != page.tier.pk or page.track.finished:
        return None
    job = unfinished_jobs(page.trial.project_id).first() if row.requests else None
    config = {
        "source": str(row.source),
        "page": page.trial.get_absolute_url(),
        "reasons": [capfirst(reason) for reason in row.reasons if row.needs_a_look],
        "job": job and job.pk,
    }
    return Extension("arrivals/on-timeline.js", config)
