from typing import Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts.models import StaffOnlyQuerySet, User
from labsite.audit.records import Record
from labsite.equipment.models.instrument import Instrument


class CalibrationQuerySet(StaffOnlyQuerySet):
    def standing(self) -> Self:
        return self.filter(void_reason="")


class Calibration(Record):
    """A person's word that zero and white were set on a day (ГОСТ Р 71216, 7.7)."""

    untracked = frozenset({"recorded_at", "recorded_by"})

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, verbose_name=_("instrument"), related_name="calibrations"
    )
    day = models.DateField(_("date"))
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField(default=clock.now)
    void_reason = models.TextField(_("reason for voiding"), blank=True)

    objects = CalibrationQuerySet.as_manager()

    class Meta:
        verbose_name = _("zero and white calibration")
        ordering = ["-day", "-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["instrument", "day"],
                condition=models.Q(void_reason=""),
                name="calibration_once_a_day",
            )
        ]

    def __str__(self) -> str:
        return f"{self.instrument} / {self.day:%d.%m.%Y}"

    def get_absolute_url(self) -> str:
        return reverse("equipment:calibrate", args=[self.instrument_id])
