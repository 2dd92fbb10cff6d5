"""The errors that users are meant to read. Free of Django, so that every floor can raise them."""

import errno

DISK_FULL = "The server's disk is full, so this was not saved. Free some space and try again."


class InputError(ValueError):
    """Something a user sent cannot be used. The message names the place and the way out.

    Commands print it without a traceback, jobs keep it as their reason, pages show it, and the
    API answers 400 with it.
    """

    def __init__(self, problem: str, *, file: str = "", row: int | None = None) -> None:
        super().__init__(problem)
        self.problem = problem
        self.file = file
        self.row = row

    def __str__(self) -> str:
        row = "" if self.row is None else f"row {self.row}"
        place = ", ".join(part for part in (self.file, row) if part)
        return f"{place}: {self.problem}" if place else self.problem


class ConflictError(InputError):
    """The request was sound, but the thing has moved on or is locked. The API answers 409."""


def is_disk_full(error: Exception) -> bool:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return True
    # Databases and compiled libraries pass the cause on only in words.
    return any(words in str(error) for words in ("disk is full", "No space left on device"))
