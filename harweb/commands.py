"""The base of every command that uses stored data."""

import json
from contextlib import nullcontext
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import OperationalError

from harweb.errors import InputError
from harweb.hosting.upgrade import data_in_use

_DJANGO_OPTIONS = {
    *("--version", "--verbosity", "--settings", "--pythonpath"),
    *("--traceback", "--no-color", "--force-color", "--skip-checks"),
}


class HarwebCommand(BaseCommand):
    """Needs no set-up step, and reports bad input without a traceback."""

    requires_system_checks: list[str] = []
    suppressed_base_arguments = _DJANGO_OPTIONS
    prepares_database = True

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        return super().create_parser("harweb", subcommand, **kwargs)

    def execute(self, *args: Any, **options: Any) -> str | None:
        try:
            with data_in_use() if self.prepares_database else nullcontext():
                return super().execute(*args, **options)
        except InputError as error:
            raise _Refusal(str(error)) from error
        except OperationalError as error:
            raise _Refusal(
                f"The database cannot be used: {error}. Check DATABASE_URL and the free disk space."
            ) from error

    def print_json(self, value: object) -> None:
        self.stdout.write(json.dumps(value, indent=2, allow_nan=False))

    def note(self, message: str) -> None:
        """Print progress or a warning, leaving standard output to the answer."""
        self.stderr.write(message, style_func=str)


# Django prints the class's name before the message.
_Refusal = type("harweb", (CommandError,), {})
