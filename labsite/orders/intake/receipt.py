"""Who received an order's samples, where they are kept, and what became of them."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import STAFF, TESTERS, User
from labsite.audit import trail
from labsite.equipment.inputs import require_past
from labsite.orders.locks import locked
from labsite.orders.models import Order
from labsite.orders.models.order import DISPOSAL, RECEIPT
from labsite.orders.results.circumstances import Circumstances


def receivers_for(order: Order) -> QuerySet[User]:
    """The staff, and whoever the order names already."""
    return User.objects.filter(Q(role__in=STAFF, is_active=True) | Q(pk=order.received_by_id))


def require_valid_receipt(order: Order) -> None:
    if order.applied_on:
        require_past(order.applied_on, "applied_on")
    if order.applied_on and order.issued_at and order.applied_on > clock.day_of(order.issued_at):
        raise ValidationError({"applied_on": _("This is later than the issue of the protocol.")})
    if not order.disposal and (order.disposed_on or order.disposal_note):
        raise ValidationError({"disposal": _("Say whether they were returned or disposed of.")})
    if order.disposal and not order.disposed_on:
        raise ValidationError({"disposed_on": _("Give the date.")})
    if order.disposed_on:
        require_past(order.disposed_on, "disposed_on")
    if order.disposed_on and order.disposed_on < order.received_on:
        raise ValidationError(
            {"disposed_on": _("This is earlier than the receipt of the samples.")}
        )


@transaction.atomic
def record_receipt(order: Order, *, by: User) -> Order:
    """Save receipt and disposal as of the order's `revision`, in any state: neither is signed."""
    require(by, *TESTERS)
    stored = locked(order.pk)
    is_redated = order.disposed_on != stored.disposed_on
    for name in ("revision", *RECEIPT, *DISPOSAL):
        setattr(stored, name, getattr(order, name))
    stored.clean_fields({field.name for field in Order._meta.fields} - {*RECEIPT, *DISPOSAL})
    require_valid_receipt(stored)
    if is_redated and stored.disposed_on:
        days = Circumstances(stored).all_days
        if days and stored.disposed_on < days[-1]:
            text = _("The samples were still being tested on %(day)s.")
            raise ValidationError({"disposed_on": text % {"day": f"{days[-1]:%d.%m.%Y}"}})
    return trail.save(stored, by=by)
