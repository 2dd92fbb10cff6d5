"""A reader that dies as its file says. It has a module of its own, which its process imports."""

import os
import resource
import signal
import time

from annotations.layouts.reading import read_sensor_entry
from harweb.reader_process import isolated


@isolated
def read_or_die(location, entry, folder, progress=None):
    if "crash" in entry.path:
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        os.kill(os.getpid(), signal.SIGSEGV)
    if "greedy" in entry.path:
        hoard = b"x" * (400 << 20)
        time.sleep(600)
        return hoard
    parts = read_sensor_entry(location, entry, folder, progress)
    parts[0].warnings.append(f"Read by {os.getpid()}")
    return parts
