"""An order's papers and photographs."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.orders.locks import given, locked
from labsite.orders.models import Attachment, Order
from reports import files

MOST_MEGABYTES = 25


def require_size(name: str, size: int) -> None:
    if not 0 < size <= MOST_MEGABYTES * 2**20:
        text = _("“%(name)s” is empty, or larger than %(most)s MB.")
        raise ValidationError(text % {"name": name, "most": MOST_MEGABYTES})


@transaction.atomic
def attach(order: Order, data: bytes, name: str, *, by: User, note: str = "") -> Attachment:
    """In any state of the order: a signed application may come after the protocol."""
    require(by, *TESTERS)
    require_size(name, len(data))
    order, file = locked(order.pk), files.store(data)
    if same := order.attachments.filter(file=file, is_removed=False).first():
        return same
    attachment = Attachment.objects.create(
        order=order, name=name[-255:], file=file, size=len(data), note=note, added_by=by
    )
    trail.log(Action.UPLOADED, attachment, by=by, parent=order, reason=note)
    return attachment


@transaction.atomic
def remove(attachment: Attachment, *, by: User, reason: str) -> None:
    require(by, *TESTERS)
    order, attachment.is_removed = locked(attachment.order_id), True
    attachment.save(update_fields=["is_removed"])
    trail.log(Action.REVOKED, attachment, by=by, parent=order, reason=given(reason))
