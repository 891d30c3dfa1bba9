"""For the pages of the equipment, which knows no order."""

from typing import Any

from django import template
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from labsite.equipment.models import Ambient, Budget, Outage
from labsite.orders.issue import in_doubt
from labsite.orders.summaries.tested import with_tests
from labsite.orders.tables import OrderTable, ProtocolTable
from reports.models import Protocol

register = template.Library()


def _listed(context: Any, protocols: QuerySet[Protocol]) -> dict[str, Any]:
    empty = _("No protocol is touched.")
    return {"protocols": ProtocolTable(with_tests(protocols), context["request"], empty_text=empty)}


@register.inclusion_tag("orders/in_doubt.html", takes_context=True)
def work_in_doubt(context: Any, outage: Outage) -> dict[str, Any]:
    user = context["user"]
    unissued = in_doubt.unissued_orders(outage, user).select_related("calculation")
    orders = OrderTable(unissued, context["request"], prefix="orders-", exclude=["due", "repeat"])
    own = {"outage": outage, "orders": orders}
    return _listed(context, in_doubt.protocols(outage, user)) | own


@register.inclusion_tag("orders/in_doubt.html", takes_context=True)
def issued_before(context: Any, budget: Budget) -> dict[str, Any]:
    return _listed(context, in_doubt.issued_before(budget, context["user"]))


@register.simple_tag(takes_context=True)
def issued_with(context: Any, record: Ambient) -> QuerySet[Protocol]:
    return in_doubt.issued_with(record, context["user"])
