"""For the pages of the equipment, which knows no order."""

from typing import Any

from django import template
from django.core.paginator import Paginator
from django.db.models import QuerySet

from labsite.equipment.models import Ambient, Budget, Outage
from labsite.orders.issue import in_doubt
from labsite.ui.lists import PAGE_SIZE, page_number
from labsite.ui.words import language
from reports.models import Protocol

register = template.Library()


def _listed(context: Any, protocols: QuerySet[Protocol]) -> dict[str, Any]:
    page = Paginator(protocols, PAGE_SIZE).get_page(page_number(context["request"]))
    rows = [(protocol, protocol.state_text(language())) for protocol in page]
    return {"page": page, "protocols": rows}


@register.inclusion_tag("orders/in_doubt.html", takes_context=True)
def work_in_doubt(context: Any, outage: Outage) -> dict[str, Any]:
    user = context["user"]
    own = {"outage": outage, "orders": in_doubt.unissued_orders(outage, user)}
    return _listed(context, in_doubt.protocols(outage, user)) | own


@register.inclusion_tag("orders/in_doubt.html", takes_context=True)
def issued_before(context: Any, budget: Budget) -> dict[str, Any]:
    return _listed(context, in_doubt.issued_before(budget, context["user"]))


@register.simple_tag(takes_context=True)
def issued_with(context: Any, record: Ambient) -> QuerySet[Protocol]:
    return in_doubt.issued_with(record, context["user"])
