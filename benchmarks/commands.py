"""Run `harweb` commands as a user would, on a data folder that is thrown away."""

import json
import os
import resource
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from unittest import mock

import psutil

_LOOK_EVERY_S = 0.1


@dataclass(frozen=True)
class Finished:
    output: str
    seconds: float
    cpu_seconds: float
    peak_mb: float
    """Of the command and its workers together."""
    largest_mb: float
    """Of the one process that took most."""

    @property
    def json(self) -> Any:
        return json.loads(self.output)


@contextmanager
def data_folder() -> Iterator[Path]:
    """Point the commands, and a later `start_django`, at an empty data folder."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ):
        for name in ("DATABASE_URL", "REDIS_URL"):
            os.environ.pop(name, None)
        os.environ |= {"HARWEB_DATA_DIR": folder, "DJANGO_SETTINGS_MODULE": "harweb.settings"}
        yield Path(folder)


def start_django() -> None:
    """Let this process call services too. It stays with the first data folder that it sees."""
    import django

    django.setup()
    from harweb.hosting.upgrade import prepare_database

    prepare_database()


def harweb(*arguments: str | Path, **environment: str) -> Finished:
    """Run one command to its end. Its time includes starting Python."""
    command = [sys.executable, "-m", "harweb", *map(str, arguments)]
    began, cpu_before, together, largest = time.perf_counter(), _children_cpu_seconds(), 0, 0
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as notes:
        process = psutil.Popen(command, stdout=output, stderr=notes, env=os.environ | environment)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = (process, *process.children(recursive=True))
                sizes = [each.memory_info().rss for each in family]
                together, largest = max(together, sum(sizes)), max(largest, *sizes)
            time.sleep(_LOOK_EVERY_S)
        seconds, cpu_seconds = time.perf_counter() - began, _children_cpu_seconds() - cpu_before
        if process.returncode:
            notes.seek(0)
            raise RuntimeError(f"{' '.join(command[2:])} failed:\n{notes.read()}")
        output.seek(0)
        return Finished(output.read(), seconds, cpu_seconds, together / 1e6, largest / 1e6)


def _children_cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
