"""The ambient conditions that an order records for itself, a day at a time."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.equipment.daily.ambient import ambient_url, recorded
from labsite.equipment.inputs import require_past
from labsite.orders.locks import locked_open
from labsite.orders.models import Order, OrderAmbient
from labsite.orders.results.calculating import recalculate


def day_of(order: Order, day: date) -> OrderAmbient:
    """Unsaved, if the day has no record yet."""
    return order.ambient_days.filter(day=day).first() or OrderAmbient(order=order, day=day)


def day_url(order: Order, day: date) -> str:
    """Where this day's conditions are entered: for the room, if the order has one."""
    if order.room:
        return ambient_url(order.room, day, order.get_absolute_url())
    return f"{reverse('orders:ambient', args=[order.pk])}?day={day}"


@transaction.atomic
def record_day(record: OrderAmbient, *, by: User) -> OrderAmbient:
    require(by, *TESTERS)
    order = locked_open(record.order_id)
    require_past(record.day, "day")
    if recorded(order.room, [record.day]).exists():
        raise ValidationError(_("The order's room has a record of this day. Correct it there."))
    if not record.values:
        raise ValidationError(_("Give at least one value."))
    if record.pk != day_of(order, record.day).pk:
        raise trail.conflict()
    record.clean_fields()
    trail.save(record, by=by, parent=order)
    recalculate(order)
    return record
