"""Fill an empty data folder and database from an archive."""

import os
import shutil
from contextlib import suppress
from pathlib import Path
from zipfile import ZipFile

from django.db import DataError, IntegrityError, transaction

from harweb.errors import InputError
from harweb.files import flush_to_disk
from harweb.hosting import schema
from harweb.hosting.backups.archive import Manifest, opened_archive, table_member, too_new
from harweb.hosting.backups.contents import RESTORE_MARK, is_kept, kept_files
from harweb.hosting.backups.tables import load_table
from harweb.hosting.locks import USE, folder_lock
from harweb.storage import data_path


def restore_backup(source: Path) -> Manifest:
    busy = f"The data folder {data_path()} is in use. Stop harweb, and restore into an empty one."
    with folder_lock(USE, refusal=busy), opened_archive(source) as (archive, manifest):
        if set(manifest.migrations) - schema.known_migrations():
            raise too_new(source, manifest.version)
        if stray := next((name for name in manifest.files or () if not is_kept(name)), None):
            raise InputError(f"It holds {stray}, which no backup does.", file=str(source))
        _require_empty(manifest, source)
        # Until this mark goes, every other command refuses the folder.
        data_path(RESTORE_MARK).touch()
        flush_to_disk(data_path())
        _unpack_files(archive, manifest.files or {})
        schema.shape_empty_database(set(manifest.migrations))
        _load_tables(archive, manifest)
        data_path(RESTORE_MARK).unlink()
        schema.migrate_to_latest()
    return manifest


def _require_empty(manifest: Manifest, source: Path) -> None:
    if schema.holds_data():
        raise InputError(
            f"The database of {data_path()} is not empty. "
            "Point HARWEB_DATA_DIR at a new folder, and DATABASE_URL, if set, at a new database."
        )
    if manifest.files is None:
        return  # A copy of the database alone goes back beside its files.
    expected = manifest.files if data_path(RESTORE_MARK).exists() else {}
    for name in kept_files():
        if name not in expected and data_path(name) != source.resolve():
            raise InputError(
                f"The data folder {data_path()} is not empty: it holds {name}. "
                "Point HARWEB_DATA_DIR at a new folder."
            )


def _unpack_files(archive: ZipFile, files: dict[str, str]) -> None:
    unpacked: dict[str, Path] = {}
    for name, member in files.items():
        target = data_path(name)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.unlink(missing_ok=True)
        if member in unpacked:
            with suppress(OSError):  # Not every file system has hard links.
                os.link(unpacked[member], target)
        if not target.exists():
            with archive.open(member) as source, target.open("wb") as copy:
                shutil.copyfileobj(source, copy)
            flush_to_disk(target)
            unpacked[member] = target
    for folder in {data_path(parent) for name in files for parent in Path(name).parents}:
        flush_to_disk(folder)


@transaction.atomic
def _load_tables(archive: ZipFile, manifest: Manifest) -> None:
    # References are checked at the commit, so the order of tables does not matter.
    for model in schema.data_models(manifest.migrations):
        label = model._meta.label_lower
        try:
            with archive.open(table_member(label)) as file:
                load_table(model, file)
        except (DataError, IntegrityError) as error:
            raise InputError(
                f"This database cannot hold a row of {label}: {str(error).strip()}. "
                "Restore into the kind of database that the backup came from."
            ) from None
