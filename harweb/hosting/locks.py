"""Locks on the data folder. The kernel frees them when their process dies."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager

from harweb.errors import InputError
from harweb.storage import data_path


@contextmanager
def folder_lock(name: str, refusal: str = "") -> Iterator[None]:
    """Wait for the lock, or with a `refusal`, raise that if another process holds it."""
    with data_path("run", f"{name}.lock").open("a") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | (fcntl.LOCK_NB if refusal else 0))
        except BlockingIOError:
            raise InputError(refusal) from None
        yield
