"""A list is described once, by its columns, and is then shown, sorted and exported."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from operator import attrgetter
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.html import conditional_escape, format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from labsite.accounts.access import Request
from labsite.ui.lists import PAGE_SIZE, Listing, page_number
from labsite.ui.spreadsheets import export_asked, spreadsheet
from labsite.ui.templatetags import ui
from labsite.ui.verdicts import verdict_name
from reports.formatting import sentence

# An export is made within the request. A longer list goes out a period at a time.
EXPORT_ROWS = 50_000


def written(value: Any) -> str:
    if isinstance(value, date):
        return ui.moment(value) if isinstance(value, datetime) else ui.day(value)
    if isinstance(value, int):
        return f"{value:,}".replace(",", "\u202f")
    return str(value or "—")


@dataclass(frozen=True)
class Column:
    """`value` is what a spreadsheet gets, and what the page shows unless there is `show`.

    `sort` is its name in `?sort=`. With `css` None, it is for spreadsheets only.
    """

    label: Any
    value: Callable[[Any], Any]
    css: str | None = "text"
    sort: str = ""
    href: Callable[[Any], str] | None = None
    show: Callable[[Any], str] | None = None

    @property
    def heading(self) -> str:
        """With a capital, unless it is a symbol: x is not X."""
        return sentence(str(self.label))

    def cell(self, row: Any) -> SafeString:
        text = self.show(row) if self.show else written(self.value(row))
        if self.href and (href := self.href(row)):
            return format_html('<a href="{}">{}</a>', href, text)
        return conditional_escape(text)


def verdict_column(
    label: Any, sort: str = "", of: Callable[[Any], str] = attrgetter("verdict")
) -> Column:
    return Column(
        label,
        lambda row: verdict_name(of(row)),
        "",
        sort,
        show=lambda row: ui.verdict(of(row)),
    )


@dataclass(frozen=True)
class Table:
    """For dashboard/table.html."""

    columns: Sequence[Column]
    rows: Iterable[Any]

    def head(self) -> list[Column]:
        return [column for column in self.columns if column.css is not None]

    def body(self) -> list[SafeString]:
        # Not a loop in the template, which takes several times as long over a page of cells.
        head = self.head()
        starts = [format_html('<td class="{}" data-label="{}">', c.css, c.heading) for c in head]
        return [
            SafeString(
                "".join(f"{at}{c.cell(row)}</td>" for at, c in zip(starts, head, strict=True))
            )
            for row in self.rows
        ]


def paged_in_memory(request: Request, rows: Sequence[Any], columns: Sequence[Column]) -> Listing:
    """With no `?sort=`, the rows keep their order."""
    sort = request.GET.get("sort", "")
    for column in columns:
        if column.sort and column.sort == sort.removeprefix("-"):
            rows = sorted(rows, key=column.value, reverse=sort.startswith("-"))
    return Listing(Paginator(rows, PAGE_SIZE).get_page(page_number(request)), sort)


def exported(
    request: Request, name: str, columns: Sequence[Column], rows: Iterable[Any], count: int
) -> HttpResponse:
    if count > EXPORT_ROWS:
        text = _("One file takes up to %(rows)s rows. Choose a shorter period.")
        messages.error(request, text % {"rows": written(EXPORT_ROWS)})
        query = request.GET.copy()
        del query["export"]
        return redirect(f"{request.path}?{query.urlencode()}")
    lines = ([column.value(row) for column in columns] for row in rows)
    return spreadsheet(name, request.GET["export"], [column.heading for column in columns], lines)


def list_page(
    request: Request,
    name: str,
    columns: Sequence[Column],
    listing: Listing,
    template: str = "dashboard/list.html",
    **context: Any,
) -> HttpResponse:
    """The page; or with `?export=xlsx` or `csv`, every page of it as a file."""
    paginator = listing.page.paginator
    if export_asked(request, context.get("filters")):
        return exported(request, name, columns, paginator.object_list, paginator.count)
    context |= {"listing": listing, "table": Table(columns, listing.page)}
    return render(request, template, context)
