"""The list of orders, which is the technician's queue."""

from datetime import date
from typing import Any

from django.db.models import QuerySet
from django.db.models.functions import Coalesce
from django.http import HttpResponse
from django.shortcuts import redirect, render

from labsite.accounts.access import Request, allow
from labsite.accounts.models import STAFF
from labsite.orders.forms.filters import OrderFilters
from labsite.orders.models import Order, Sample, State, Upload, UploadState
from labsite.orders.models.evaluation import OF_SHOWN_VERDICT
from labsite.orders.models.sample import read_code
from labsite.orders.tables import OrderTable

_SHOWN = (
    *("number", "product", "batch", "method", "return_reason", "purpose", "specification"),
    *("received_on", "due_on", "issued_at", "customer__name", "assignee__full_name"),
    *OF_SHOWN_VERDICT,
)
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


def _labelled(request: Request) -> Sample | None:
    """The sample whose label was scanned or typed into the search."""
    if code := read_code(request.GET.get("q", "")):
        samples = Sample.objects.visible_to(request.user)
        return samples.filter(order=code[0], number=code[1]).first()
    return None


@allow(*STAFF)
def queue(request: Request) -> HttpResponse:
    if sample := _labelled(request):
        return redirect(sample)
    visible = Order.objects.visible_to(request.user)
    orders = visible.select_related("customer", "calculation", "assignee").only(*_SHOWN)
    # With no date, an order comes last on either database.
    orders = orders.alias(due=Coalesce("due_on", date.max))
    filters = OrderFilters(request.GET, orders, request=request)
    table = OrderTable(filters, request, exclude=() if request.user.is_tester else ["repeat"])
    if exported := table.export("orders"):
        return exported
    context = {
        "filters": filters,
        "table": table,
        "routine": _routine(visible.for_protocols()) if request.user.is_tester else [],
        "in_inbox": Upload.objects.visible_to(request.user).filter(state=UploadState.INBOX).count(),
    }
    return render(request, "orders/queue.html", context)
