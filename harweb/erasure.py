"""What every erasure for good shares."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

from harweb.errors import InputError

_WAIT_FOR_READERS_MS = 400
_TRIES = 5
_PAUSE_S = 0.15


def confirm(typed: str, name: str) -> None:
    if typed != name:
        raise InputError(f"To confirm, type the name exactly: {name}")


@contextmanager
def erasure() -> Iterator[None]:
    """A transaction after which SQLite's write-ahead log holds no old pages."""
    with transaction.atomic():
        yield
    empty_the_log()


def empty_the_log() -> None:
    """Nobody can save while this waits for readers, so it waits briefly, and a few times."""
    if connection.vendor != "sqlite" or connection.in_atomic_block:
        return
    with connection.cursor() as cursor:
        [usual_ms] = cursor.execute("PRAGMA busy_timeout").fetchone()
        cursor.execute(f"PRAGMA busy_timeout = {_WAIT_FOR_READERS_MS}")
        try:
            for _ in range(_TRIES):
                is_busy, *_ = cursor.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()
                if not is_busy:
                    break
                time.sleep(_PAUSE_S)
        finally:
            cursor.execute(f"PRAGMA busy_timeout = {usual_ms}")
