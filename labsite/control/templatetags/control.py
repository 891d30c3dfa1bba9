from django import template

from labsite.control.panel import Panel
from labsite.orders.models import Order

register = template.Library()


@register.simple_tag
def panel_of(order: Order) -> Panel:
    return Panel(order)
