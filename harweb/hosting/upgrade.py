"""Bring the database up to this version, so that no command needs a set-up step."""

from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from harweb import __version__
from harweb.errors import InputError
from harweb.hosting.locks import folder_lock


def prepare_database() -> None:
    with folder_lock("upgrade"):
        executor = MigrationExecutor(connection)
        graph, applied = executor.loader.graph, executor.loader.applied_migrations
        if set(applied) - set(graph.nodes):
            raise InputError(
                f"This data was written by a newer harweb than this one ({__version__}). "
                "Upgrade harweb, or point HARWEB_DATA_DIR and DATABASE_URL at other data."
            )
        if executor.migration_plan(graph.leaf_nodes()):
            call_command("migrate", verbosity=0, skip_checks=True)
