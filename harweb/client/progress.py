"""A progress bar on standard error, for terminals and notebooks."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

Report = Callable[[float], None]
"""Takes the share that is done."""

_WIDTH = 24
_EVERY_S = 0.3
"""Work that is quicker than this shows no bar at all."""


def is_watched() -> bool:
    return "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())


@contextmanager
def progress_bar(title: str, shown: bool) -> Iterator[Report]:
    began = drawn = time.monotonic()

    def draw(share: float) -> None:
        bar = ("#" * round(share * _WIDTH)).ljust(_WIDTH, ".")
        line = f"\r{title} [{bar}] {share:4.0%} {time.monotonic() - began:.0f} s"
        print(line, end="", file=sys.stderr, flush=True)

    def report(share: float) -> None:
        nonlocal drawn
        if shown and time.monotonic() - drawn >= _EVERY_S:
            drawn = time.monotonic()
            draw(share)

    try:
        yield report
        if drawn > began:
            draw(1)
    finally:
        if drawn > began:
            print(file=sys.stderr)
