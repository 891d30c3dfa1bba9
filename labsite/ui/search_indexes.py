"""Trigram indexes, by which PostgreSQL finds a part of a word without reading every row."""

import logging
from typing import Any

from django.db import DatabaseError, connections, transaction

logger = logging.getLogger(__name__)

TABLES = ("audit_event", "orders_order", "orders_sample", "reports_protocol")


def after_migrate(*, using: str, **kwargs: Any) -> None:
    """Not a migration: a server may lack the extension today, and be given it later."""
    connection = connections[using]
    if connection.vendor != "postgresql":
        return
    present = connection.introspection.table_names()
    try:
        with transaction.atomic(using), connection.cursor() as cursor:
            cursor.execute("CREATE EXTENSION IF NOT EXISTS pg_trgm")
            for table in filter(present.__contains__, TABLES):
                cursor.execute(
                    f"CREATE INDEX IF NOT EXISTS {table}_trigrams "
                    f"ON {table} USING gin (search_text gin_trgm_ops)"
                )
    except DatabaseError as error:
        logger.warning("Searches will read every row, since pg_trgm cannot be used: %s", error)
