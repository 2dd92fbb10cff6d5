"""One process of a command's pool."""

import ctypes
import os
import time
from contextlib import suppress

from django.db import Error

from harweb.jobs.execution import execute_next
from harweb.jobs.kinds import LOCAL
from harweb.jobs.models import UNFINISHED, Job

_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.005, 0.1
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def main(root_id: int) -> None:
    command = os.getppid()
    os.dup2(2, 1)  # Standard output is for the command's answer.
    _keep_freed_memory()
    wait_s = _FIRST_WAIT_S
    while os.getppid() == command:
        if execute_next(LOCAL, root_id, expendable=True):
            wait_s = _FIRST_WAIT_S
        elif _has_ended(root_id):
            return
        else:
            time.sleep(wait_s)
            wait_s = min(2 * wait_s, _LONGEST_WAIT_S)


def _has_ended(root_id: int) -> bool:
    with suppress(Error):  # If the database is away, the job waits for it.
        return not Job.objects.filter(pk=root_id, state__in=UNFINISHED).exists()
    return False


def _keep_freed_memory() -> None:
    """Have glibc reuse arrays' memory. Fresh pages cost as much as the arithmetic on them."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 128 << 20)
