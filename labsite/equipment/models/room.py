from typing import Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts.models import StaffOnlyQuerySet, User
from labsite.audit.records import Record
from labsite.equipment.models.instrument import Instrument, between

CONDITIONS = ("temperature", "humidity", "pressure", "voltage")


class RoomQuerySet(StaffOnlyQuerySet):
    def in_use(self) -> Self:
        return self.filter(is_retired=False)


class Room(Record):
    name = models.CharField(_("name of the room"), max_length=150)
    is_retired = models.BooleanField(_("no longer in use"), default=False)

    objects = RoomQuerySet.as_manager()

    class Meta:
        verbose_name = _("room")
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("equipment:room", args=[self.pk])


class DayConditions(Record):
    """The ambient conditions of one day."""

    day = models.DateField(_("date"))
    temperature = models.FloatField(
        _("temperature, °C"), null=True, blank=True, validators=between(-60, 80)
    )
    humidity = models.FloatField(
        _("relative humidity, %"), null=True, blank=True, validators=between(0, 100)
    )
    pressure = models.FloatField(
        _("pressure, kPa"), null=True, blank=True, validators=between(50, 120)
    )
    voltage = models.FloatField(
        _("supply voltage, V"), null=True, blank=True, validators=between(0, 1000)
    )

    class Meta:
        abstract = True

    @property
    def values(self) -> dict[str, float]:
        return {name: value for name in CONDITIONS if (value := getattr(self, name)) is not None}


class Ambient(DayConditions):
    """A room's conditions on one day, which serve every order measured there on that day."""

    untracked = frozenset({"recorded_at", "recorded_by"})

    room = models.ForeignKey(Room, models.PROTECT, verbose_name=_("room"), related_name="days")
    devices = models.ManyToManyField(
        Instrument, verbose_name=_("measured with"), blank=True, related_name="ambient_days"
    )
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField(default=clock.now)

    objects = StaffOnlyQuerySet.as_manager()

    class Meta:
        verbose_name = _("ambient conditions")
        ordering = ["-day", "pk"]
        constraints = [models.UniqueConstraint(fields=["room", "day"], name="ambient_once_a_day")]

    def __str__(self) -> str:
        return f"{self.room} / {self.day:%d.%m.%Y}"

    def get_absolute_url(self) -> str:
        return reverse("equipment:room", args=[self.room_id])
