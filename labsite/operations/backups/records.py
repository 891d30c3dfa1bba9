"""A table as lines of JSON that read the same from SQLite and from PostgreSQL."""

import base64
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, time
from itertools import islice
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import connection, models, transaction
from django.db.models.functions import Cast

BATCH = 200
# Nobody stays logged in or locked out, and no worker stays alive, through a restore.
PASSING = {
    "django_session",
    "jobs_heartbeat",
    "axes_accessattempt",
    "axes_accessattemptexpiration",
    "axes_accessfailurelog",
    "axes_accesslog",
}


class _Encoder(DjangoJSONEncoder):
    def default(self, value: Any) -> Any:
        if isinstance(value, bytes | memoryview):
            return base64.b64encode(value).decode()
        # Django's own encoder drops the microseconds.
        return value.isoformat() if isinstance(value, date | time) else super().default(value)


@contextmanager
def one_moment() -> Iterator[None]:
    """All that is read inside is of one moment, and no writer has to wait for it."""
    if connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
        return
    # `atomic` would take SQLite's write lock.
    with connection.cursor() as cursor:
        cursor.execute("BEGIN DEFERRED")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def fields_of(model: type[models.Model]) -> dict[str, models.Field]:
    fields = model._meta.local_concrete_fields
    return {str(field.column): field for field in fields if not field.generated}


def lines_of(model: type[models.Model]) -> Iterator[bytes]:
    # As text, JSON's null stays apart from SQL's, and megabytes of spectra need no parsing.
    columns = [
        Cast(field.attname, models.TextField())
        if isinstance(field, models.JSONField)
        else field.attname
        for field in fields_of(model).values()
    ]
    encoder = _Encoder(ensure_ascii=False, separators=(",", ":"))
    for row in model._base_manager.order_by("pk").values_list(*columns).iterator(BATCH):
        yield f"{encoder.encode(row)}\n".encode()


def load(model: type[models.Model], columns: list[str], lines: Iterable[bytes]) -> None:
    """Fill a table by SQL, since saving a model would stamp today on its `auto_now` fields."""
    fields = [fields_of(model)[column] for column in columns]
    quoted = connection.ops.quote_name
    table = quoted(model._meta.db_table)
    places = ", ".join(["%s"] * len(columns))
    insert = f"INSERT INTO {table} ({', '.join(map(quoted, columns))}) VALUES ({places})"
    rows = ([_stored(*pair) for pair in zip(fields, json.loads(x), strict=True)] for x in lines)
    with connection.cursor() as cursor:
        # A migration may have put in rows of its own.
        cursor.execute(f"DELETE FROM {table}")
        while batch := list(islice(rows, BATCH)):
            cursor.executemany(insert, batch)


def _stored(field: models.Field, value: Any) -> Any:
    if value is None:
        return None
    if isinstance(field, models.JSONField):
        return field.get_db_prep_value(json.loads(value), connection)
    return field.get_db_prep_save(field.to_python(value), connection)


def last_key(model: type[models.Model]) -> int | None:
    """The highest key ever given. The trail names records by key, so none is given again."""
    if not (key := model._meta.auto_field):
        return None
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            sql = "SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s))"
            cursor.execute(sql, [connection.ops.quote_name(table), key.column])
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [table])
        counted = cursor.fetchone()[0]
    highest = model._base_manager.aggregate(key=models.Max("pk"))["key"]
    return max(counted or 0, highest or 0) or None


def set_last_key(model: type[models.Model], value: int) -> None:
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            sql = "SELECT setval(pg_get_serial_sequence(%s, %s), %s)"
            cursor.execute(sql, [connection.ops.quote_name(table), model._meta.pk.column, value])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence VALUES (%s, %s)", [table, value])
