"""Locks on the data folder. The kernel frees them when their process dies."""

import fcntl
import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO
from weakref import WeakSet

from harweb.errors import InputError
from harweb.storage import data_path

USE = "use"
"""Shared by every running command. Only an upgrade and a restore take it for themselves."""

_lock_files: WeakSet[IO[str]] = WeakSet()


def _leave_to_parent() -> None:
    """A copy of a process shares its locks, and would keep them after that was killed."""
    for file in _lock_files:
        file.close()


os.register_at_fork(after_in_child=_leave_to_parent)


@contextmanager
def folder_lock(name: str, refusal: str = "", shared: bool = False) -> Iterator[None]:
    """Wait for the lock, or with a `refusal`, raise that if another process holds it."""
    mode = (fcntl.LOCK_SH if shared else fcntl.LOCK_EX) | (fcntl.LOCK_NB if refusal else 0)
    with data_path("run", f"{name}.lock").open("a+") as file:
        _lock_files.add(file)
        try:
            fcntl.flock(file, mode)
        except BlockingIOError:
            raise InputError(refusal) from None
        yield
