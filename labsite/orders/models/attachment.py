from django.db import models
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts.models import PermanentStaffOnlyQuerySet, User
from labsite.orders.models.order import Order
from reports.files import StoredFileField
from reports.permanent import Permanent


class AttachmentQuerySet(PermanentStaffOnlyQuerySet["Attachment"]):
    pass


class Attachment(Permanent):
    """An order's paper or photograph. Only its `picture`, if it has one, is printed."""

    changeable = frozenset({"is_removed", "picture", "caption", "sample"})

    order = models.ForeignKey(Order, models.PROTECT, related_name="attachments")
    name = models.CharField(max_length=255)
    file = StoredFileField()
    size = models.PositiveIntegerField()
    note = models.CharField(_("note"), max_length=300, blank=True)
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    added_at = models.DateTimeField(default=clock.now)
    is_removed = models.BooleanField(default=False)
    picture = StoredFileField(_("photograph in the protocol"), blank=True)
    caption = models.CharField(_("caption"), max_length=300, blank=True)
    sample = models.ForeignKey(
        "Sample", models.PROTECT, verbose_name=_("sample"), null=True, blank=True, related_name="+"
    )

    objects = AttachmentQuerySet.as_manager()

    class Meta:
        verbose_name = _("attachment")

    def __str__(self) -> str:
        return self.name
