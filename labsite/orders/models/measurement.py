from datetime import datetime
from typing import Any, Self

import numpy as np
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from colorimetry.readings import Coordinates, Floats, Reading
from labsite import clock
from labsite.accounts.models import PermanentStaffOnlyQuerySet, User
from labsite.equipment.models import Instrument
from labsite.orders.models.order import Order
from labsite.orders.models.sample import POSITION_LENGTH, Sample, natural
from labsite.orders.models.upload import Upload
from reports.permanent import Permanent

GEOMETRY_LENGTH = 60


class Backing(models.TextChoices):
    BLACK = "black", _("over black")
    WHITE = "white", _("over white")


class Placement(models.Model):
    """What a measurement is of: a place on a sample, the order's reference, or, once it has a
    reason for exclusion, nothing. It shares the measurement's row, so that no list needs a join.
    """

    sample = models.ForeignKey(
        Sample, models.PROTECT, verbose_name=_("sample"), null=True, related_name="measurements"
    )
    position = models.CharField(_("position"), max_length=POSITION_LENGTH)
    stage = models.FloatField(_("stage of exposure"), null=True)
    backing = models.CharField(_("backing"), max_length=5, choices=Backing, blank=True)
    is_reference = models.BooleanField(_("the order's reference"), default=False)
    exclusion_reason = models.TextField(_("reason for exclusion"), blank=True)

    class Meta:
        abstract = True


PLACEMENT = tuple(field.name for field in Placement._meta.local_fields)


class MeasurementQuerySet(PermanentStaffOnlyQuerySet["Measurement"]):
    def counted(self) -> Self:
        return self.filter(Q(is_reference=True) | Q(sample__is_excluded=False), exclusion_reason="")

    def counted_in(self, order: Order) -> Self:
        """Of the order's samples, and of its reference."""
        return self.filter(order=order).counted()

    def alike(self) -> Self:
        """As a subquery: those with the outer reading's name and values."""
        same = {name: models.OuterRef(name) for name in ("name", "values", "stated")}
        return self.filter(**same)

    def of_samples(self) -> Self:
        return self.filter(is_reference=False)

    def of_reference(self) -> Self:
        return self.filter(is_reference=True)

    def brief(self) -> Self:
        return self.defer("wavelengths", "values")


def _packed(numbers: Floats) -> bytes:
    return numbers.astype("<f8", copy=False).tobytes()


class StoredReading(models.Model):
    """What the instrument gave. The spectrum is kept as read, in little-endian doubles."""

    name = models.TextField()
    quantity = models.CharField(max_length=15)
    geometry = models.CharField(max_length=GEOMETRY_LENGTH, blank=True)
    specular = models.CharField(max_length=GEOMETRY_LENGTH, blank=True)
    wavelengths = models.BinaryField()
    values = models.BinaryField()
    # What else the source stated: coordinates, its own results, the time and the instrument.
    stated = models.JSONField(default=dict)

    class Meta:
        abstract = True

    @staticmethod
    def columns_of(reading: Reading) -> dict[str, Any]:
        stated = {
            "coordinates": reading.coordinates.to_json() if reading.coordinates else None,
            "results": dict(reading.stated),
            "time": reading.measured_at.isoformat() if reading.measured_at else None,
            "instrument": reading.instrument,
            "serial": reading.serial,
            "polarisation": reading.polarisation,
            "uv_filter": reading.uv_filter,
        }
        return {
            "name": reading.name,
            "quantity": reading.quantity,
            "geometry": reading.geometry[:GEOMETRY_LENGTH],
            "specular": reading.specular[:GEOMETRY_LENGTH],
            "wavelengths": _packed(reading.wavelengths),
            "values": _packed(reading.values),
            "stated": {key: value for key, value in stated.items() if value},
        }

    @property
    def reading(self) -> Reading:
        coordinates, time = self.stated.get("coordinates"), self.stated.get("time")
        return Reading(
            name=self.name,
            quantity=self.quantity,
            wavelengths=np.frombuffer(self.wavelengths, "<f8"),
            values=np.frombuffer(self.values, "<f8"),
            coordinates=Coordinates.from_json(coordinates) if coordinates else None,
            stated=self.stated.get("results", {}),
            geometry=self.geometry,
            specular=self.specular,
            measured_at=datetime.fromisoformat(time) if time else None,
            instrument=self.stated.get("instrument", ""),
            serial=self.stated.get("serial", ""),
            polarisation=self.stated.get("polarisation", ""),
            uv_filter=self.stated.get("uv_filter", ""),
        )


class FileReading(StoredReading):
    """A reading of a file on the sheet, known by its place in the file, from 1.

    It is kept until it becomes a measurement, or its file is set aside or read otherwise.
    """

    upload = models.ForeignKey(Upload, models.PROTECT, related_name="readings", db_index=False)
    number = models.PositiveIntegerField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["upload", "number"], name="one_reading")]

    def __str__(self) -> str:
        return f"{self.upload} / {self.number}"


class Measurement(Permanent, Placement, StoredReading):
    """A confirmed reading, with the instrument and the day."""

    changeable = frozenset((*PLACEMENT, "is_replaced"))

    order = models.ForeignKey(Order, models.PROTECT, related_name="measurements")
    upload = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="measurements")
    # Its place in that file, from 1. The first two releases did not keep it.
    number = models.PositiveIntegerField(null=True)
    # Excluded for good, since its file was corrected and another measurement has its place.
    is_replaced = models.BooleanField(default=False)
    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="measurements")
    measured_on = models.DateField()
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    created_at = models.DateTimeField(default=clock.now)

    objects = MeasurementQuerySet.as_manager()

    class Meta:
        verbose_name = _("measurement")
        constraints = [
            models.CheckConstraint(
                condition=Q(is_reference=True, sample=None)
                | Q(is_reference=False, sample__isnull=False),
                name="of_a_sample_or_the_reference",
            )
        ]

    def __str__(self) -> str:
        return f"{self.sample or gettext('Reference sample')} / {self.position}"

    def get_absolute_url(self) -> str:
        return reverse("orders:measurement", args=[self.pk])

    @property
    def place_key(self) -> tuple[Any, ...]:
        """For sorting. A key of the database would tell only which worker ended first."""
        stage = -1.0 if self.stage is None else self.stage
        return stage, self.backing, natural(self.position), self.upload_id or 0, self.pk
