"""What a model's page says of the trials that came after it."""

from itertools import groupby
from typing import Any

from django.http import HttpRequest

from annotations.core.time import to_us
from evaluation.arrivals.services.predicting import current_model, unfinished_jobs
from evaluation.arrivals.services.testing import LATER_SUBJECTS, TrialSet, Unseen
from evaluation.arrivals.services.versions import Versions, subjects_to_hold_out
from evaluation.saved_models.models import SavedModel
from harweb.projects.models import Project
from harweb.web.requests import user_of

_MOST_SUBJECTS = 30


def current(request: HttpRequest, project: Project) -> dict[str, Any] | None:
    has_any = project.saved_models.filter(is_ready=True).exists()
    return {"current": current_model(project)} if has_any else None


def actions(request: HttpRequest, model: SavedModel) -> dict[str, Any]:
    return {"is_current": current_model(model.project_id) == model}


def unseen_scores(request: HttpRequest, model: SavedModel) -> dict[str, Any]:
    unseen = Unseen(model, user_of(request))
    versions = Versions.of(unseen)
    lacking = set(unseen.unpredicted)
    if versions:
        lacking |= set(versions.trials) - {each.trial for each in versions.sets[0].trials}
    subjects, validation = _by_subject(unseen.sets.get(LATER_SUBJECTS)), model.card.validation
    return {
        "validation": validation,
        "validated_us": to_us(validation.duration_s) if validation else 0,
        "sets": [(each, unseen.last_result(each)) for each in unseen.sets.values()],
        "subjects": subjects[:_MOST_SUBJECTS],
        "more_subjects": max(len(subjects) - _MOST_SUBJECTS, 0),
        "hidden": len(unseen.hidden),
        "lacking": len(lacking),
        "job": unfinished_jobs(model.project_id).first() if lacking else None,
        "versions": versions,
        "compared": [*zip((model.previous, model), versions.sets, strict=True)] if versions else [],
        "to_hold_out": subjects_to_hold_out(unseen).items(),
    }


def _by_subject(later: TrialSet | None) -> list[TrialSet]:
    """The one with most serious errors first."""
    grouped = groupby(later.trials if later else (), key=lambda each: each.trial.subject.name)
    subjects = [TrialSet(name, name, list(own)) for name, own in grouped]
    return sorted(subjects, key=lambda each: -(each.score.serious_error_level or 0))
