"""A table as lines of JSON, the same from any database: the column names, then the rows."""

import base64
import json
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from itertools import islice
from typing import IO, Any

from django.core.management.color import no_style
from django.db import connection
from django.db.models import Field, JSONField, Model
from django.utils.duration import duration_iso_string

_BATCH_ROWS = 2000


@contextmanager
def snapshot() -> Iterator[None]:
    """Read the database as it is at this moment, without holding up any writer."""
    # Not `atomic`, which on SQLite is set to take the write lock.
    frozen = " ISOLATION LEVEL REPEATABLE READ" if connection.vendor == "postgresql" else ""
    with connection.cursor() as cursor:
        cursor.execute(f"BEGIN{frozen}")
        try:
            connection.introspection.table_names(cursor)  # the first read fixes the moment
            yield
        finally:
            cursor.execute("ROLLBACK")


def dump_table(model: type[Model], file: IO[bytes]) -> int:
    names = [field.attname for field in model._meta.local_concrete_fields]
    file.write(_line(names))
    count = 0
    for row in model._base_manager.order_by("pk").values_list(*names).iterator(_BATCH_ROWS):
        file.write(_line(row))
        count += 1
    return count


def _line(values: Any) -> bytes:
    return json.dumps(values, default=_as_text, separators=(",", ":")).encode() + b"\n"


def _as_text(value: object) -> str:
    """Write what JSON has no type for, as its field's `to_python` reads it."""
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return duration_iso_string(value) if isinstance(value, timedelta) else str(value)


def load_table(model: type[Model], file: IO[bytes]) -> None:
    """Insert rows as they are: `bulk_create` would stamp them with today's date."""
    by_name = {field.attname: field for field in model._meta.local_concrete_fields}
    fields = [by_name[name] for name in json.loads(file.readline())]
    quote = connection.ops.quote_name
    columns = ", ".join(quote(str(field.column)) for field in fields)
    places = ", ".join(["%s"] * len(fields))
    insert = f"INSERT INTO {quote(model._meta.db_table)} ({columns}) VALUES ({places})"
    with connection.cursor() as cursor:
        while lines := list(islice(file, _BATCH_ROWS)):
            rows = [list(map(_for_database, fields, json.loads(line))) for line in lines]
            cursor.executemany(insert, rows)
        for statement in connection.ops.sequence_reset_sql(no_style(), [model]):
            cursor.execute(statement)


def _for_database(field: "Field[Any, Any]", value: Any) -> Any:
    if value is None:
        is_json_null = isinstance(field, JSONField) and not field.null
        return "null" if is_json_null else None
    if connection.vendor == "postgresql":
        value = _without_nul(value)
    return field.get_db_prep_save(field.to_python(value), connection)


def _without_nul(value: Any) -> Any:
    """SQLite keeps NUL characters, which PostgreSQL cannot."""
    if isinstance(value, dict):
        return {_without_nul(key): _without_nul(inner) for key, inner in value.items()}
    if isinstance(value, list):
        return [_without_nul(inner) for inner in value]
    return value.replace("\0", "\N{REPLACEMENT CHARACTER}") if isinstance(value, str) else value
