"""An order's papers and photographs."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.orders.locks import given, locked, locked_open
from labsite.orders.models import Attachment, Order, Sample
from labsite.ui.pictures import as_photograph
from reports import files

MOST_MEGABYTES = 25
MOST_PHOTOGRAPHS = 40


def require_size(name: str, size: int) -> None:
    if not 0 < size <= MOST_MEGABYTES * 2**20:
        text = _("“%(name)s” is empty, or larger than %(most)s MB.")
        raise ValidationError(text % {"name": name, "most": MOST_MEGABYTES})


@transaction.atomic
def attach(order: Order, data: bytes, name: str, *, by: User, note: str = "") -> Attachment:
    """Attach a file, in any state of the order: an application may come after the protocol."""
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
    order = locked(attachment.order_id)
    attachment.refresh_from_db()
    if attachment.picture:
        # The protocol prints it.
        locked_open(order.pk)
    attachment.is_removed = True
    attachment.save(update_fields=["is_removed"])
    trail.log(Action.REVOKED, attachment, by=by, parent=order, reason=given(reason))


@transaction.atomic
def describe_photograph(
    attachment: Attachment, *, by: User, is_printed: bool, caption: str, sample: Sample | None
) -> None:
    """Say whether the protocol prints it, under what caption, and as which sample's."""
    require(by, *TESTERS)
    order = locked_open(attachment.order_id)
    others = (
        order.attachments.filter(is_removed=False).exclude(picture="").exclude(pk=attachment.pk)
    )
    if is_printed and others.count() >= MOST_PHOTOGRAPHS:
        text = _("A protocol takes up to %(most)s photographs.")
        raise ValidationError(text % {"most": MOST_PHOTOGRAPHS})
    picture = files.store(as_photograph(files.load(attachment.file))) if is_printed else ""
    changes = {
        "picture": [attachment.picture, picture],
        "caption": [attachment.caption, caption],
        "sample": [str(attachment.sample or ""), str(sample or "")],
    }
    attachment.picture, attachment.caption, attachment.sample = picture, caption, sample
    attachment.save(update_fields=list(changes))
    if changed := {name: pair for name, pair in changes.items() if pair[0] != pair[1]}:
        trail.log(Action.CHANGED, attachment, by=by, parent=order, changes=changed)
