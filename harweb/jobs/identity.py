"""The names by which the ledger knows worker processes."""

import hashlib
import os
import socket
import sys
from functools import cache
from pathlib import Path

import psutil


@cache
def this_machine() -> str:
    """Name the space in which a process id means one process. Two containers may share a host."""
    if sys.platform == "linux":
        boot = Path("/proc/sys/kernel/random/boot_id").read_text()
        space = f"{boot} {Path('/proc/self/ns/pid').readlink()}"
    else:
        space = str(psutil.boot_time())
    return f"{socket.gethostname()[:150]}/{hashlib.sha256(space.encode()).hexdigest()[:6]}"


def this_process() -> str:
    return f"{this_machine()}:{os.getpid()}"


def is_here(process: str) -> bool:
    return process.rpartition(":")[0] == this_machine()


def has_died(process: str) -> bool:
    """Whether it is known to be gone. Of a process on another machine, only its silence tells."""
    return is_here(process) and not is_alive(int(process.rpartition(":")[2]))


def is_alive(pid: int) -> bool:
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.Error:
        return psutil.pid_exists(pid)
