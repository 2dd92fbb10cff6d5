"""The errors that users are meant to read. Free of Django, so that every layer can raise them."""

import errno
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TypedDict

logger = logging.getLogger(__name__)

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


class DamageError(ConflictError):
    """A file in the data folder is missing, cut short or changed."""


class Answer(TypedDict):
    label: str
    send: dict[str, object]
    """What to add to the request when it is sent again."""


class ConfirmationError(ConflictError):
    """The request would undo someone's work, so it waits for a choice. Pages offer the answers."""

    def __init__(self, problem: str, *answers: Answer) -> None:
        super().__init__(problem)
        self.answers = answers


class ReaderError(InputError):
    """A reader failed on a file in a way that it does not foresee. The log has the traceback."""


@contextmanager
def failing_alone(file: str, *not_its_fault: type[Exception]) -> Iterator[None]:
    """Turn whatever goes wrong with one file into an `InputError`, so that the others go on.

    A full disk and errors of the given types would stop the others too, and pass unchanged.
    """
    try:
        yield
    except InputError:
        raise
    except PermissionError:
        raise InputError("It may not be read. Check the file's permissions.", file=file) from None
    except BaseException as error:
        # A panic in a Rust library, such as polars, is no Exception and has no importable class.
        is_failure = isinstance(error, Exception) or type(error).__name__ == "PanicException"
        if not is_failure or isinstance(error, not_its_fault) or is_disk_full(error):
            raise
        logger.exception("Reading %r failed", file)
        raise ReaderError(
            f"Reading it failed unexpectedly ({type(error).__name__}). Export it again or in "
            "another format. If it is sound, report this fault in harweb, with the log.",
            file=file,
        ) from error


def is_disk_full(error: BaseException) -> bool:
    if isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT):
        return True
    # Databases and compiled libraries pass the cause on only in words.
    return any(words in str(error) for words in ("disk is full", "No space left on device"))


@contextmanager
def errors_under(heading: str) -> Iterator[None]:
    """Put a heading, such as a place in a document, before the problem of an InputError."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{heading}: {error.problem}") from None
