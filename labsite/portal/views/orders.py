"""How a customer's orders stand, and nothing of what goes on inside the laboratory."""

from dataclasses import dataclass

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite.accounts.access import Request, allow
from labsite.accounts.models import Role
from labsite.orders.issue import as_given
from labsite.orders.models import Order, State
from labsite.orders.summaries.naming import method_name
from labsite.portal.filters import OrderFilters
from labsite.portal.succession import protocols_by_order
from labsite.ui.addresses import address
from labsite.ui.columns import Column, DateColumn
from labsite.ui.table import Table
from reports.models import Protocol

_LISTED = ("number", "customer", "product", "batch", "method", "state", "purpose")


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


def _state(line: Line) -> str:
    tag = format_html('<span class="tag {1}">{0}</span>', *line.state)
    if not line.protocol:
        return tag
    href = address("portal:protocol", line.protocol.pk)
    return format_html(
        '{} <a class="row-link nowrap" href="{}">№ {}</a>', tag, href, line.protocol.number
    )


class OrderTable(Table):
    number = Column(_("order"), "order__number", order_by="pk", css="nowrap")
    day = DateColumn(_("samples received on"), "order__received", order_by="received")
    customer = Column(_("organisation"))
    product = Column(_("product"), order_by="named")
    batch = Column(_("batch"))
    method = Column(_("method"), css="nowrap")
    state = Column(_("state"), show=_state, css="")

    class Meta:
        order_by = "-number"
        empty_text = _(
            "There are no orders yet. Each appears here once the laboratory has received the "
            "samples."
        )

    def prepare(self, records: list[Order]) -> list[Line]:
        protocols = protocols_by_order([order.pk for order in records], self.context["user"])
        names = self.context["customers"]
        return [
            Line(order, next(reversed(protocols[order.pk]), None), names[order.customer_id])
            for order in records
        ]


@allow(Role.CUSTOMER)
def orders(request: Request) -> HttpResponse:
    own = Order.objects.visible_to(request.user).annotate(received=as_given.received_on())
    filters = OrderFilters(request, own.alias(named=as_given.product()).only(*_LISTED))
    table = OrderTable(
        filters,
        request,
        context={"user": request.user, "customers": filters.customers},
        exclude=() if filters.has_several else ("customer",),
    )
    context = {"title": _("Orders"), "filters": filters, "table": table}
    return render(request, "portal/frame.html", context)
