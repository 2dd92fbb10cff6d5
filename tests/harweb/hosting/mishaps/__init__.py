"""harweb with places where a test can hold a process still, so as to kill it exactly there."""

import os
import sys
import time

PROGRAM = (sys.executable, "-m", "django")
ENVIRONMENT = {"DJANGO_SETTINGS_MODULE": f"{__name__}.settings"}


def pause_if_asked(folder, place):
    """The first process to get here after the test asked writes its id down, and waits."""
    paused = folder / f"paused-{place}"
    try:
        (folder / f"pause-{place}").rename(paused)
    except FileNotFoundError:
        return
    paused.write_text(str(os.getpid()))
    while paused.exists():
        time.sleep(0.05)
