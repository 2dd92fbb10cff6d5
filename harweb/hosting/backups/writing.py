"""Back up while people work.

Files are written before their rows are committed and removed only after, so the files that a
snapshot's rows name are on disk at its moment. They are copied before it, which may take hours,
and what has arrived meanwhile is copied right after it.
"""

import os
import shutil
import zlib
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZIP_STORED, ZipFile

from django.utils import timezone

from harweb.errors import InputError
from harweb.hosting import schema
from harweb.hosting.backups.archive import Manifest, new_archive, table_member, write_manifest
from harweb.hosting.backups.contents import kept_files
from harweb.hosting.backups.tables import dump_table, snapshot
from harweb.storage import data_path

_SNAPSHOTS = 10
_SAMPLES = (".f32", ".i64")
"""They hardly shrink, and take long to."""
_PROBE_BYTES = 1 << 15


def write_backup(target: Path, with_files: bool = True) -> Manifest:
    migrations = sorted(schema.applied_migrations())
    models = schema.data_models(migrations)
    with new_archive(target) as archive:
        copier = _Copier(archive, target)
        if with_files:
            copier.catch_up()
        for _ in range(_SNAPSHOTS):
            before = copier.catch_up()[0] if with_files else {}
            with snapshot():
                after, is_whole = copier.catch_up() if with_files else ({}, True)
                if not is_whole:
                    continue
                rows = {}
                for model in models:
                    label = model._meta.label_lower
                    with archive.open(table_member(label), "w", force_zip64=True) as file:
                        rows[label] = dump_table(model, file)
            created_at = timezone.now().isoformat(timespec="seconds")
            manifest = Manifest(
                created_at, migrations, rows, before | after if with_files else None
            )
            write_manifest(archive, manifest)
            return manifest
        raise InputError("Files kept being removed during the backup. Try again in a while.")


class _Copier:
    """Copies each content once, however many passes and hard links there are."""

    def __init__(self, archive: ZipFile, target: Path) -> None:
        self._archive = archive
        self._target = target.resolve()
        self._members: dict[tuple[int, ...], str] = {}
        self._taken: set[str] = set()

    def catch_up(self) -> tuple[dict[str, str], bool]:
        """Return each file's member, and whether none was removed before its turn."""
        members, is_whole = {}, True
        for name in list(kept_files()):
            try:
                if data_path(name) != self._target:
                    members[name] = self._member_for(name)
            except FileNotFoundError:
                is_whole = is_whole and data_path(name).is_symlink()  # a dead link holds nothing
        return members, is_whole

    def _member_for(self, name: str) -> str:
        with data_path(name).open("rb") as source:
            status = os.fstat(source.fileno())
            content = (status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns)
            if content not in self._members:
                member = f"files/{name}"
                while member in self._taken:  # a file that is still being uploaded has grown
                    member += "~"
                self._taken.add(member)
                shrinks = not name.endswith(_SAMPLES) and _shrinks(source.fileno(), status.st_size)
                self._archive.compression = ZIP_DEFLATED if shrinks else ZIP_STORED
                with self._archive.open(member, "w", force_zip64=True) as copy:
                    shutil.copyfileobj(source, copy, 1 << 20)
                self._archive.compression = ZIP_DEFLATED
                self._members[content] = member
            return self._members[content]


def _shrinks(descriptor: int, size: int) -> bool:
    """Originals are kept with no suffix, so try a piece: text halves, and sound or video do not."""
    piece = os.pread(descriptor, _PROBE_BYTES, size // 2)
    return len(zlib.compress(piece, 1)) < 0.6 * len(piece)
