"""What every erasure for good shares."""

from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection, transaction

from harweb.errors import InputError


def confirm(typed: str, name: str) -> None:
    if typed != name:
        raise InputError(f"To confirm, type the name exactly: {name}")


@contextmanager
def erasure() -> Iterator[None]:
    """A transaction after which SQLite's write-ahead log holds no old pages."""
    with transaction.atomic():
        yield
    if connection.vendor == "sqlite" and not connection.in_atomic_block:
        connection.cursor().execute("PRAGMA wal_checkpoint(TRUNCATE)")
