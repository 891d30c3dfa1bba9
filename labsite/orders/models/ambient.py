from django.db import models
from django.utils.translation import gettext_lazy as _

from labsite.equipment.models.room import DayConditions
from labsite.orders.models.order import Order


class OrderAmbient(DayConditions):
    """The conditions of one day of an order's measurements that no room's record covers."""

    order = models.ForeignKey(
        Order, models.PROTECT, verbose_name=_("order"), related_name="ambient_days"
    )

    class Meta:
        verbose_name = _("conditions of a day of measurement")
        constraints = [
            models.UniqueConstraint(fields=["order", "day"], name="order_ambient_once_a_day")
        ]

    def __str__(self) -> str:
        return f"{self.order} / {self.day:%d.%m.%Y}"

    def get_absolute_url(self) -> str:
        return self.order.get_absolute_url()
