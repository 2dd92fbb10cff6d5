"""Bring the database up to this version, so that no command needs a set-up step."""

import logging
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

from django.utils import timezone

from harweb.errors import InputError
from harweb.hosting import schema
from harweb.hosting.backups.contents import BACKUPS_FOLDER, RESTORE_MARK
from harweb.hosting.backups.writing import write_backup
from harweb.hosting.locks import USE, folder_lock
from harweb.storage import data_path

logger = logging.getLogger(__name__)


def prepare_database() -> None:
    with data_in_use():
        pass


@contextmanager
def data_in_use(upgrade: bool = True) -> Iterator[None]:
    """Upgrade the data if need be, and keep restores and other upgrades out during the block."""
    restoring = "A restore is filling this data folder. Wait for it to end."
    with ExitStack() as held:
        with folder_lock("upgrade"):
            with folder_lock(USE, refusal=restoring, shared=True):
                _refuse_half_restored()
            if upgrade:
                _upgrade()
            held.enter_context(folder_lock(USE, shared=True))
        yield


def _refuse_half_restored() -> None:
    if data_path(RESTORE_MARK).exists():
        raise InputError(
            "A restore into this data folder was cut short. Run `harweb restore` again.",
            file=str(data_path()),
        )


def _upgrade() -> None:
    applied = schema.applied_migrations()
    if applied == schema.known_migrations():
        return
    busy = "This data needs an upgrade, and an older harweb is using it. Stop that one first."
    with folder_lock(USE, refusal=busy):
        if schema.holds_data():
            # An upgrade that fails part of the way must not replace the copy from before it.
            name = f"before-upgrade-{timezone.now():%Y-%m-%d}-{len(applied)}.zip"
            write_backup(data_path(BACKUPS_FOLDER, name), with_files=False)
            logger.warning("Upgrading the database; its copy is %s/%s", BACKUPS_FOLDER, name)
        schema.migrate_to_latest()
