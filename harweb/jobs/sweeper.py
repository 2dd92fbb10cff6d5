"""Mends what crashes leave behind. Any number of sweepers may run at once."""

import logging
from contextlib import suppress
from datetime import timedelta

import redis
from django.conf import settings
from django.db import Error, connection
from django.utils import timezone

from harweb.jobs import broker, identity, ledger
from harweb.jobs.kinds import LOCAL, RUNS, UPLOADS
from harweb.jobs.models import UNFINISHED, Job, State

logger = logging.getLogger(__name__)


def sweep() -> None:
    try:
        for job in _orphans():
            recover(job)
        _recover_silent_jobs()
        _replace_lost_messages()
    except redis.RedisError as error:
        logger.warning("The broker does not answer: %s", error)
    except Error as error:
        logger.warning("The database does not answer: %s", error)
        connection.close()


def recover(job: Job) -> None:
    """Queue a job again whose worker is gone, unless that keeps happening."""
    if job.interruptions + 1 < settings.JOB_ATTEMPTS:
        logger.warning("Job %s lost its worker and is queued again", job.pk)
        ledger.requeue(job)
    else:
        ledger.fail(
            job,
            f"Its worker stopped {settings.JOB_ATTEMPTS} times while running it. "
            "The machine may be short of memory; see the server's log.",
        )


def hand_back() -> None:
    """Queue the jobs of workers that were stopped on purpose, which does not count against them."""
    with suppress(Error):
        for job in _orphans():
            ledger.requeue(job, interrupted=False)


def _orphans() -> list[Job]:
    running = Job.objects.filter(state=State.RUNNING).exclude(queue=LOCAL)
    return [job for job in running if identity.has_died(job.worker)]


def _recover_silent_jobs() -> None:
    since = timezone.now() - timedelta(seconds=settings.JOB_SILENCE_SECONDS)
    silent = Job.objects.filter(beat_at__lt=since)
    for job in silent.filter(state=State.RUNNING).exclude(queue=LOCAL):
        recover(job)
    for job in silent.filter(state__in=UNFINISHED, queue=LOCAL, parent=None):
        ledger.cancel(job, "The command that started it was stopped. Run it again.")


def _replace_lost_messages() -> None:
    for queue in (RUNS, UPLOADS):
        if queued := Job.objects.filter(state=State.QUEUED, queue=queue).count():
            broker.wake_workers(queue, queued - broker.messages_waiting(queue))
