"""Run a job and its steps in a command's own processes: the same ledger, with no broker."""

import time
from collections.abc import Callable
from functools import partial
from multiprocessing.connection import wait
from multiprocessing.process import BaseProcess

from django.conf import settings
from django.utils import timezone

from harweb.errors import InputError
from harweb.jobs import ledger, local_worker
from harweb.jobs.execution import execute_next
from harweb.jobs.forking import start_process
from harweb.jobs.kinds import LOCAL
from harweb.jobs.models import Job, State

_LOOK_EVERY_S = 0.25
_BEAT_EVERY_S = 2.0


def run_locally(
    job: Job, note: Callable[[str], None] | None = None, processes: int | None = None
) -> Job:
    """Return a job that was started as `local` once it is done, or raise its reason.

    With no processes it runs in this one, unwatched, as tests need.
    """
    count = settings.WORKERS if processes is None else processes
    try:
        if count:
            _run_in_pool(job, count, note or (lambda _: None))
        while not count and execute_next(LOCAL, job.pk):
            pass
    finally:
        ledger.cancel(job)  # on Ctrl-C; an ended job is left as it is
    job.refresh_from_db()
    if job.state != State.DONE:
        raise InputError(job.error or "The job was cancelled.")
    return job


def _start_process(job: Job) -> BaseProcess:
    return start_process("worker", partial(local_worker.main, job.pk))


def _run_in_pool(job: Job, count: int, note: Callable[[str], None]) -> None:
    pool = [_start_process(job) for _ in range(count)]
    said, beaten = "", 0.0
    try:
        while job.is_unfinished:
            # A worker leaves when the job has ended, so its end is known at once.
            wait([process.sentinel for process in pool], _LOOK_EVERY_S)
            job.refresh_from_db()
            for place, process in enumerate(pool):
                if job.is_unfinished and not process.is_alive():
                    _recover_after(process, job)
                    pool[place] = _start_process(job)
            if time.monotonic() - beaten >= _BEAT_EVERY_S:
                beaten = time.monotonic()
                Job.objects.filter(pk=job.pk).update(beat_at=timezone.now())
                line = f"{job.share_done:4.0%} {job.message}"
                if job.message and line != said:
                    note(said := line)
    finally:
        for process in pool:
            process.kill()
            process.join()


def _recover_after(process: BaseProcess, job: Job) -> None:
    from harweb.jobs.sweeper import recover  # It brings the broker, which is slow to import.

    running = ledger.family_of(job.pk).filter(state=State.RUNNING)
    if lost := running.filter(worker__endswith=f":{process.pid}").first():
        recover(lost)
    elif (process.exitcode or 0) > 0:
        ledger.cancel(job, "A worker process could not start; its message is above.")
