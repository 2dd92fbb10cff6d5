from pathlib import Path
from typing import Any

from django.core.management.base import CommandParser
from django.db import DatabaseError
from django.template.defaultfilters import filesizeformat

from harweb.commands import HarwebCommand
from harweb.errors import InputError
from harweb.hosting import schema
from harweb.hosting.backups.writing import write_backup
from harweb.hosting.damage import Damage, find_damage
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
            _refuse_wrong_folder()
            damaged = self._damage()
            if damaged and file.is_file():  # It may hold the last good copy.
                self.note(f"{file} is left as it is, since the data is damaged.")
                file = file.with_stem(f"{file.stem}-damaged")
            manifest = write_backup(file)
        size = filesizeformat(file.stat().st_size)
        self.stdout.write(f"Wrote {manifest.summary} from {data_path()} to {file} ({size}).")
        for damage in damaged:
            self.note(str(damage))
        if damaged:
            raise InputError(f"It holds {len(damaged)} damaged thing(s). Run `harweb verify`.")

    def _damage(self) -> list[Damage]:
        """A check that cannot run must not cost the backup."""
        if schema.applied_migrations() != schema.known_migrations():
            return []
        try:
            return list(find_damage(thorough=False))
        except DatabaseError as error:
            self.note(f"The data could not be checked for damage: {error}.")
            return []


def _refuse_wrong_folder() -> None:
    """An archive of nothing, or of rows without their files, must not replace a good one."""
    models = schema.data_models(schema.applied_migrations())
    filled = {model._meta.label_lower for model in models if model._base_manager.exists()}
    if not filled:
        problem = "There is nothing to back up. Check HARWEB_DATA_DIR and DATABASE_URL."
    elif "annotations.stream" in filled and not data_path("trials").is_dir():
        problem = (
            "The database has recordings, but their files are not here. Check HARWEB_DATA_DIR."
        )
    else:
        return
    raise InputError(problem, file=str(data_path()))
