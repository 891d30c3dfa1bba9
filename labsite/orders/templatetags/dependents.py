"""For the pages of the equipment: the protocols and orders that a change of a record touches."""

from collections.abc import Iterable
from typing import Any

from django import template
from django.db.models import Min, Model, Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite.equipment.fitness import unverified_spans
from labsite.equipment.models import Budget, Instrument
from labsite.orders.models import Measurement, Order, TypedValue
from labsite.orders.models.evaluation import UNAPPROVED
from labsite.orders.models.value import SOURCES
from labsite.orders.results.dependents import measured_with, resting_on
from labsite.ui.columns import Column, DateColumn
from labsite.ui.table import Table
from reports.models import Protocol

register = template.Library()


class ProtocolTable(Table):
    label = _("Protocols")

    number = Column(_("protocol"), link=lambda row: reverse("orders:order", args=[row.order_id]))
    issued_on = DateColumn(_("date"))
    customer_name = Column(_("customer"))
    product = Column(_("product"))


class OpenOrderTable(Table):
    label = _("Orders")

    number = Column(
        _("order"),
        lambda row: row["order__number"],
        link=lambda row: reverse("orders:order", args=[row["order"]]),
    )
    product = Column(_("product"), lambda row: row["order__product"])
    day = DateColumn(_("First measured on"))


def _protocols(context: Any, sources: Iterable[Any]) -> dict[str, Any]:
    """Those that are signed and not withdrawn or replaced, a page at a time."""
    # What an amendment excludes is still in the protocol that the customer holds.
    printed = (rows.counted() | rows.exclude(order__amendment_reason="") for rows in sources)
    of_orders = Q(*(Q(order_id__in=rows.values("order")) for rows in printed), _connector=Q.OR)
    standing = (Protocol.State.PENDING, Protocol.State.HELD, Protocol.State.ISSUED)
    protocols = Protocol.objects.visible_to(context["user"]).filter(of_orders, state__in=standing)
    brief = protocols.only("number", "order_id", "issued_on", "customer_name", "product")
    return {"table": ProtocolTable(brief.order_by("-pk"), context["request"], prefix="protocols-")}


@register.inclusion_tag("equipment/protocols.html", takes_context=True)
def protocols_resting_on(context: Any, record: Model) -> dict[str, Any]:
    return _protocols(context, (resting_on(record, source) for source in SOURCES))


@register.inclusion_tag("equipment/protocols.html", takes_context=True)
def protocols_unverified(context: Any, instrument: Instrument) -> dict[str, Any]:
    """Those whose days have lost their verification since the signing."""
    verifications = list(instrument.verifications.all())
    if all(item.revision <= 1 for item in verifications):
        # None was ever changed, which spares the page a search of all measurements.
        return {}
    spans = unverified_spans(verifications)
    lost = (measured_with(instrument, source, days) for source in SOURCES for days in spans)
    return _protocols(context, lost) | {"is_unverified": True}


@register.inclusion_tag("equipment/open_orders.html", takes_context=True)
def open_orders(
    context: Any, instrument: Instrument, budget: Budget | None = None
) -> dict[str, Any]:
    """Those not yet approved, each with its first day on the instrument. With a budget, only
    those that its first day leaves out.
    """
    own = Q(order__in=Order.objects.visible_to(context["user"]).filter(state__in=UNAPPROVED))
    source = Measurement if instrument.measures_colour else TypedValue
    measured = source.objects.counted().filter(own, instrument=instrument)
    if budget:
        measured = measured.filter(measured_on__lt=budget.valid_from)
    named = measured.values("order", "order__number", "order__product")
    orders = named.annotate(day=Min("measured_on")).order_by("day", "order")
    return {"table": OpenOrderTable(orders, context["request"], prefix="open-"), "budget": budget}
