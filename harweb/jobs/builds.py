"""Answers that take long to make. A job builds each, and it is kept in its project's cache.

A route checks who is asking, describes the `Build`, and takes its `content`. A caller who sends
`Prefer: respond-async` is given the job to follow, and then asks again. Any other waits.
"""

import hashlib
import json
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import timedelta
from functools import cached_property, wraps
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, NoReturn, ParamSpec

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.db import connection, transaction
from django.http import Http404, HttpResponseBase, JsonResponse
from django.utils import timezone
from rest_framework.exceptions import ParseError, ValidationError

from harweb import __version__
from harweb.accounts.models import User
from harweb.errors import ConflictError, InputError
from harweb.jobs import ledger, waiting
from harweb.jobs.kinds import RUNS, UPLOADS
from harweb.jobs.models import UNFINISHED, Job, State
from harweb.jobs.serializers import JobSerializer
from harweb.projects.models import Project
from harweb.reader_process import reader_process
from harweb.storage import data_path
from harweb.web.downloads import FILE

P = ParamSpec("P")
Report = Callable[[float, str], None]

FILE_OR_JOB: dict[Any, Any] = {202: JobSerializer, **FILE}
"""For `@extend_schema(responses=…)`."""
BUILD = "build"
KEPT_FOR = timedelta(days=1)
_FAILURE_STANDS_FOR = timedelta(seconds=5)
"""Long enough for whoever followed the job to ask again, and be told why."""
_PATIENCE_S = 1.5
_LOOK_EVERY_S = 0.05
_ASK_EVERY_S = 0.5
_WORKERS_AWAY_S = 60


class StillBuildingError(Exception):
    def __init__(self, job: Job) -> None:
        self.job = job


class _BusyError(Exception):
    """Nothing was started."""


def prefers_job(request: Any) -> bool:
    return "respond-async" in request.headers.get("Prefer", "")


def building(view: Callable[P, HttpResponseBase]) -> Callable[P, HttpResponseBase]:
    """For a view that takes a build's content."""

    @wraps(view)
    def answer(*args: P.args, **kwargs: P.kwargs) -> HttpResponseBase:
        try:
            return view(*args, **kwargs)
        except StillBuildingError as unfinished:
            return JsonResponse(JobSerializer(unfinished.job).data, status=202)
        except _BusyError:
            detail = "Many reports and imports are being made. Try again in a moment."
            return JsonResponse({"detail": detail}, status=503, headers={"Retry-After": "5"})

    return answer


@dataclass(frozen=True)
class Build:
    project: Project
    user: User
    title: str
    builder: Callable[..., bytes]
    """A module's function. It takes a `Report`, and the arguments by name."""
    arguments: Mapping[str, Any]
    """As JSON."""
    inputs: object
    """All else that the content depends on. When its `repr` changes, it is built again."""
    is_repeatable: bool = True
    """Whether it may start over after losing its worker."""

    def content(self, or_job: bool = False) -> bytes:
        """Wait for it or, with `or_job`, soon raise `StillBuildingError`."""
        if (kept := self._kept()) is not None:
            return kept
        if not (queue := _free_queue()):
            with reader_process(settings.JOB_MEMORY_MB):
                return self.builder(lambda share, message: None, **self.arguments)
        if not waiting.waiting_places.acquire(blocking=False):
            raise StillBuildingError(self._job(queue)) if or_job else _BusyError
        try:
            return self._wait_for(self._job(queue), or_job)
        finally:
            waiting.waiting_places.release()

    @cached_property
    def _call(self) -> dict[str, Any]:
        builder = f"{self.builder.__module__}:{self.builder.__name__}"
        return {"builder": builder, "arguments": self.arguments, "repeat": self.is_repeatable}

    @cached_property
    def _about(self) -> str:
        said = json.dumps([__version__, self._call, repr(self.inputs)], sort_keys=True)
        return f"{BUILD}:{hashlib.sha256(said.encode()).hexdigest()[:40]}"

    def _kept(self) -> bytes | None:
        path = built_path(self.project.pk, self._about)
        try:
            return None if has_expired(path) else path.read_bytes()
        except FileNotFoundError:
            return None

    def _job(self, queue: str) -> Job:
        """Those who ask for the same thing share one job."""
        with transaction.atomic():
            job = self.project.jobs.filter(about=self._about).first()
            if job and (job.is_unfinished or _has_just_failed(job) or self._kept() is not None):
                return job
            return ledger.start_job(
                BUILD,
                self.title,
                self._call,
                project=self.project,
                user=self.user,
                about=self._about,
                queue=queue,
            )

    def _wait_for(self, job: Job, or_job: bool) -> bytes:
        began = asked = served = time.monotonic()
        while (kept := self._kept()) is None:
            if not job.is_unfinished:
                _raise_its_error(job)
            if or_job and time.monotonic() - began >= _PATIENCE_S:
                raise StillBuildingError(job)
            if connection.vendor == "postgresql" and not connection.in_atomic_block:
                connection.close()  # It goes back to the pool.
            time.sleep(_LOOK_EVERY_S)
            if (now := time.monotonic()) - asked >= _ASK_EVERY_S:
                asked, served = now, now if _served_queues() else served
                if now - served > _WORKERS_AWAY_S:
                    ledger.cancel(job, "No worker is running. Start one, and ask again.")
                job = Job.objects.filter(pk=job.pk).first() or Job(state=State.CANCELLED)
        return kept


def built_path(project_id: int, about: str) -> Path:
    """Any erasure empties the project's cache."""
    return data_path("cache", str(project_id), "builds", about.removeprefix(f"{BUILD}:"))


def has_expired(path: Path) -> bool:
    return time.time() - path.stat().st_mtime > KEPT_FOR.total_seconds()


def builder_of(job: Job) -> Callable[..., bytes]:
    return resolve_name(job.arguments["builder"])


def _free_queue() -> str:
    """Return where it starts soonest, or nothing if no worker runs."""
    served = _served_queues()
    uploading = Job.objects.filter(state__in=UNFINISHED, queue=UPLOADS).exclude(kind=BUILD)
    order = (RUNS, UPLOADS) if served and uploading.exists() else (UPLOADS, RUNS)
    return next((queue for queue in order if queue in served), "")


def _has_just_failed(job: Job) -> bool:
    is_recent = job.ended_at is not None and timezone.now() - job.ended_at < _FAILURE_STANDS_FOR
    return is_recent and job.state != State.DONE


REFUSALS: tuple[type[Exception], ...] = (
    *(ConflictError, InputError, PermissionDenied, Http404, ValidationError, ParseError),
)
"""What a builder may raise to its caller. A class comes before those that it derives from."""


def _raise_its_error(job: Job) -> NoReturn:
    if job.state == State.FAILED and job.result:
        kinds = {kind.__name__: kind for kind in REFUSALS}
        raise kinds[job.result["refusal"]](job.result["detail"])
    raise ConflictError(job.error or "It was cancelled. Ask again in a moment.")


def _served_queues() -> set[str]:
    from harweb.jobs import broker  # slow to import, and a command has no need of it

    return {queue for worker in broker.live_workers() for queue in worker.queues}
