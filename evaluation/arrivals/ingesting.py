"""`harweb ingest` predicts what it has stored, so that it needs no server."""

from collections.abc import Callable

from evaluation.arrivals.models import TrialPrediction
from evaluation.arrivals.services.predicting import unfinished_jobs, wanted_predictions
from evaluation.reports.grid import counted
from harweb.jobs.execution import execute_next
from harweb.jobs.kinds import RUNS
from harweb.projects.models import Project


def predict_now(project: Project, note: Callable[[str], None]) -> None:
    """Take the job as a worker would, unless one has."""
    ids = list(wanted_predictions(project.pk).filter(is_offered=True).values_list("pk", flat=True))
    if not ids:
        return
    note(f"Predicting {counted(len(ids), 'trial')}.")
    for job in unfinished_jobs(project):
        execute_next(RUNS, job.pk)
    rows = TrialPrediction.objects.filter(pk__in=ids).defer("events").order_by("-attention")
    for row in rows.filter(requests=0).select_related("trial__subject"):
        for reason in row.reasons:
            note(f"warning: {row.trial}: {reason}")
    if left := rows.filter(requests__gt=0).count():
        note(f"A server's worker has taken over {counted(left, 'trial')}.")
