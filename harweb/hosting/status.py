"""How the server is doing: its workers, queues, failures and disk."""

import os
import shutil
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.db import connection
from django.db.models import Count, Min, Q

from harweb import __version__
from harweb.hosting.backups.contents import BACKUPS_FOLDER
from harweb.jobs import broker
from harweb.jobs.broker import Worker
from harweb.jobs.kinds import LOCAL, RUNS, UPLOADS
from harweb.jobs.models import Job, State
from harweb.storage import data_path

_FAILURES_SHOWN = 20
_LOW_BELOW_BYTES = 2 * 1024**3
_QUEUES = {RUNS: "Runs", UPLOADS: "Uploads", LOCAL: "Commands"}
_FOLDERS = {
    "trials": "Recordings",
    "results": "Results",
    "models": "Saved models",
    "uploads": "Unfinished uploads",
    "cache": "Cache",
    "exports": "Prepared downloads",
    BACKUPS_FOLDER: "Copies from before upgrades",
}


@dataclass(frozen=True)
class Queue:
    name: str
    title: str
    processes: int | None
    """None for commands, which bring their own."""
    queued: int
    running: int
    oldest_queued_at: datetime | None


@dataclass(frozen=True)
class DiskUse:
    title: str
    bytes: int


@dataclass(frozen=True)
class Disk:
    folder: str
    total_bytes: int
    free_bytes: int
    uses: list[DiskUse]

    @property
    def used_bytes(self) -> int:
        return self.total_bytes - self.free_bytes


@dataclass(frozen=True)
class Status:
    version: str
    database: str
    broker: str
    problems: list[str]
    workers: list[Worker]
    queues: list[Queue]
    running: list[Job]
    failures: list[Job]
    disk: Disk


def server_status() -> Status:
    workers, disk = broker.live_workers(), _disk()
    queues = [_queue(name, workers) for name in _QUEUES]
    jobs = Job.objects.select_related("project").defer("arguments", "result")
    failed = jobs.filter(state=State.FAILED, parent=None)
    return Status(
        version=__version__,
        database=connection.display_name,
        broker="Redis" if settings.REDIS_URL else "embedded",
        problems=list(_problems(queues, disk)),
        workers=workers,
        queues=queues,
        running=list(jobs.filter(state=State.RUNNING).order_by("claimed_at")),
        failures=list(failed.order_by("-ended_at")[:_FAILURES_SHOWN]),
        disk=disk,
    )


def _problems(queues: list[Queue], disk: Disk) -> Iterable[str]:
    if not broker.is_reachable():
        yield "The broker does not answer. Jobs are kept, and start once it is back."
    elif unserved := [queue.name for queue in queues if queue.processes == 0]:
        yield f"No worker takes {' or '.join(unserved)}. Start one with: harweb worker"
    if disk.free_bytes < _LOW_BELOW_BYTES:
        yield "The disk is nearly full. Free some space, or uploads and edits will be refused."


def _queue(name: str, workers: list[Worker]) -> Queue:
    queued, running = Q(state=State.QUEUED), Q(state=State.RUNNING)
    counts = Job.objects.filter(queued | running, queue=name).aggregate(
        queued=Count("pk", filter=queued),
        running=Count("pk", filter=running),
        oldest_queued_at=Min("created_at", filter=queued),
    )
    processes = sum(worker.processes for worker in workers if name in worker.queues)
    return Queue(name, _QUEUES[name], None if name == LOCAL else processes, **counts)


def _disk() -> Disk:
    counted: set[tuple[int, int]] = set()
    uses = [DiskUse(title, _bytes_in(data_path(name), counted)) for name, title in _FOLDERS.items()]
    uses.append(DiskUse("Database", _database_bytes()))
    usage = shutil.disk_usage(data_path())
    largest_first = sorted((use for use in uses if use.bytes), key=lambda use: -use.bytes)
    return Disk(str(data_path()), usage.total, usage.free, largest_first)


def _bytes_in(folder: Path, counted: set[tuple[int, int]]) -> int:
    """A file with several hard links counts once."""
    total = 0
    for parent, _, names in os.walk(folder):
        for name in names:
            with suppress(FileNotFoundError):
                status = Path(parent, name).stat()
                if (status.st_dev, status.st_ino) not in counted:
                    counted.add((status.st_dev, status.st_ino))
                    total += status.st_size
    return total


def _database_bytes() -> int:
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT page_count * page_size FROM pragma_page_count, pragma_page_size")
        else:
            cursor.execute("SELECT pg_database_size(current_database())")
        return cursor.fetchone()[0]
