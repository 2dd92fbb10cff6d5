"""Release 0.1.0 and today's code as programs, to be measured side by side."""

import compileall
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass
from pathlib import Path

from benchmarks.harness import Measurement
from tests.servers import ROOT, Server, harweb

FIRST_RELEASE = "4f81159"
_PACKAGES = ("harweb", "annotations", "evaluation")


@dataclass(frozen=True)
class Version:
    """Both use today's libraries, and a data folder of their own."""

    source: Path
    data_dir: Path

    @property
    def _program(self) -> tuple[str, str]:
        return sys.executable, str(self.source / "manage.py")

    @property
    def _environment(self) -> dict[str, str]:
        defaults = ("DATABASE_URL", "REDIS_URL", "HARWEB_WEB_PROCESSES")
        return dict.fromkeys(defaults, "") | {"PYTHONPATH": str(self.source)}

    def server(self) -> Server:
        return Server(self.data_dir, "--workers", "2", program=self._program, **self._environment)

    def run(self, *arguments: str | Path) -> tuple[float, float]:
        """Return a command's seconds of processor time, its workers' included, and on the clock."""
        began, used = time.perf_counter(), _used_by_children()
        with redirect_stdout(sys.stderr):
            done = harweb(self.data_dir, *arguments, program=self._program, **self._environment)
        done.check_returncode()
        return _used_by_children() - used, time.perf_counter() - began


def _used_by_children() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@contextmanager
def then_and_today() -> Iterator[tuple[Version, Version]]:
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "release")
        source.mkdir()
        archive = subprocess.check_output(["git", "archive", FIRST_RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x"], input=archive, cwd=source, check=True)
        for folder in (root / package for root in (source, ROOT) for package in _PACKAGES):
            compileall.compile_dir(os.fspath(folder), quiet=1)
        yield Version(source, Path(scratch, "then")), Version(ROOT, Path(scratch, "today"))


def beside_release(
    what: str, unit: str, then: float, today: float, share: float | None = None
) -> Measurement:
    """`share` is the most that today's figure may be of the release's."""
    most = None if share is None else float(f"{share * then:.3g}")
    return Measurement(what, today, unit, at_most=most, beside=f"0.1.0: {then:,.4g} {unit}")
