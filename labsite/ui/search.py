from typing import TypeVar

from django.db.models import Q, QuerySet

from reports.models import searchable

Rows = TypeVar("Rows", bound=QuerySet)


def fold(text: str) -> str:
    return searchable(text).replace("\0", "")


def matching(query: str, field: str = "search_text") -> Q:
    """The folded text has every word of the query."""
    return Q(*((f"{field}__contains", word[:200]) for word in fold(query).split()[:10]))


def search(rows: Rows, query: str, field: str = "search_text") -> Rows:
    return rows.filter(matching(query, field))
