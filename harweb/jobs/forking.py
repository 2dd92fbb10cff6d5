"""Start a process as a copy of this one, which spares it the start-up and shares the memory."""

import gc
import multiprocessing
import os
import pickle
import signal
import sys
from collections.abc import Callable
from functools import cache
from multiprocessing.process import BaseProcess
from pathlib import Path
from typing import Any

import django
from django.conf import settings
from django.db import connections
from threadpoolctl import threadpool_limits

from harweb.jobs.threads import thread_caps


def can_fork() -> bool:
    """In a copy, macOS's own libraries crash, and polars waits for threads that are gone."""
    return sys.platform == "linux" and "polars" not in sys.modules


def start_process(name: str, work: Callable[[], object]) -> BaseProcess:
    """Do the work in a process group of its own, which Ctrl-C misses.

    No other thread may be using the database, and no transaction may be open.
    """
    connections.close_all()
    _cap_threads()
    gc.freeze()  # or a collection would write to, and so copy, every page of the modules
    context: Any = multiprocessing.get_context("fork" if can_fork() else "spawn")
    # Pickled by hand, since a spawned process cannot import its module before Django is set up.
    process = context.Process(target=_begin, args=(name, pickle.dumps(work)), name=name)
    process.start()
    return process


@cache
def _cap_threads() -> None:
    os.environ.update(thread_caps())
    threadpool_limits(settings.THREADS_PER_WORKER)  # for the libraries that are already loaded


def _begin(name: str, work: bytes) -> None:
    os.setsid()
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    if sys.platform == "linux":  # for `top` and `pstree`, as all copies have one command line
        Path("/proc/self/comm").write_text(name)
    django.setup()
    pickle.loads(work)()
