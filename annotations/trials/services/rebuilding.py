"""Have a worker rebuild samples that were found damaged in use."""

from datetime import timedelta
from typing import TypedDict

from django.utils import timezone

from annotations.signals.integrity import check_checksums
from annotations.signals.store import Store, open_store
from annotations.trials.models import Stream
from harweb.errors import DamageError
from harweb.jobs.ledger import start_job
from harweb.jobs.models import Job, State

REBUILD_SAMPLES = "rebuild-samples"
_TRY_AGAIN_AFTER = timedelta(minutes=10)


class RebuildArguments(TypedDict):
    trial: int
    store: str


def checked_store_of(stream: Stream) -> Store:
    """Like `store_of`, for work that reads all samples anyway: a changed byte is found too."""
    try:
        check_checksums(store := open_store(stream.trial.folder / stream.store))
    except DamageError as error:
        raise ask_for_rebuild(stream) from error
    return store


def ask_for_rebuild(stream: Stream) -> DamageError:
    """Return the error to show meanwhile. However often it is asked, one job is enough."""
    trial = stream.trial
    damaged = f"The samples of {stream} of {trial} are damaged."
    last = Job.objects.filter(kind=REBUILD_SAMPLES, arguments__store=stream.store).first()
    has_just_failed = (
        last
        and last.state == State.FAILED
        and last.ended_at
        and timezone.now() - last.ended_at < _TRY_AGAIN_AFTER
    )
    if last and has_just_failed:
        return DamageError(f"{damaged} {last.error}")
    if not (last and last.is_unfinished):
        start_job(
            REBUILD_SAMPLES,
            f"Rebuilding the samples of {stream} of {trial}",
            RebuildArguments(trial=trial.pk, store=stream.store),
            project=trial.project,
            link=trial.get_absolute_url(),
            about=trial,
        )
    return DamageError(
        f"{damaged} They are being rebuilt from the original, so try again in a moment. "
        "Where no server is running, `harweb verify` does it."
    )
