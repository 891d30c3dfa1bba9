"""The site's one table: described by its columns, then sorted, paged, shown and exported."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from html import escape
from itertools import islice
from typing import Any

import django_tables2
from django.contrib import messages
from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django_tables2.utils import signature

from labsite.ui.columns import Column, reader, written
from labsite.ui.filters import FilterSet
from labsite.ui.spreadsheets import distinct, spreadsheet

PAGE_SIZE = 50
# An export is made within the request. A longer list goes out a period at a time.
EXPORT_ROWS = 50_000
_SHALLOW_PAGES, _DEEPEST_PAGE = 2, 10**9
_BATCH = 1000


def _markup(content: Any) -> str:
    return content if isinstance(content, SafeString) else escape(str(content))


class Table(django_tables2.Table):
    """`{{ table }}` draws it. With a request it is sorted by `?sort=` and paged by `?page=`.

    `rows` are a queryset, any other iterable, or a `FilterSet`. Cells are joined here: the
    library's own rows and templates take many times as long, which benchmarks/table.py measures.
    """

    # None shows every row.
    page_size: int | None = PAGE_SIZE
    # No more rows than this are counted from the page's start. For lists that grow for ever.
    counted_ahead: int | None = None
    # How many rows there are, where that is known more cheaply than by counting them.
    known_count: int | None = None
    # What a screen reader calls the table.
    label: Any = ""
    empty_icon = "inbox"

    def __init__(
        self,
        rows: Any,
        request: HttpRequest | None = None,
        *,
        columns: Mapping[str, Column] | None = None,
        context: Mapping[str, Any] | None = None,
        order_by: str | None = None,
        **kwargs: Any,
    ) -> None:
        for name in {"page_size", "counted_ahead", "label", "empty_icon"} & set(kwargs):
            setattr(self, name, kwargs.pop(name))
        self.filters = rows if isinstance(rows, FilterSet) else None
        self.request, self.context = request, context or {}
        super().__init__(
            rows.qs if self.filters else rows,
            order_by=(),
            extra_columns=columns and columns.items(),
            **kwargs,
        )
        asked = request.GET.get(self.prefixed_order_by_field, "") if request else ""
        sortable = {column.name for column in self.columns.iterorderable()}
        wanted = (asked, order_by or "", *(self._meta.order_by or ()))
        self.sort = next((str(one) for one in wanted if one.removeprefix("-") in sortable), "")
        if self.sort:
            self._sort()

    def _sort(self) -> None:
        name, is_descending = self.sort.removeprefix("-"), self.sort.startswith("-")
        if isinstance(self.data.data, QuerySet):
            self.order_by = self.sort
            # Rows that tie must not change places between pages.
            rows = self.data.data
            if not isinstance(rows.query.group_by, tuple):
                self.data.data = rows.order_by(
                    *rows.query.order_by, "-pk" if is_descending else "pk"
                )
            return
        column = self.columns[name].column
        keys = [reader(key) for key in column.order_by or [column.source or name]]
        self.data.data.sort(
            key=lambda row: [((value := key(row)) is None, value) for key in keys],
            reverse=is_descending,
        )

    @cached_property
    def page(self) -> Page | None:
        if not (self.request and self.page_size):
            return None
        try:
            number = min(max(int(self.request.GET[self.prefixed_page_field]), 1), _DEEPEST_PAGE)
        except (KeyError, ValueError):
            number = 1
        rows = self.data.data
        paginator: Any = Paginator(rows, self.page_size)
        is_stored = isinstance(rows, QuerySet)
        if self.known_count is not None:
            paginator.count = self.known_count
        elif is_stored and self.counted_ahead:
            most = (number - 1) * self.page_size + self.counted_ahead
            count = rows.order_by().values("pk")[: most + 1].count()
            paginator.count, paginator.has_more = min(count, most), count > most
        page: Page = paginator.get_page(number)
        if (
            is_stored
            and page.number > _SHALLOW_PAGES
            and not isinstance(rows.query.group_by, tuple)
        ):
            # Sorting whole rows only to skip them is slow, so the page is found among the keys.
            keys = rows.values_list("pk", flat=True)[page.start_index() - 1 : page.end_index()]
            page.object_list = rows.filter(pk__in=list(keys))
        return page

    @cached_property
    def records(self) -> list[Any]:
        """The rows that are shown."""
        return list(self.prepare(list(self.data.data if self.page is None else self.page)))

    def prepare(self, records: list[Any]) -> Iterable[Any]:
        """Override it to fetch what a whole page's cells need, or to wrap its records."""
        return records

    def __bool__(self) -> bool:
        return bool(self.records)

    def __str__(self) -> SafeString:
        # Called from a template, a cell that misses a record would empty the table in silence.
        parts = {"head": self.head(), "body": self.body()} if self else {}
        return SafeString(render_to_string("ui/table.html", {"table": self, **parts}))

    def _address(self, **values: Any) -> str:
        assert self.request
        query = self.request.GET.copy()
        query.pop(self.prefixed_page_field, None)
        for name, value in values.items():
            query[self.prefix + name] = str(value)
        return f"?{query.urlencode()}"

    def previous_url(self) -> str:
        page = self.page
        return self._address(page=page.number - 1) if page and page.has_previous() else ""

    def next_url(self) -> str:
        page = self.page
        return self._address(page=page.number + 1) if page and page.has_next() else ""

    def head(self) -> SafeString:
        cells = []
        for bound in self.columns:
            name, column = bound.name, bound.column
            heading, order = column.heading(), ""
            if column.orderable and self.request:
                following = f"-{name}" if self.sort == name else name
                heading = f'<a href="{escape(self._address(sort=following))}">{heading}</a>'
                now = {name: "ascending", f"-{name}": "descending"}.get(self.sort, "none")
                order = f' aria-sort="{now}"'
            cell = f'<th scope="col" class="{column.css}"{order}>{heading}</th>'
            cells.append(cell if heading else "<td></td>")
        return SafeString("".join(cells))

    def _content_drawer(self, bound: Any) -> Callable[[Any], Any]:
        """The table's `render_NAME`, which takes `record` or `value`; or else the column's own."""
        method = getattr(self, f"render_{bound.name}", None)
        if method is None:
            return bound.column.drawer(bound.name, self)
        if "value" not in signature(method)[0]:
            return lambda record: method(record=record)
        read = reader(bound.column.source or bound.name)
        return lambda record: method(value=read(record))

    def _cell_drawer(self, bound: Any, leads_row: bool) -> Callable[[Any], str]:
        column, draw = bound.column, self._content_drawer(bound)
        href, under = column.href, column.under and reader(column.under)
        label = "" if column.hides_label or leads_row else escape(column.header)
        start = f'<td class="{column.css}"' + (f' data-label="{label}">' if label else ">")
        link = '<a class="row-link"' if leads_row else "<a"

        def cell(record: Any) -> str:
            content = draw(record)
            content = "—" if content is None else _markup(content)
            if href and (url := href(record)):
                content = f'{link} href="{escape(url)}">{content}</a>'
            if under and (note := under(record)):
                return f'{start}{content} <small class="under">{_markup(note)}</small></td>'
            return f"{start}{content}</td>"

        return cell

    def row_class(self, record: Any) -> str:
        """Override it to mark rows, as "retired" greys one."""
        return ""

    def body(self) -> SafeString:
        shown = list(self.columns)
        leading = next((bound for bound in shown if bound.column.href), None)
        drawers = [self._cell_drawer(bound, bound is leading) for bound in shown]
        lines = []
        for record in self.records:
            cells = "".join([draw(record) for draw in drawers])
            css = ("linked " if 'class="row-link"' in cells else "") + self.row_class(record)
            lines.append(f'<tr class="{escape(css.strip())}">{cells}</tr>')
        return SafeString("\n".join(lines))

    def as_values(self, exclude_columns: Any = None) -> Iterable[list[Any]]:
        """The headings, and then the values of every page's rows, hidden columns included."""
        columns = [
            bound
            for bound in self.columns.iterall()
            if not bound.column.exclude_from_export and bound.name not in (exclude_columns or ())
        ]
        yield [bound.column.header for bound in columns]
        readers = [(one.column, reader(one.column.source or one.name)) for one in columns]
        rows = self.data.data
        rest = rows.iterator(_BATCH) if isinstance(rows, QuerySet) else iter(rows)
        while batch := list(islice(rest, _BATCH)):
            for record in self.prepare(batch):
                yield [column.value(read(record)) for column, read in readers]

    def export(self, name: str) -> HttpResponse | None:
        """The file that `?export=xlsx` or `csv` asks for, or None if the page is to be shown."""
        assert self.request
        kind, rows = self.request.GET.get("export"), self.data.data
        # The empty file of a mistyped filter would pass for an answer.
        if not kind or (self.filters and not self.filters.is_valid()):
            return None
        if (rows.count() if isinstance(rows, QuerySet) else len(rows)) > EXPORT_ROWS:
            text = _("One file takes up to %(rows)s rows. Choose a shorter period.")
            messages.error(self.request, text % {"rows": written(EXPORT_ROWS)})
            query = self.request.GET.copy()
            del query["export"]
            return redirect(f"{self.request.path}?{query.urlencode()}")
        lines = iter(self.as_values())
        return spreadsheet(name, kind, distinct(next(lines)), lines)
