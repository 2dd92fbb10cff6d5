"""The way from a result's predictions to labels, and from a model's result back to the model."""

from typing import Any

from django.http import HttpRequest

from evaluation.arrivals.models import ModelTest
from evaluation.arrivals.services.offering import unfinished_in
from evaluation.results.models import Result


def offer(request: HttpRequest, result: Result) -> dict[str, Any] | None:
    """For predictions made elsewhere, and for an experiment applied to a new trial."""
    experiment = result.experiment
    if not (experiment.is_imported or experiment.applied_from_id):
        return None
    count = unfinished_in(result).count()
    return {"count": count} if count else None


def tested(request: HttpRequest, result: Result) -> dict[str, Any] | None:
    tests = ModelTest.objects.filter(experiment=result.experiment_id, model__deleted_at=None)
    return {"model": test.model} if (test := tests.first()) else None
