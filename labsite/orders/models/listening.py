from django.db import models

from labsite import clock
from labsite.accounts.models import StaffOnlyQuerySet, User
from labsite.equipment.models import Instrument
from labsite.orders.models.order import Order


class Listening(models.Model):
    """The one order that takes an instrument's files which name none. The trail has its history."""

    instrument = models.OneToOneField(
        Instrument, models.PROTECT, primary_key=True, related_name="listening"
    )
    order = models.ForeignKey(Order, models.PROTECT, related_name="listenings")
    started_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    started_at = models.DateTimeField(default=clock.now)

    objects = StaffOnlyQuerySet.as_manager()

    def __str__(self) -> str:
        return f"{self.instrument} → {self.order}"
