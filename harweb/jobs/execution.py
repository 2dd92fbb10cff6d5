"""Take a job from the ledger and see it to its end."""

import logging
import time
from contextlib import nullcontext
from pkgutil import resolve_name

from django.conf import settings
from django.db import InterfaceError, OperationalError, connection

from harweb.errors import DISK_FULL, InputError, is_disk_full
from harweb.jobs import ledger
from harweb.jobs.attempt import Attempt, Superseded
from harweb.jobs.kinds import Steps, kinds
from harweb.jobs.models import Job
from harweb.jobs.watchdog import watched
from harweb.reader_process import reader_process

logger = logging.getLogger(__name__)


def execute_next(queue: str, root_id: int | None = None, expendable: bool = False) -> bool:
    """Run the next queued job, if there is one. An expendable process is held to the limits."""
    jobs = Job.objects.all() if root_id is None else ledger.family_of(root_id)
    try:
        job = ledger.claim_next(jobs.filter(queue=queue))
        if job is None:
            return False
        with watched(job) if expendable else nullcontext():
            _execute(job)
    except (OperationalError, InterfaceError) as error:
        # The job falls silent, and the sweeper queues it again once the database is back.
        logger.warning("The database failed during a job: %s", error)
        connection.close()
        return False
    return True


def _execute(job: Job) -> None:
    began = time.monotonic()
    try:
        with reader_process(settings.JOB_MEMORY_MB):
            outcome = resolve_name(kinds[job.kind].handler)(Attempt(job))
        if isinstance(outcome, Steps):
            ledger.wait_for(job, outcome)
        else:
            ledger.finish(job, outcome)
    except Superseded:
        return
    except Exception as error:
        if isinstance(error, OperationalError | InterfaceError) and not is_disk_full(error):
            raise
        reason = _reason(job, error)
        logger.info("Job %s (%s) failed: %s", job.pk, job.kind, reason)
        ledger.fail(job, reason)
        return
    logger.info("Job %s (%s) took %.1f s", job.pk, job.kind, time.monotonic() - began)


def _reason(job: Job, error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if is_disk_full(error):
        return DISK_FULL
    if isinstance(error, MemoryError):
        return "It ran out of memory. Use fewer trials or sensors, or a larger machine."
    logger.error("Job %s (%s) met a fault", job.pk, job.kind, exc_info=error)
    return (
        f"harweb met a fault of its own ({type(error).__name__}: {error}). "
        f"The server's log has the details under job {job.pk}."
    )
