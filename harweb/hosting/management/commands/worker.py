from typing import Any

from django.conf import settings
from django.core.management.base import CommandParser

from harweb.commands import HarwebCommand
from harweb.errors import InputError
from harweb.hosting import processes
from harweb.jobs import broker, identity
from harweb.web.address import was_served


class Command(HarwebCommand):
    help = "Start one more worker, on any machine that shares the database, Redis and data folder."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--check",
            action="store_true",
            help="start nothing, and fail unless a worker on this machine answers",
        )

    def handle(self, *, check: bool, **_: Any) -> None:
        if check:
            if not any(identity.is_here(worker.name) for worker in broker.live_workers()):
                raise InputError("No worker on this machine answers.")
            return
        processes.log_by_default("INFO")
        if not broker.is_reachable():
            way_out = "Check REDIS_URL" if settings.REDIS_URL else "Start `harweb serve`"
            self.note(f"The broker does not answer yet, so the worker waits for it. {way_out}.")
        if not was_served():
            self.note(
                "No server has used this data folder yet. "
                "If one is running, point HARWEB_DATA_DIR at its folder, on a shared mount."
            )
        self.note(f"A worker is running, with its data in {settings.DATA_DIR}")
        processes.run(processes.workers(1))
