"""One process of a command's pool."""

import ctypes
import os
import time

from django.db import Error

from harweb.jobs.execution import execute_next
from harweb.jobs.kinds import LOCAL
from harweb.jobs.ledger import family_of
from harweb.jobs.models import UNFINISHED, State

_FIRST_WAIT_S, _LONGEST_WAIT_S = 0.005, 0.1
_M_TRIM_THRESHOLD, _M_MMAP_THRESHOLD = -1, -3


def main(root_id: int) -> None:
    command = os.getppid()
    os.dup2(2, 1)  # Standard output is for the command's answer.
    _keep_freed_memory()
    wait_s = _FIRST_WAIT_S
    while os.getppid() == command:
        states = _unfinished_states(root_id)
        if not states:
            return
        if State.QUEUED in states:
            while os.getppid() == command and execute_next(LOCAL, root_id, expendable=True):
                wait_s = _FIRST_WAIT_S
        time.sleep(wait_s)
        wait_s = min(2 * wait_s, _LONGEST_WAIT_S)


def _unfinished_states(root_id: int) -> set[str]:
    """Asking costs a fraction of an attempt to claim a job."""
    jobs = family_of(root_id).filter(state__in=UNFINISHED).order_by()
    try:
        return set(jobs.values_list("state", flat=True).distinct())
    except Error:
        return {State.QUEUED}  # Claiming one tells of the failure, and connects again.


def _keep_freed_memory() -> None:
    """Have glibc reuse arrays' memory. Fresh pages cost as much as the arithmetic on them."""
    if mallopt := getattr(ctypes.CDLL(None), "mallopt", None):
        mallopt(_M_MMAP_THRESHOLD, 32 << 20)
        mallopt(_M_TRIM_THRESHOLD, 128 << 20)
