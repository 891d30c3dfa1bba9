"""Storing thousands of rows, where the ORM's care for each value would be most of the time."""

from collections.abc import Callable, Iterable, Mapping
from itertools import chain, islice
from typing import Any

from django.db import connections, models
from django.db.backends.base.base import BaseDatabaseWrapper

from labsite.orders.models.fields import QuickEncoder

BATCH = 500
# PostgreSQL's own compression takes longer over a result than all the rest of storing it.
_PREFER_LZ4 = """
SELECT set_config(name, 'lz4', true) FROM pg_settings
WHERE name = 'default_toast_compression' AND 'lz4' = ANY (enumvals)
"""


def _adapter(field: models.Field, database: BaseDatabaseWrapper) -> Callable[[Any], Any] | None:
    """None where the driver takes the value as it is."""
    if isinstance(field, models.JSONField):
        return QuickEncoder().encode
    if isinstance(field, models.DateField):
        return lambda value: field.get_db_prep_save(value, database)
    return None


def insert_rows(model: type[models.Model], rows: Iterable[Mapping[str, Any]], **same: Any) -> None:
    """All `rows` have the same keys, as "sample_id". `same` and the defaults serve for the rest.

    No query may run while `rows` is being consumed, and nothing of `save` or its signals runs.
    """
    database, rows = connections["default"], iter(rows)
    if (first := next(rows, None)) is None:
        return
    fields = {f.attname: f for f in model._meta.concrete_fields if not f.primary_key}
    if unknown := {*first, *same} - fields.keys():
        raise TypeError(f"{model.__name__} has no fields {sorted(unknown)}")
    varying = [(name, _adapter(fields[name], database)) for name in first]
    fixed = {}
    for name, field in fields.items():
        if name not in first:
            value, adapt = same.get(name, field.get_default()), _adapter(field, database)
            fixed[name] = adapt(value) if adapt else value
    ending = list(fixed.values())
    values = (
        [adapt(row[name]) if adapt else row[name] for name, adapt in varying] + ending
        for row in chain([first], rows)
    )
    columns = ", ".join(f'"{fields[name].column}"' for name in (*first, *fixed))
    target = f'"{model._meta.db_table}" ({columns})'
    with database.cursor() as cursor, database.wrap_database_errors:
        if database.vendor == "postgresql":
            cursor.execute(_PREFER_LZ4)
            with cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in values:
                    copy.write_row(row)
            return
        places = ", ".join(["%s"] * len(fields))
        while batch := list(islice(values, BATCH)):
            cursor.executemany(f"INSERT INTO {target} VALUES ({places})", batch)
