"""A point of a sweep that fails is named, and the others go on."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.db import Error as DatabaseError

from evaluation.experiments.models import Run
from evaluation.recognition.running.design import NESTED_NAME
from harweb.errors import DISK_FULL, InputError, is_disk_full
from harweb.jobs.attempt import Attempt
from harweb.jobs.models import Job

logger = logging.getLogger(__name__)


@contextmanager
def failing_only(attempt: Attempt, runs: Sequence[Run]) -> Iterator[None]:
    """Keep a failure as the error of these runs. It fails the step once no point is left."""
    try:
        yield
    except Exception as error:
        if isinstance(error, DatabaseError) or is_disk_full(error):
            raise
        if not _go_on_without(attempt, runs, _reason(error)):
            raise
        if not isinstance(error, InputError):
            logger.exception("The point %s of job %s met a fault", runs[0].name, attempt.job.pk)


def note_failed_step(attempt: Attempt, step: Job, runs: Sequence[Run]) -> None:
    """Do the same for a step that could not, since it took its worker down or passed a limit."""
    if step.error == DISK_FULL or not _go_on_without(attempt, runs, step.error):
        raise InputError(f"{step.title}: {step.error}")


def _go_on_without(attempt: Attempt, runs: Sequence[Run], reason: str) -> bool:
    """Return whether any point is left."""
    every = Run.objects.filter(experiment=runs[0].experiment_id)
    if every.count() == 1:
        return False
    with attempt.committing():
        every.filter(pk__in=[run.pk for run in runs], error="").update(error=reason)
        return every.filter(error="").exclude(name=NESTED_NAME).exists()


def _reason(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "It ran out of memory."
    return f"It met a fault ({type(error).__name__}: {error}). The server's log has the details."
