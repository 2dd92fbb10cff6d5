"""Find damaged files. A feature that stores some registers a check of them in its `hooks`."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from django.db import connection

FROM_BACKUP = "Restore a backup"


@dataclass(frozen=True)
class Damage:
    what: str
    """A sentence that names the thing as its users know it, and says what is wrong."""
    way_out: str
    repair: Callable[[], None] | None = None
    """Raises an `InputError`, with another way out, if it does not succeed."""

    def __str__(self) -> str:
        return f"{self.what} {self.way_out}"


Check = Callable[[bool], Iterable[Damage]]
"""Takes `thorough`: whether to do more than compare checksums. People may be working."""

_checks: list[Check] = []


def register_check(check: Check) -> Check:
    _checks.append(check)
    return check


def find_damage(thorough: bool) -> Iterator[Damage]:
    if thorough and (fault := _fault_in_database()):
        yield Damage(f"The database is damaged: {fault}.", f"{FROM_BACKUP}.")
        return  # Its rows say which files there should be.
    for check in _checks:
        yield from check(thorough)


def _fault_in_database() -> str:
    if connection.vendor != "sqlite":
        return ""
    with connection.cursor() as cursor:
        [answer] = cursor.execute("PRAGMA integrity_check(1)").fetchone()
    return "" if answer == "ok" else answer.splitlines()[-1]
