import os
from typing import Any

from django.conf import settings

from harweb.commands import HarwebCommand
from harweb.hosting import processes
from harweb.hosting.supervisor import supervise
from harweb.jobs import broker


class Command(HarwebCommand):
    help = "Start one more worker, on any machine that shares the database, Redis and data folder."

    def handle(self, **_: Any) -> None:
        os.environ.setdefault("HARWEB_LOG_LEVEL", "INFO")
        if not broker.is_reachable():
            way_out = "Check REDIS_URL" if settings.REDIS_URL else "Start `harweb serve`"
            self.note(f"The broker does not answer yet, so the worker waits for it. {way_out}.")
        self.note(f"A worker is running, with its data in {settings.DATA_DIR}")
        supervise(processes.workers(1), beside=[processes.keep_sweeping])
