"""The list of orders, which is the technician's queue."""

import re
from collections.abc import Iterator
from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Coalesce
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF
from labsite.orders.forms.filters import OrderFilters
from labsite.orders.models import Order, Sample, State, Upload, UploadState
from labsite.orders.models.evaluation import OF_SHOWN_VERDICT
from labsite.orders.results.stored import LAPSED
from labsite.ui.lists import paged, sort_rows
from labsite.ui.spreadsheets import export_asked, spreadsheet
from labsite.ui.verdicts import verdict_name
from labsite.ui.words import spell

_SORTS = {
    "number": "pk",
    "customer": "customer__name",
    "product": "product",
    "received": "received_on",
    "due": "due",
    "assignee": "assignee__full_name",
    "state": "state",
}
_SHOWN = (
    *("number", "product", "batch", "method", "return_reason"),
    *("received_on", "due_on", "issued_at", "customer__name", "assignee__full_name"),
    *OF_SHOWN_VERDICT,
)
# A scanner types K as Л while the keyboard is in Russian.
_CODE = re.compile(r"[KКЛ]([0-9]{1,15})-([0-9]{1,9})(?:-.+)?", re.IGNORECASE)
ROUTINE_SHOWN = 6
_ROUTINE_LOOKED_AT = 200


def _routine(orders: QuerySet[Order]) -> list[dict[str, Any]]:
    """The last order of each customer and product lately worked on."""
    latest: dict[tuple[int, str, str], Any] = {}
    recent = orders.exclude(state=State.CANCELLED).filter(customer__is_active=True)
    brief = recent.values("pk", "customer", "customer__name", "product", "method").order_by("-pk")
    for order in brief[:_ROUTINE_LOOKED_AT]:
        latest.setdefault((order["customer"], order["method"], order["product"]), order)
    return list(latest.values())[:ROUTINE_SHOWN]


def _exported(orders: QuerySet[Order]) -> Iterator[list[Any]]:
    for order in orders.iterator():
        yield [
            *(order.number, order.customer.name, order.product, order.batch),
            spell(order.standard.designation),
            *(order.received_on, order.calculation.sample_count, order.get_state_display()),
            "" if order.state in LAPSED else verdict_name(order.calculation.shown_verdict),
            *(order.due_on, str(order.assignee or "")),
        ]


def _labelled(request: Request) -> Sample | None:
    """The sample whose label was scanned or typed into the search."""
    if code := _CODE.fullmatch(request.GET.get("q", "").strip()):
        samples = Sample.objects.visible_to(request.user)
        return samples.filter(order=code[1], number=code[2]).first()
    return None


@allow(*STAFF)
def queue(request: Request) -> HttpResponse:
    if sample := _labelled(request):
        return redirect(sample)
    visible = Order.objects.visible_to(request.user)
    # A search is for any order; without one the page is the queue.
    filters = OrderFilters({"state": "all" if "q" in request.GET else "open", **request.GET.dict()})
    orders = filters.apply(visible).select_related("customer", "calculation", "assignee")
    # With no date, an order comes last on either database.
    orders = orders.alias(due=Coalesce("due_on", date.max))
    orders = orders.only(*_SHOWN)
    if kind := export_asked(request, filters):
        header = [_("number"), _("customer"), _("product"), _("batch"), _("method")]
        header += [
            _("Received"),
            _("Samples"),
            _("state"),
            _("Verdict"),
            _("due on"),
            _("assignee"),
        ]
        rows = _exported(sort_rows(request, orders, _SORTS, "-number")[0])
        return spreadsheet("orders", kind, list(map(capfirst, header)), rows)
    context = {
        "filters": filters,
        "listing": paged(request, orders, _SORTS, "-number"),
        "routine": _routine(visible) if request.user.is_tester else [],
        "in_inbox": Upload.objects.visible_to(request.user).filter(state=UploadState.INBOX).count(),
    }
    return render(request, "orders/queue.html", context)
