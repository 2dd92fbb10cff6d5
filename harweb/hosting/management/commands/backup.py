from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.template.defaultfilters import filesizeformat

from harweb.commands import HarwebCommand
from harweb.hosting.backups.writing import write_backup
from harweb.hosting.upgrade import data_in_use
from harweb.storage import data_path


class Command(HarwebCommand):
    help = "Write the database and the data folder to one archive. harweb may be running."
    # The data is saved as it is, even if an older harweb is serving it.
    prepares_database = False

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path, help="the zip to write")

    def handle(self, *, file: Path, **_: Any) -> None:
        with data_in_use(upgrade=False):
            manifest = write_backup(file)
        size = filesizeformat(file.stat().st_size)
        self.stdout.write(f"Wrote {manifest.summary} from {data_path()} to {file} ({size}).")
