from typing import TypeVar

from django.db.models import Q, QuerySet

from reports.models import searchable

Rows = TypeVar("Rows", bound=QuerySet)
_FEW = 500


def fold(text: str) -> str:
    return searchable(text).replace("\0", "")


def matching(query: str, field: str = "search_text") -> Q:
    """The folded text has every word of the query."""
    return Q(*((f"{field}__contains", word[:200]) for word in fold(query).split()[:10]))


def search(rows: Rows, query: str, field: str = "search_text") -> Rows:
    return rows.filter(matching(query, field))


def keys_found(rows: QuerySet, query: str, key: str) -> list[int] | QuerySet:
    """For `__in`. A list if they are few: beside a subquery, an OR can use no index."""
    found = search(rows, query).order_by().values_list(key, flat=True)
    first = list(found[:_FEW])
    return first if len(first) < _FEW else found


def name_key(name: str) -> str:
    """Names that differ only by case or by the number of spaces are one."""
    return " ".join(fold(name).split())
