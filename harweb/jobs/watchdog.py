"""Beats for a running job, and holds it to its limits."""

import logging
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import psutil
from django.conf import settings
from django.db import Error, connection
from django.utils import timezone

from harweb.jobs import ledger
from harweb.jobs.models import Job

logger = logging.getLogger(__name__)

_LOOK_EVERY_S = 0.25
_BEAT_EVERY_S = 2.0
_GRACE_S = 3.0


@contextmanager
def watched(job: Job) -> Iterator[None]:
    """Watch the block from a thread, which may end the whole process: its pool starts another."""
    over = threading.Event()
    thread = threading.Thread(target=_watch, args=(job, over), daemon=True)
    thread.start()
    try:
        yield
    finally:
        over.set()
        thread.join()


def _watch(job: Job, over: threading.Event) -> None:
    began = beaten = time.monotonic()
    while not over.wait(_LOOK_EVERY_S):
        try:
            if reason := _limit_passed(time.monotonic() - began):
                ledger.fail(job, reason)
                _abandon(job, reason)
            if time.monotonic() - beaten >= _BEAT_EVERY_S:
                beaten = time.monotonic()
                if not ledger.held(job).update(beat_at=timezone.now()) and not over.wait(_GRACE_S):
                    _abandon(job, "it was cancelled or handed on")
        except Error as error:
            logger.warning("Job %s could not reach the database: %s", job.pk, error)
            connection.close()
    connection.close()


def _limit_passed(elapsed_s: float) -> str:
    memory = psutil.Process().memory_info()
    # Pages of memory-mapped recordings are the kernel's to drop, so they do not count.
    if memory.rss - getattr(memory, "shared", 0) > settings.JOB_MEMORY_MB * 2**20:
        return (
            f"It passed its memory limit of {settings.JOB_MEMORY_MB:,} MB. "
            "Use fewer trials or sensors, or raise HARWEB_JOB_MEMORY_MB."
        )
    if elapsed_s > settings.JOB_SECONDS:
        return (
            f"It passed its time limit of {settings.JOB_SECONDS:,g} s. "
            "Use fewer trials or sensors, or raise HARWEB_JOB_SECONDS."
        )
    return ""


def _abandon(job: Job, reason: str) -> None:
    # A thread cannot interrupt NumPy. Writes are atomic, so leaving at any point is safe.
    logger.warning("Stopped job %s: %s", job.pk, reason)
    os._exit(0)
