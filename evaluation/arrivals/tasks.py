"""Predicting the trials that are wanted, one after another, until none is."""

from functools import lru_cache
from typing import Any

from annotations.trials.services.loading import open_recording
from evaluation.arrivals.attention.checking import SignalCheck
from evaluation.arrivals.models import TrialPrediction
from evaluation.arrivals.services.offering import suggest_afresh
from evaluation.arrivals.services.predicting import wanted_predictions
from evaluation.arrivals.services.storage import Activities, failure_fields, fields_of
from evaluation.saved_models.services.using import load, predict_trial
from harweb.errors import InputError
from harweb.jobs.attempt import Attempt


def predict(attempt: Attempt) -> None:
    assert attempt.job.project_id
    wanted = wanted_predictions(attempt.job.project_id).select_related("model", "trial__subject")
    check_of = lru_cache(maxsize=1)(lambda saved: SignalCheck(load(saved)))
    done = 0
    while row := wanted.order_by("-is_offered", "model", "pk").first():
        attempt.report(done / (done + max(wanted.count(), 1)), f"{row.trial} with {row.model}")
        try:
            fields = _predicted(row, check_of(row.model))
        except InputError as error:
            fields = failure_fields(str(error))
        with attempt.committing():
            _keep(row, fields)
        done += 1


def _predicted(row: TrialPrediction, check: SignalCheck) -> dict[str, Any]:
    assert row.model
    found = predict_trial(row.model, row.trial, check.model)
    return fields_of(found, Activities(row.tier_id), check.findings(open_recording(row.trial)))


def _keep(row: TrialPrediction, fields: dict[str, Any]) -> None:
    """If it was asked for again meanwhile, the streams have changed, and it stays wanted."""
    if TrialPrediction.objects.filter(pk=row.pk, requests=row.requests).update(**fields):
        row.refresh_from_db()
        if row.is_offered and row.is_ready:
            suggest_afresh(row)
