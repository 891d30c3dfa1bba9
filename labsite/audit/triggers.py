"""The database itself refuses to change the trail, whatever code asks."""

from pathlib import PurePath
from typing import Any

from django.db import connections
from django.db.backends.base.base import BaseDatabaseWrapper

TABLE = "audit_event"
REFUSAL = "The audit trail is never changed"


def _sqlite(flushed: bool) -> list[str]:
    # SQLite has no TRUNCATE, so Django flushes it by DELETE.
    return [
        f"CREATE TRIGGER IF NOT EXISTS {TABLE}_no_{verb.lower()} BEFORE {verb} ON {TABLE} "
        f"BEGIN SELECT RAISE(ABORT, '{REFUSAL}'); END"
        for verb in (["UPDATE"] if flushed else ["UPDATE", "DELETE"])
    ]


def _postgresql(flushed: bool) -> list[str]:
    # An empty table may be truncated: a restore may start so.
    function = (
        f"CREATE OR REPLACE FUNCTION {TABLE}_refuse() RETURNS trigger LANGUAGE plpgsql AS $$ "
        f"BEGIN IF EXISTS (SELECT FROM {TABLE}) THEN RAISE '{REFUSAL}' "
        "USING ERRCODE = 'restrict_violation'; END IF; RETURN NULL; END $$"
    )
    triggers = [("no_change", "UPDATE OR DELETE", "ROW")]
    if not flushed:
        triggers.append(("no_truncate", "TRUNCATE", "STATEMENT"))
    return [function] + [
        f"CREATE OR REPLACE TRIGGER {TABLE}_{name} BEFORE {verbs} ON {TABLE} "
        f"FOR EACH {each} EXECUTE FUNCTION {TABLE}_refuse()"
        for name, verbs, each in triggers
    ]


def install(connection: BaseDatabaseWrapper, *, flushed: bool) -> None:
    """Make the triggers. `flushed` leaves out the one that would stop the tests' flush."""
    statements = {"sqlite": _sqlite, "postgresql": _postgresql}[connection.vendor](flushed)
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def after_migrate(*, using: str, **kwargs: Any) -> None:
    """Install the triggers again, since SQLite drops them when a migration remakes the table."""
    connection = connections[using]
    if TABLE in connection.introspection.table_names():
        # The names that Django gives to its test databases.
        name = PurePath(connection.settings_dict["NAME"]).name
        install(connection, flushed=name.startswith(("test_", "file:memorydb_")))
