"""The job that makes a `Build`."""

from contextlib import suppress
from pathlib import Path

from django.utils import timezone

from harweb.errors import ConflictError, InputError
from harweb.files import atomic_file
from harweb.jobs import ledger
from harweb.jobs.attempt import Attempt
from harweb.jobs.builds import BUILD, KEPT_FOR, REFUSALS, builder_of, built_path, has_expired
from harweb.jobs.models import Job

_MOST_KEPT_BYTES = 2**30


def build(attempt: Attempt) -> None:
    job = attempt.job
    assert job.project_id is not None
    path = built_path(job.project_id, job.about)
    if job.attempt > 1 and not job.arguments["repeat"]:
        if path.exists():
            return
        raise ConflictError("Its worker stopped. Delete what it may have left, and start again.")
    try:
        content = builder_of(job)(attempt.report, **job.arguments["arguments"])
    except REFUSALS as error:
        kind = next(kind for kind in REFUSALS if isinstance(error, kind))
        refusal = {"refusal": kind.__name__, "detail": getattr(error, "detail", str(error))}
        ledger.held(job).update(result=refusal)
        raise error if isinstance(error, InputError) else InputError("It was refused.") from None
    _clear_old(path.parent)
    Job.objects.filter(kind=BUILD, ended_at__lt=timezone.now() - KEPT_FOR).delete()
    # An erasure cancels the job, and then nothing may be written.
    with attempt.committing(), atomic_file(path) as partial:
        partial.write_bytes(content)


def _clear_old(folder: Path) -> None:
    with suppress(FileNotFoundError):  # Another worker is at it.
        kept_bytes = 0
        for path in sorted(folder.iterdir(), key=lambda each: -each.stat().st_mtime):
            kept_bytes += path.stat().st_size
            if kept_bytes > _MOST_KEPT_BYTES or has_expired(path):
                path.unlink()
