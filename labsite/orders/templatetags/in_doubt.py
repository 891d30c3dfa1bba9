from typing import Any

from django import template
from django.core.paginator import Paginator

from labsite.equipment.models import Outage
from labsite.orders.issue import in_doubt
from labsite.ui.lists import PAGE_SIZE
from labsite.ui.words import language

register = template.Library()


@register.inclusion_tag("orders/in_doubt.html", takes_context=True)
def work_in_doubt(context: Any, outage: Outage) -> dict[str, Any]:
    """For the pages of the equipment, which knows no order."""
    request = context["request"]
    protocols = in_doubt.protocols(outage, request.user)
    page = Paginator(protocols, PAGE_SIZE).get_page(request.GET.get("page"))
    return {
        "outage": outage,
        "page": page,
        "protocols": [(protocol, protocol.state_text(language())) for protocol in page],
        "orders": in_doubt.unissued_orders(outage, request.user),
    }
