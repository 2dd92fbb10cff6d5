"""The database's tables as its own migrations describe them, which may be older than this code."""

from collections.abc import Iterable
from importlib.util import find_spec
from pkgutil import iter_modules

from django.apps import apps
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.models import Model

from harweb import __version__
from harweb.errors import InputError

Migration = tuple[str, str]
"""An app's label and a migration's name."""

# Django fills the first two by itself, and sessions are void without the secret key.
_APPS_WITHOUT_DATA = ("auth", "contenttypes", "sessions")


def known_migrations() -> set[Migration]:
    """Go by the files' names, as Django does. Every command asks, and importing them is slow."""
    known: set[Migration] = set()
    for app in apps.get_app_configs():
        package, _ = MigrationLoader.migrations_module(app.label)
        if spec := package and find_spec(package):
            names = (module.name for module in iter_modules(spec.submodule_search_locations or []))
            known |= {(app.label, name) for name in names if name[0] not in "_~"}
    return known


def applied_migrations() -> set[Migration]:
    """Return the database's migrations, refusing any that this version does not know."""
    applied = set(MigrationRecorder(connection).applied_migrations())
    if applied - known_migrations():
        raise InputError(
            f"This data was written by a newer harweb than this one ({__version__}). "
            "Upgrade harweb, or point HARWEB_DATA_DIR and DATABASE_URL at other data."
        )
    return applied


def _models_after(migrations: Iterable[Migration]) -> list[type[Model]]:
    state = MigrationLoader(None, replace_migrations=False).project_state(list(migrations))
    return state.apps.get_models(include_auto_created=True)


def data_models(migrations: Iterable[Migration]) -> list[type[Model]]:
    """Return one model for each table that holds users' data after these migrations."""
    return [
        model
        for model in _models_after(migrations)
        if model._meta.app_label not in _APPS_WITHOUT_DATA and not model._meta.proxy
    ]


def holds_data() -> bool:
    return any(model._base_manager.exists() for model in data_models(applied_migrations()))


def migrate_to_latest() -> None:
    call_command("migrate", verbosity=0, skip_checks=True)


def shape_empty_database(migrations: set[Migration]) -> None:
    """Give a database that holds no data exactly these migrations."""
    applied = applied_migrations()
    if applied - migrations:
        # Later migrations need not be reversible, so start again from nothing.
        with connection.schema_editor() as editor:
            for model in _models_after(applied):
                if not model._meta.proxy:
                    table = editor.quote_name(model._meta.db_table)
                    editor.execute(editor.sql_delete_table % {"table": table})
            MigrationRecorder(connection).flush()
    executor = MigrationExecutor(connection)
    executor.loader = MigrationLoader(connection, replace_migrations=False)
    plan = executor.migration_plan(executor.loader.graph.leaf_nodes())
    needed = [(step, back) for step, back in plan if (step.app_label, step.name) in migrations]
    executor.migrate(None, plan=needed)
