"""The lists behind the dashboard's figures."""

from operator import attrgetter

from django.http import Http404, HttpResponse
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.dashboard import columns, counts, progress
from labsite.dashboard.filters import Filters, TurnaroundFilters
from labsite.dashboard.turnaround import issued_orders
from labsite.dashboard.views import common
from labsite.orders.models import Order
from labsite.ui.lists import paged
from labsite.ui.tables import Column, list_page, paged_in_memory, written

_SORTS = {"customer": "customer__name", "product": "product"}


def _days(period: counts.Group) -> str:
    return " – ".join(dict.fromkeys(map(written, period.filters.values())))


@allow(*common.READERS)
def breakdown(request: Request, by: str) -> HttpResponse:
    filters = Filters(request)
    tallies = common.tallies(filters)
    if by == "limit":
        title, groups = _("Limits that fail most"), counts.by_limit(tallies)
        listed = columns.limit_columns(filters)
    else:
        if by == "period":
            title, groups = _("Over time"), counts.by_period(tallies)
            first = Column(_("Days"), _days, "nowrap")
        elif by in common.DIMENSION_LABELS:
            label, heading = common.DIMENSION_LABELS[by]
            title, groups = str(heading), counts.by_dimension(tallies, filters, by)[0]
            first = columns.name_column(filters, label)
        else:
            raise Http404
        listed = columns.group_columns(filters, counts.shown_verdicts(counts.whole(groups)), first)
    listing = paged_in_memory(request, groups, listed)
    return list_page(request, f"by-{by}", listed, listing, title=title, filters=filters)


@allow(*common.READERS)
def waiting(request: Request) -> HttpResponse:
    sorts = _SORTS | {"order": "pk", "since": "submitted_at"}
    listing = paged(request, common.waiting_orders(request.user), sorts, "since")
    words = {"title": _("Waiting for approval"), "empty": _("Nothing waits for approval.")}
    return list_page(request, "waiting", columns.waiting_columns(), listing, **words)


@allow(*common.READERS)
def in_progress(request: Request) -> HttpResponse:
    orders, title = progress.unfinished(request.user), _("Work in progress")
    for kind, (name, condition) in progress.pressing().items():
        if kind in request.GET:
            orders, title = orders.filter(condition), name
    sorts = _SORTS | {"order": "pk", "due": "deadline", "assignee": "assignee__full_name"}
    listing = paged(request, orders, sorts, "due")
    empty = _("There are no such orders.")
    return list_page(request, "in-progress", progress.columns(), listing, title=title, empty=empty)


@allow(*common.READERS)
def lots(request: Request) -> HttpResponse:
    filters = Filters(request)
    sorts = _SORTS | {"order": "order_id", "day": "tested_on"}
    listing = paged(request, common.failed_lots(filters), sorts, "-day")
    title = _("Lots whose products differ too much")
    return list_page(request, "lots", columns.lot_columns(), listing, title=title, filters=filters)


@allow(*common.READERS)
def turnaround(request: Request) -> HttpResponse:
    filters = TurnaroundFilters(request)
    sorts = _SORTS | {
        "order": "pk",
        "received": "received_on",
        "issued": "issued_at",
        "days": "days_taken",
    }
    listed = [
        Column(_("order"), attrgetter("number"), "nowrap", "order", Order.get_absolute_url),
        columns.customer_column("customer"),
        columns.product_column("product"),
        columns.method_column(),
        Column(_("samples received on"), attrgetter("received_on"), "nowrap", "received"),
        Column(_("First protocol issued"), attrgetter("issued_at"), "nowrap", "issued"),
        Column(_("Days taken"), attrgetter("days_taken"), "num", "days"),
    ]
    orders = issued_orders(filters).select_related("customer")
    orders = orders.only(*columns.OF_ORDER, "received_on", "issued_at", "days_taken")
    listing = paged(request, orders, sorts, "-issued")
    title = _("Turnaround time")
    return list_page(request, "turnaround", listed, listing, title=title, filters=filters)
