"""The lists behind the dashboard's figures."""

from collections.abc import Callable

from django.http import Http404, HttpResponse
from django.utils.html import format_html
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.dashboard import columns, counts, progress
from labsite.dashboard.filters import Filters, TurnaroundFilters
from labsite.dashboard.models import Batch
from labsite.dashboard.turnaround import BANDS, Turnaround, issued_orders
from labsite.dashboard.views import common
from labsite.orders.models import Order
from labsite.orders.summaries.columns import beyond, day_column
from labsite.orders.summaries.naming import characteristic_of, figure_name, limits_in
from labsite.ui.addresses import address
from labsite.ui.columns import Column, DateColumn, NumberColumn, VerdictColumn, written
from labsite.ui.table import Table


def _days(period: counts.Group) -> str:
    return " – ".join(dict.fromkeys(map(written, period.filters.values())))


@allow(*common.READERS)
def breakdown(request: Request, by: str) -> HttpResponse:
    if by != "period" and by not in common.DIMENSION_LABELS:
        raise Http404
    filters = Filters(request)
    tallies = common.tallies(filters)
    label, title = common.DIMENSION_LABELS.get(by, (_("Days"), _("Over time")))
    if by == "period":
        groups, first = counts.by_period(tallies), Column(label, _days, css="nowrap")
    elif by == "limit":
        title, groups = _("Limits that fail most"), counts.by_limit(tallies)
        first = columns.name_column(filters, label, "samples", order_by=True)
    else:
        groups = counts.by_dimension(tallies, by)[0]
        first = columns.name_column(filters, label, order_by=True)
    verdicts = [] if by == "limit" else counts.shown_verdicts(counts.whole(groups))
    listed = {"name": first, **columns.count_columns(filters, verdicts)}
    table = Table(groups, request, columns=listed)
    return common.list_page(request, f"by-{by}", table, filters, title=title)


def _of_orders(link: Callable[[Order], str] | bool = True) -> dict[str, Column]:
    number = Column(_("order"), "number", order_by="pk", link=link, css="nowrap")
    return {"order": number, **columns.product_columns()}


@allow(*common.READERS)
def waiting(request: Request) -> HttpResponse:
    listed = _of_orders(lambda order: address("orders:review", order.pk)) | {
        "method": columns.method_column(visible=False),
        "verdict": VerdictColumn(_("verdict"), "calculation__shown_verdict"),
        "by": Column(_("submitted by"), "submitted_by__full_name"),
        "since": DateColumn(_("Waiting since"), "submitted_at", order_by=True, with_time=True),
    }
    orders, empty = progress.submitted(request.user), _("Nothing waits for approval.")
    table = Table(orders, request, columns=listed, order_by="since", empty_text=empty)
    return common.list_page(request, "waiting", table, title=_("Waiting for approval"))


def _due(order: Order) -> str:
    if not (late := order.days_late):
        return written(order.due_on)
    words = _("%(days)s d late") % {"days": late}
    return format_html('{} <span class="tag error">{}</span>', written(order.due_on), words)


@allow(*common.READERS)
def in_progress(request: Request) -> HttpResponse:
    orders, title = progress.unfinished(request.user), _("Work in progress")
    for kind, (name, condition) in progress.pressing().items():
        if kind in request.GET:
            orders, title = orders.filter(condition), name
    listed = _of_orders() | {
        "state": Column(_("state"), "get_state_display", css="nowrap"),
        "assignee": Column(_("assignee"), "assignee__full_name", order_by=True),
        "due": DateColumn(_("due on"), "due_on", order_by="deadline", show=_due),
    }
    empty = _("There are no such orders.")
    table = Table(orders, request, columns=listed, order_by="due", empty_text=empty)
    return common.list_page(request, "in-progress", table, title=title)


def _lot_failures(lot: Batch) -> str:
    spreads = {key: lot.figures[key] for key in limits_in(lot.failed_together)}
    return "; ".join(
        f"{figure_name(key)}: "
        + beyond(characteristic_of(key).decimals, spread["most"], spread["lower"], spread["upper"])
        for key, spread in spreads.items()
    )


@allow(*common.READERS)
def lots(request: Request) -> HttpResponse:
    filters = Filters(request)
    listed = {
        "day": day_column(),
        **columns.order_columns(),
        **columns.product_columns(),
        "name": Column(_("batch")),
        "verdict": VerdictColumn(_("verdict")),
        "beyond": Column(_("Beyond limits"), _lot_failures),
    }
    found = common.with_order_number(common.failed_lots(filters), "customer__name")
    return common.list_page(
        request,
        "lots",
        Table(found, request, columns=listed, order_by="-day"),
        filters,
        title=_("Lots whose products differ too much"),
        about=_("Such a lot does not conform even if each of its products does."),
    )


@allow(*common.READERS)
def turnaround(request: Request) -> HttpResponse:
    filters = TurnaroundFilters(request)
    listed = _of_orders() | {
        "method": columns.method_column(),
        "received": DateColumn(_("samples received on"), "received_on", order_by=True),
        "issued": DateColumn(
            _("First protocol issued"), "issued_at", order_by=True, with_time=True
        ),
        "days": NumberColumn(_("Days taken"), "days_taken", order_by=True),
    }
    every = issued_orders(filters)
    orders = filters.narrow(every, ("least", "most")).select_related("customer")
    orders = orders.only(*progress.OF_ORDER, "received_on", "issued_at", "days_taken")
    found = Turnaround.of(every)
    bands = [
        {
            "days": f"{least}–{most}" if most else f"≥ {least}",
            "count": written(found.count(least, most)),
            "href": filters.link("turnaround", least=least, most=most),
        }
        for least, most in BANDS
    ]
    return common.list_page(
        request,
        "turnaround",
        Table(orders, request, columns=listed, order_by="-issued"),
        filters,
        "dashboard/turnaround.html",
        title=_("Turnaround time"),
        about=_("Calendar days from receipt of the samples to the first protocol."),
        bands=bands if found.count() else [],
    )
