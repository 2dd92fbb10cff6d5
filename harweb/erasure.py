"""What every erasure for good shares."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

from harweb.errors import InputError

_WAIT_FOR_READERS_MS = 2000


def confirm(typed: str, name: str) -> None:
    if typed != name:
        raise InputError(f"To confirm, type the name exactly: {name}")


@contextmanager
def erasure() -> Iterator[None]:
    """A transaction after which SQLite's write-ahead log holds no old pages."""
    with transaction.atomic():
        yield
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        _empty_the_log()


def _empty_the_log() -> None:
    """Nobody can save while this waits for readers, so a backup's long read is not waited out."""
    with connection.cursor() as cursor:
        [usual_ms] = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute(f"PRAGMA busy_timeout = {_WAIT_FOR_READERS_MS}")
        try:
            cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual_ms}")
