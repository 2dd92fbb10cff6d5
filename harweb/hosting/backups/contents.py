"""Which files of the data folder a backup holds."""

import os
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from django.db import connection

from harweb.files import PARTIAL_SUFFIX
from harweb.storage import DISPOSABLE_FOLDERS, data_path

BACKUPS_FOLDER = "backups"
RESTORE_MARK = "restore-unfinished"
_LEFT_OUT = {*DISPOSABLE_FOLDERS, BACKUPS_FOLDER, RESTORE_MARK, "secret-key", "lost+found"}


def is_kept(name: str) -> bool:
    """Whether a path, relative to the data folder, belongs in a backup."""
    path = PurePosixPath(name)
    if path.is_absolute() or not path.parts or ".." in path.parts or path.parts[0] in _LEFT_OUT:
        return False
    return not name.endswith(PARTIAL_SUFFIX) and not _is_database(name)


def _is_database(name: str) -> bool:
    databases = {"harweb.sqlite3", Path(connection.settings_dict["NAME"]).name}
    return name.removesuffix("-wal").removesuffix("-shm").removesuffix("-journal") in databases


def kept_files() -> Iterator[str]:
    """Yield each path, relative to the data folder. Links are followed: trials may be elsewhere."""
    root = data_path()
    for folder, folders, files in os.walk(root, onerror=_raise_unless_gone, followlinks=True):
        inside = Path(folder).relative_to(root)
        folders[:] = sorted(name for name in folders if is_kept(str(inside / name)))
        yield from filter(is_kept, (str(inside / name) for name in sorted(files)))


def _raise_unless_gone(error: OSError) -> None:
    if not isinstance(error, FileNotFoundError):
        raise error
