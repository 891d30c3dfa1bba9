from typing import Any

from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from labsite.accounts.access import Request
from labsite.accounts.models import Role
from labsite.dashboard.filters import Filters
from labsite.dashboard.models import Batch, Series, Tally
from labsite.ui.table import Table

READERS = (Role.MANAGER, Role.ADMINISTRATOR)
# What one group is called, and what all are.
DIMENSION_LABELS = {
    "product": (_("product"), _("Products")),
    "customer": (_("customer"), _("Customers")),
    "method": (_("method"), _("Methods")),
    "instrument": (_("instrument"), _("Instruments")),
    "technician": (_("technician"), _("Technicians")),
    "limit": (_("Characteristic"), _("Characteristics")),
}


def list_page(
    request: Request,
    name: str,
    table: Table,
    filters: Filters | None = None,
    template: str = "dashboard/list.html",
    **context: Any,
) -> HttpResponse:
    """The page; or with `?export=xlsx` or `csv`, all its rows as the file `name`."""
    table.filters = filters
    if filters:
        table.empty_text = _("Nothing fits the filters. Try a longer period.")
    context |= {"table": table, "filters": filters, "is_reader": request.user.role in READERS}
    return table.export(name) or render(request, template, context)


def tallies(filters: Filters) -> QuerySet:
    return filters.up_to_date(filters.narrow(Tally.objects.visible_to(filters.user)))


def with_order_number(rows: QuerySet, *others: str) -> QuerySet:
    """Of the order and of the `others`, as "customer__name", nothing else is read."""
    own = (field.name for field in rows.model._meta.concrete_fields)
    joined = (name.partition("__")[0] for name in others)
    return rows.select_related("order", *joined).only(
        *own, "order__number", "order__state", "order__purpose", *others
    )


def failed_lots(filters: Filters) -> QuerySet:
    lots = Batch.objects.visible_to(filters.user).exclude(failed_together="")
    return filters.up_to_date(filters.narrow(lots))


def tested_series(filters: Filters) -> QuerySet:
    """Those with a batch in the period."""
    batches = filters.narrow(Batch.objects.visible_to(filters.user))
    series = Series.objects.visible_to(filters.user)
    series = series.filter(Exists(batches.filter(series=OuterRef("pk"))))
    own = (field.name for field in Series._meta.concrete_fields)
    return series.select_related("customer").only(*own, "customer__name")
