from collections.abc import Mapping
from typing import Any, Self

from django.core.exceptions import ValidationError
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts.models import StaffOnlyQuerySet, User
from labsite.audit.records import Record
from labsite.equipment.models.instrument import Instrument, between
from labsite.ui.words import plain_number

CONDITIONS = ("temperature", "humidity", "pressure", "voltage")
BOUNDS = tuple(f"{name}_{end}" for name in CONDITIONS for end in ("min", "max"))


class RoomQuerySet(StaffOnlyQuerySet):
    def in_use(self) -> Self:
        return self.filter(is_retired=False)


def _bound(label: Any, least: float, most: float) -> models.FloatField:
    return models.FloatField(label, null=True, blank=True, validators=between(least, most))


class Room(Record):
    """Its allowed conditions (ISO/IEC 17025, 6.3) include their bounds. Each may be left empty."""

    name = models.CharField(_("name of the room"), max_length=150)
    temperature_min = _bound(_("temperature from, °C"), -60, 80)
    temperature_max = _bound(_("temperature to, °C"), -60, 80)
    humidity_min = _bound(_("humidity from, %"), 0, 100)
    humidity_max = _bound(_("humidity to, %"), 0, 100)
    pressure_min = _bound(_("pressure from, kPa"), 50, 120)
    pressure_max = _bound(_("pressure to, kPa"), 50, 120)
    voltage_min = _bound(_("voltage from, V"), 0, 1000)
    voltage_max = _bound(_("voltage to, V"), 0, 1000)
    is_retired = models.BooleanField(_("no longer in use"), default=False)

    objects = RoomQuerySet.as_manager()

    class Meta:
        verbose_name = _("room")
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("equipment:room", args=[self.pk])

    def clean(self) -> None:
        for name, (least, most) in self.allowed.items():
            if least is not None and most is not None and most < least:
                raise ValidationError({f"{name}_max": _("This is below the lower bound.")})

    @property
    def allowed(self) -> dict[str, tuple[float | None, float | None]]:
        """The least and the most of each condition that has a bound."""
        pairs = {n: (getattr(self, f"{n}_min"), getattr(self, f"{n}_max")) for n in CONDITIONS}
        return {name: pair for name, pair in pairs.items() if pair != (None, None)}

    @property
    def allowed_in_words(self) -> str:
        return "; ".join(f"{_label(n)}: {_span(*pair)}" for n, pair in self.allowed.items())

    def departures(self, values: Mapping[str, float]) -> str:
        """Those of the values that the room does not allow, in words. Empty if there are none."""
        text = gettext("%(condition)s: %(value)s (allowed: %(span)s)")
        return "; ".join(
            text % {"condition": _label(name), "value": plain_number(value), "span": _span(*pair)}
            for name, pair in self.allowed.items()
            if (value := values.get(name)) is not None and not _is_within(value, *pair)
        )


def _label(condition: str) -> str:
    return str(getattr(Ambient, condition).field.verbose_name)


def _is_within(value: float, least: float | None, most: float | None) -> bool:
    return (least is None or value >= least) and (most is None or value <= most)


def _span(least: float | None, most: float | None) -> str:
    given = [plain_number(bound) for bound in (least, most) if bound is not None]
    sign = "≤ " if least is None else "≥ " if most is None else ""
    return sign + " … ".join(given)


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

    @property
    def departures(self) -> str:
        return self.room.departures(self.values)
