"""Values of the laboratory's own characteristics, such as gloss, which are typed in."""

from collections.abc import Sequence
from typing import NamedTuple, Self

from django.db import models
from django.db.models import Q
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts.models import PermanentStaffOnlyQuerySet, User
from labsite.equipment.models import Instrument
from labsite.orders.models.measurement import Measurement
from labsite.orders.models.order import Order
from labsite.orders.models.sample import Sample
from labsite.specifications.models import Characteristic, Version
from labsite.ui.words import plain_number
from reports.permanent import Permanent


class Entry(NamedTuple):
    """A number's readings; or a description, and whether it conforms; or that there was no test."""

    readings: tuple[float, ...] = ()
    text: str = ""
    conforms: bool | None = None
    not_tested: bool = False

    @property
    def words(self) -> str:
        """As it is typed."""
        if self.not_tested:
            return gettext("not tested")
        return self.text or "; ".join(map(plain_number, self.readings))


class TypedValueQuerySet(PermanentStaffOnlyQuerySet["TypedValue"]):
    def counted(self) -> Self:
        """One from a file's column counts while its measurement does."""
        beside = Q(measurement__exclusion_reason="", measurement__is_reference=False)
        own = Q(exclusion_reason="", sample__is_excluded=False)
        return self.filter(own, Q(measurement=None) | beside)

    def counted_in(self, order: Order) -> Self:
        return self.filter(order=order).counted()

    def tested(self) -> Self:
        return self.filter(not_tested=False)


class TypedValue(Permanent):
    """It is never edited: a correction excludes it, and adds another.

    The fields that a measurement has too are named alike, so that one query serves both.
    """

    changeable = frozenset({"sample", "exclusion_reason"})

    order = models.ForeignKey(Order, models.PROTECT, related_name="typed_values")
    sample = models.ForeignKey(
        Sample, models.PROTECT, verbose_name=_("sample"), related_name="typed_values"
    )
    characteristic = models.ForeignKey(
        Characteristic, models.PROTECT, verbose_name=_("characteristic"), related_name="+"
    )
    readings = models.JSONField(_("Readings"), default=list)
    text = models.TextField(_("a description"), blank=True)
    conforms = models.BooleanField(_("meets the requirement"), null=True)
    # That which `conforms` was said of.
    requirement = models.TextField(blank=True)
    not_tested = models.BooleanField(_("not tested"), default=False)
    instrument = models.ForeignKey(
        Instrument,
        models.PROTECT,
        verbose_name=_("instrument"),
        null=True,
        related_name="typed_values",
    )
    measured_on = models.DateField(_("day of measurement"))
    # The one in whose row of a file it stood. It goes wherever that goes.
    measurement = models.ForeignKey(
        Measurement, models.PROTECT, null=True, related_name="typed_values"
    )
    exclusion_reason = models.TextField(_("reason for exclusion"), blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    created_at = models.DateTimeField(default=clock.now)

    objects = TypedValueQuerySet.as_manager()

    class Meta:
        verbose_name = _("value of a characteristic")

    def __str__(self) -> str:
        return f"{self.sample} / {self.characteristic}: {self.entry.words}"

    def get_absolute_url(self) -> str:
        return self.sample.get_absolute_url()

    @property
    def is_unread(self) -> bool:
        """A file's cell that is no plain number, such as "<10". `text` has it."""
        return bool(self.measurement_id and self.text)

    @property
    def entry(self) -> Entry:
        return Entry(tuple(self.readings), self.text, self.conforms, self.not_tested)


# What an order's results are made from.
Source = type[Measurement] | type[TypedValue]
SOURCES: tuple[Source, ...] = (Measurement, TypedValue)


def entry_of(values: Sequence[TypedValue], requirement: str) -> Entry | None:
    """What a sample's values of one characteristic come to, under its present `requirement`.

    It has several after a merger, or from a file's rows. What was said of another requirement
    says nothing of this one. The rest are no result while one of them is unread.
    """
    if any(value.is_unread for value in values):
        return None
    if not (tested := [value for value in values if not value.not_tested]):
        return Entry(not_tested=True) if values else None
    said = {one.conforms if one.requirement == requirement != "" else None for one in tested}
    return Entry(
        tuple(reading for value in tested for reading in value.readings),
        "; ".join(dict.fromkeys(value.text for value in tested)),
        False if False in said else None if None in said else True,
    )


def requirement_of(version: Version | None, characteristic: Characteristic) -> str:
    """What a specification asks of a description, if anything."""
    limits = version.rules.limits if version and characteristic.is_text else ()
    return next((one.requirement for one in limits if one.characteristic == characteristic.key), "")
