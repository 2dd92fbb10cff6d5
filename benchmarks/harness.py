"""What every benchmark reports, and the clocks that they share."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar

SHARED_DATA = Path(__file__).resolve().parents[2] / "shared" / "data"

T = TypeVar("T")


@dataclass(frozen=True)
class Measurement:
    what: str
    value: float
    unit: str = ""
    at_least: float | None = None
    at_most: float | None = None
    beside: str = ""
    """The peer or baseline of the same run."""

    @property
    def met(self) -> bool:
        too_low = self.at_least is not None and not self.value >= self.at_least
        too_high = self.at_most is not None and not self.value <= self.at_most
        return not (too_low or too_high)


def timed(work: Callable[[], T]) -> tuple[T, float]:
    """Return the work's result and its wall-clock seconds."""
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def in_fresh_process(work: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    """Return the result of a module-level function and its process's peak memory in MB."""
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak_memory, work, *arguments).result()


def _with_peak_memory(work: Callable[..., T], *arguments: Any) -> tuple[T, float]:
    result = work(*arguments)
    if sys.platform != "linux":
        return result, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6
    # On Linux ru_maxrss starts from the parent's peak; VmHWM is this program's own.
    status = Path("/proc/self/status").read_text()
    return result, int(status.split("VmHWM:")[1].split()[0]) * 1024 / 1e6
