"""Locks on the data folder. The kernel frees them when their process dies."""

import fcntl
from collections.abc import Iterator
from contextlib import contextmanager

from harweb.errors import InputError
from harweb.storage import data_path

USE = "use"
"""Shared by every running command. Only an upgrade and a restore take it for themselves."""


@contextmanager
def folder_lock(name: str, refusal: str = "", shared: bool = False) -> Iterator[None]:
    """Wait for the lock, or with a `refusal`, raise that if another process holds it."""
    mode = (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (fcntl.LOCK_NB if refusal else 0)
    with data_path("run", f"{name}.lock").open("a+") as file:
        try:
            fcntl.flock(file, mode)
        except BlockingIOError:
            raise InputError(refusal) from None
        yield
