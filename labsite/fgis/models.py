from typing import Any, Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.audit.records import Record
from labsite.fgis.working_days import HOLIDAYS, Calendar, validate_days
from reports.models import Protocol
from reports.permanent import Permanent, PermanentQuerySet


class Reporting(Record):
    """The one row that says whether the laboratory reports, and how soon."""

    is_on = models.BooleanField(_("the laboratory reports to FGIS"), default=False)
    since = models.DateField(_("report protocols issued from"), null=True, blank=True)
    working_days = models.PositiveSmallIntegerField(
        _("working days allowed"),
        default=5,
        validators=[MinValueValidator(1), MaxValueValidator(60)],
    )
    days_off = models.TextField(
        _("holidays and days off"), blank=True, default=HOLIDAYS, validators=[validate_days]
    )
    working_weekends = models.TextField(
        _("working Saturdays and Sundays"), blank=True, validators=[validate_days]
    )
    applied_on_receipt = models.BooleanField(
        _("an order with no day of application was applied for on the day of receipt"),
        default=False,
    )

    class Meta:
        verbose_name = _("reporting to FGIS")
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_reporting")]

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @classmethod
    def load(cls) -> Self:
        """Until it is saved, a laboratory reports if it has entered a number of the register."""
        if stored := cls.objects.first():
            return stored
        return cls(is_on=Protocol.objects.filter(registry_number__gt="").exists())

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.pk = 1
        super().save(*args, **kwargs)

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar.of(self.days_off, self.working_weekends)


class Kind(models.TextChoices):
    """What the register needs to know that no protocol prints."""

    ADDRESS = "address", _("place of testing")
    PERSON = "person", _("employee")
    EQUIPMENT = "equipment", _("instrument")
    OBJECT = "object", _("kind of object")
    CUSTOMER_KIND = "customer_kind", _("kind of customer")
    OGRN = "ogrn", _("OGRN or OGRNIP")
    OWN_OBJECT = "own_object", _("kind of object, if not the usual one")
    INDICATOR = "indicator", _("characteristic")
    DIRECTORY = "directory", _("directory of the characteristic")
    UNIT = "unit", _("unit of measurement")
    METHOD = "method", _("test method")
    DOCUMENT = "document", _("normative document")


class Identifier(Record):
    """One value that a person copied from the register. `key` says of what, and `name` in words."""

    untracked = frozenset({"key", "name"})

    kind = models.CharField(_("what it identifies"), max_length=20, choices=Kind)
    key = models.CharField(max_length=64)
    name = models.TextField()
    value = models.CharField(_("value in FGIS"), max_length=100, blank=True)

    class Meta:
        verbose_name = _("id in FGIS")
        constraints = [models.UniqueConstraint(fields=["kind", "key"], name="one_identifier")]

    def __str__(self) -> str:
        return self.name


class Mark(Permanent):
    """That a protocol's file was first made, or that its end was entered in the register.

    One that is `EXEMPT` lies wholly outside the scope of accreditation, and is never reported.
    """

    class Step(models.TextChoices):
        EXPORTED = "exported"
        CORRECTED = "corrected"
        EXEMPT = "exempt"

    protocol = models.ForeignKey(Protocol, models.PROTECT, related_name="+")
    step = models.CharField(max_length=10, choices=Step)
    made_on = models.DateField(default=clock.today)

    objects = models.Manager.from_queryset(PermanentQuerySet)()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["protocol", "step"], name="marked_once")]

    def __str__(self) -> str:
        return f"{self.protocol}: {self.step}"
