"""How a customer's orders stand, and nothing of what goes on inside the laboratory."""

from dataclasses import dataclass

from django import forms
from django.db.models import Q, QuerySet
from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role, User
from labsite.orders.issue import as_given
from labsite.orders.models import Order, State
from labsite.orders.summaries.naming import method_name
from labsite.portal.filters import Filters
from labsite.portal.succession import protocols_by_order
from labsite.ui.lists import paged
from labsite.ui.search import keys_found, matching
from reports.models import Protocol

_SORTS = {"number": "pk", "day": "received", "product": "product"}
_LISTED = ("number", "customer", "product", "batch", "method", "state")


class OrderFilters(Filters):
    unfinished = forms.BooleanField(label=_("Only those in work"), required=False)

    def found(self, rows: QuerySet, query: str) -> QuerySet:
        """An issued order is known by its protocols' words, and not by an amendment's draft."""
        protocols = keys_found(Protocol.objects.visible_to(self.user), query, "order_id")
        return rows.filter(Q(pk__in=protocols) | Q(matching(query), issued_at=None))


@dataclass(frozen=True)
class Line:
    """`protocol` is the last that the customer was given, and its words win over a draft's."""

    order: Order
    protocol: Protocol | None
    customer: str

    @property
    def product(self) -> str:
        return (self.protocol or self.order).product

    @property
    def batch(self) -> str:
        return self.protocol.batches if self.protocol else self.order.batch

    @property
    def method(self) -> str:
        return method_name(self.order.method)

    @property
    def state(self) -> tuple[str, str]:
        """Words and a tag's class. A return, or an amendment not yet issued, does not show."""
        if self.protocol and self.protocol.state == Protocol.State.WITHDRAWN:
            return gettext("its protocol is withdrawn"), "error"
        if self.protocol:
            return gettext("its protocol is issued"), "ok"
        if self.order.state == State.CANCELLED:
            return gettext("order cancelled"), ""
        if self.order.is_open:
            return gettext("being tested"), "info"
        return gettext("its protocol is being drawn up"), "info"


def unfinished(user: User) -> QuerySet:
    return Order.objects.visible_to(user).filter(issued_at=None).exclude(state=State.CANCELLED)


@allow(Role.CUSTOMER)
def orders(request: Request) -> HttpResponse:
    filters = OrderFilters(request)
    user = request.user
    own = unfinished(user) if filters["unfinished"].data else Order.objects.visible_to(user)
    own = own.annotate(received=as_given.received_on())
    listing = paged(request, filters.narrow(own, "received").only(*_LISTED), _SORTS, "-number")
    protocols = protocols_by_order([order.pk for order in listing.page], user)
    lines = [
        Line(order, next(reversed(protocols[order.pk]), None), filters.customers[order.customer_id])
        for order in listing.page
    ]
    context = {"filters": filters, "listing": listing, "lines": lines}
    return render(request, "portal/orders.html", context)
