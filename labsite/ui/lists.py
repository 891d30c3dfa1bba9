from collections.abc import Mapping
from dataclasses import dataclass

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

PAGE_SIZE = 50
_SHALLOW_PAGES, _DEEPEST_PAGE = 2, 10**9


@dataclass(frozen=True)
class Listing:
    """One page of a list, for `{% column %}` and ui/pager.html."""

    page: Page
    sort: str


def sort_rows(
    request: HttpRequest, rows: QuerySet, sorts: Mapping[str, str], default: str
) -> tuple[QuerySet, str]:
    """`sorts` maps the names that `?sort=` takes to fields. A leading minus reverses one."""
    sort = request.GET.get("sort", "")
    if sort.removeprefix("-") not in sorts:
        sort = default
    direction = "-" if sort.startswith("-") else ""
    return rows.order_by(direction + sorts[sort.removeprefix("-")], f"{direction}pk"), sort


def page_number(request: HttpRequest) -> int:
    """For `get_page`, which left to itself takes page 0 for the last."""
    try:
        return min(max(int(request.GET.get("page", 1)), 1), _DEEPEST_PAGE)
    except ValueError:
        return 1


def _count_up_to(paginator: Paginator, rows: QuerySet, most: int) -> None:
    count = rows.order_by().values("pk")[: most + 1].count()
    paginator.count = min(count, most)
    paginator.has_more = count > most  # type: ignore[attr-defined]  # For ui/pager.html.


def paged(
    request: HttpRequest,
    rows: QuerySet,
    sorts: Mapping[str, str],
    default: str,
    size: int = PAGE_SIZE,
    counted_ahead: int | None = None,
) -> Listing:
    """With `counted_ahead`, no more rows than that are counted from the page's start."""
    rows, sort = sort_rows(request, rows, sorts, default)
    paginator, number = Paginator(rows, size), page_number(request)
    if counted_ahead:
        _count_up_to(paginator, rows, (number - 1) * size + counted_ahead)
    page = paginator.get_page(number)
    if page.number > _SHALLOW_PAGES:
        # Sorting whole rows only to skip them is slow, so the page is found among the keys.
        keys = rows.values_list("pk", flat=True)[page.start_index() - 1 : page.end_index()]
        page.object_list = rows.filter(pk__in=list(keys))
    return Listing(page, sort)
