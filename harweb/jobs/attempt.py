"""What a job's handler is given."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.utils import timezone

from harweb.jobs import ledger
from harweb.jobs.models import Job

_REPORT_EVERY_S = 0.5


class Superseded(BaseException):
    """The job was cancelled or given to another worker. No handler should catch this."""


class Attempt:
    """One worker's go at a job. A job may be tried again, so handlers must be safe to repeat."""

    def __init__(self, job: Job) -> None:
        self.job = job
        self.arguments: dict[str, Any] = job.arguments
        self.phase = job.phase
        self._reported_at = 0.0

    def report(self, share: float, message: str = "") -> None:
        """Show progress from 0 to 1, and stop here if the job was cancelled."""
        if time.monotonic() - self._reported_at >= _REPORT_EVERY_S:
            self._reported_at = time.monotonic()
            self._update(progress=min(max(share, 0.0), 1.0), message=message)

    def steps(self, phase: int | None = None) -> list[Job]:
        """Return the ended steps that a phase asked for, by default the last, in their order."""
        asked_in = self.phase - 1 if phase is None else phase
        return list(self.job.steps.filter(parent_phase=asked_in).order_by("pk"))

    @contextmanager
    def committing(self) -> Iterator[None]:
        """Open a transaction that happens only if this attempt still owns the job."""
        with transaction.atomic():
            ledger.lock_family(self.job)
            self._update()
            yield
            self._update()

    def _update(self, **fields: Any) -> None:
        if not ledger.held(self.job).update(beat_at=timezone.now(), **fields):
            raise Superseded
