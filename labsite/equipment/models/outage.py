from datetime import date
from typing import Self

from django.db import models
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts.models import StaffOnlyQuerySet
from labsite.audit.records import Record
from labsite.equipment.models.check import Check
from labsite.equipment.models.instrument import Instrument


class OutageQuerySet(StaffOnlyQuerySet):
    def standing(self) -> Self:
        return self.filter(void_reason="")

    def open(self) -> Self:
        return self.standing().filter(returned_on=None)


class Outage(Record):
    """Days out of service, through a failed check (`cause`) or a person's decision (`reason`)."""

    untracked = frozenset({"recorded_at"})

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, verbose_name=_("instrument"), related_name="outages"
    )
    cause = models.OneToOneField(
        Check, models.PROTECT, verbose_name=_("instrument check"), null=True, related_name="outage"
    )
    reason = models.TextField(_("Reason"), blank=True)
    first_day = models.DateField(_("out of service from"))
    recorded_at = models.DateTimeField(default=clock.now)
    returned_on = models.DateField(_("returned to service on"), null=True)
    remedy = models.TextField(_("what was done"), blank=True)
    # A measurement has a date and no time, so someone must vouch for the day of the return.
    return_day_counts = models.BooleanField(
        _("measurements of the day of return count"), default=False
    )
    acceptance = models.TextField(_("why earlier results stand"), blank=True)
    void_reason = models.TextField(_("reason for voiding"), blank=True)

    objects = OutageQuerySet.as_manager()

    class Meta:
        verbose_name = _("time out of service")
        ordering = ["first_day", "pk"]

    def __str__(self) -> str:
        return f"{self.instrument} / {self.first_day:%d.%m.%Y}"

    def get_absolute_url(self) -> str:
        return reverse("equipment:outage", args=[self.pk])

    @cached_property
    def last_good_check(self) -> Check | None:
        """Of the same kind, since a good wavelength scale says nothing of linearity.

        One on the same material is preferred: a white tile hides what a red one shows.
        """
        if self.cause is None:
            return None
        earlier = Check.objects.good().brief().before(self.cause)
        earlier = earlier.filter(instrument=self.instrument_id, kind=self.cause.kind)
        return earlier.filter(material=self.cause.material_id).first() or earlier.first()

    @property
    def doubted_from(self) -> date:
        """The good check's own day is in doubt too: the fault may have come an hour after it."""
        if self.cause_id is None:
            return self.first_day
        return self.last_good_check.made_on if self.last_good_check else date.min

    @property
    def is_open(self) -> bool:
        return self.returned_on is None and not self.void_reason

    def covers(self, day: date) -> bool:
        if day == self.returned_on and self.return_day_counts:
            return False
        return self.first_day <= day <= (self.returned_on or date.max)

    def casts_doubt_on(self, day: date) -> bool:
        return not self.acceptance and self.doubted_from <= day < self.first_day
