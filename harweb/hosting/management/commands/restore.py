from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser

from harweb.commands import HarwebCommand
from harweb.hosting.backups.restoring import restore_backup
from harweb.storage import data_path


class Command(HarwebCommand):
    help = "Fill an empty data folder and database from an archive of `harweb backup`."
    prepares_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *, file: Path, **_: Any) -> None:
        manifest = restore_backup(file)
        self.stdout.write(
            f"Restored {manifest.summary} into {data_path()}, as of {manifest.created_at}."
        )
