from django import template
from django.db.models import Q
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from labsite.accounts.models import User
from labsite.orders.findings.finding import some
from labsite.orders.models import Order, State, Upload, UploadState
from labsite.orders.models.order import UNFINISHED
from labsite.ui.templatetags.ui import day
from labsite.ui.words import language
from reports.models import Protocol

register = template.Library()

_TONES = {
    "ok": ("issued", "done"),
    "info": ("submitted", "approved", "pending", "reading", "importing"),
    "warn": ("returned", "held", "ready"),
    "error": ("withdrawn", "failed"),
}


@register.simple_tag
def state(record: Order | Upload | Protocol) -> SafeString:
    tone = next((tone for tone, states in _TONES.items() if record.state in states), "")
    if isinstance(record, Protocol):
        text = record.state_text(language())
    else:
        # `get_state_display` would translate every state's name, for each row of a list.
        text = str((State if isinstance(record, Order) else UploadState)(record.state).label)
    return format_html('<span class="tag {}">{}</span>', tone, text)


@register.simple_tag
def due(order: Order) -> SafeString:
    if order.days_late:
        return format_html(
            '{}<br><span class="tag error">{}</span>', day(order.due_on), _("overdue")
        )
    return format_html("{}", day(order.due_on))


@register.simple_tag
def unfinished_of(person: User) -> str:
    """The numbers of the orders that they opened or submitted."""
    own = Order.objects.filter(Q(created_by=person) | Q(submitted_by=person), state__in=UNFINISHED)
    return some(own.order_by("pk").values_list("number", flat=True))
