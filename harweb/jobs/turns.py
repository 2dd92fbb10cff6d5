"""Let others write between the transactions of one long task."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

from django.db import connection

_LONGEST_TURN_S = 0.25
_PAUSE_S = 0.11
"""SQLite keeps no queue: those who wait for it look again every 0.1 s, and must find it free."""


class Turns:
    def __init__(self) -> None:
        self._held_s = 0.0

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wrap each transaction."""
        if self._held_s >= _LONGEST_TURN_S:
            self._held_s = 0.0
            if connection.vendor == "sqlite" and not connection.in_atomic_block:
                time.sleep(_PAUSE_S)
        began = time.monotonic()
        yield
        self._held_s += time.monotonic() - began
