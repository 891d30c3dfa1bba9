from datetime import date
from typing import Any, Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from colorimetry import methods
from colorimetry.methods.base import Characteristic
from labsite.accounts.models import Role, StaffOnlyQuerySet
from labsite.audit.records import Record, SearchableRecord
from reports.files import StoredFileField

# Those who keep the register of instruments, verifications and materials.
KEEPERS = (Role.MANAGER, Role.ADMINISTRATOR)


class InstrumentKind(models.TextChoices):
    SPECTROPHOTOMETER = "spectrophotometer", _("spectrophotometer")
    ABRIDGED = "abridged", _("abridged spectrophotometer")
    COLORIMETER = "colorimeter", _("tristimulus colorimeter")
    SPECTRORADIOMETER = "spectroradiometer", _("spectroradiometer")
    THERMOMETER = "thermometer", _("thermometer")
    HYGROMETER = "hygrometer", _("hygrometer")
    THERMOHYGROMETER = "thermohygrometer", _("thermohygrometer")
    BAROMETER = "barometer", _("barometer")
    WEATHER_METER = "weather_meter", _("thermohygrometer with a barometer")
    VOLTMETER = "voltmeter", _("voltmeter")
    # Its `own_kind` says what it is.
    OTHER = "other", _("other equipment")


# The auxiliary kinds, and the ambient conditions that each of them reads.
AUXILIARY: dict[str, tuple[str, ...]] = {
    InstrumentKind.THERMOMETER: ("temperature",),
    InstrumentKind.HYGROMETER: ("humidity",),
    InstrumentKind.THERMOHYGROMETER: ("temperature", "humidity"),
    InstrumentKind.BAROMETER: ("pressure",),
    InstrumentKind.WEATHER_METER: ("temperature", "humidity", "pressure"),
    InstrumentKind.VOLTMETER: ("voltage",),
}
COLOUR_KINDS = frozenset(InstrumentKind.values) - {*AUXILIARY, InstrumentKind.OTHER}


def between(least: float, most: float) -> list[MinValueValidator | MaxValueValidator]:
    return [MinValueValidator(least), MaxValueValidator(most)]


def _interval(label: Any) -> models.PositiveSmallIntegerField:
    return models.PositiveSmallIntegerField(
        label, null=True, blank=True, validators=between(1, 3660)
    )


class EquipmentKind(Record):
    """A kind that the laboratory names, such as a gloss meter or a climate chamber."""

    name = models.CharField(_("name"), max_length=100)
    is_attested = models.BooleanField(
        _("test equipment, which is attested and not verified"), default=False
    )

    objects = StaffOnlyQuerySet.as_manager()

    class Meta:
        verbose_name = _("kind of equipment")
        ordering = ["name", "pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("equipment:kinds")


class InstrumentQuerySet(StaffOnlyQuerySet):
    def measuring(self) -> Self:
        """Those that measure colour."""
        return self.filter(kind__in=sorted(COLOUR_KINDS))

    def auxiliary(self) -> Self:
        return self.filter(kind__in=AUXILIARY)

    def for_method(self, method_id: str) -> Self:
        return self.filter(is_retired=False, kind__in=methods.METHODS[method_id].instrument_kinds)


class Instrument(SearchableRecord):
    """`uncertainty` maps the key of a method's characteristic to its expanded uncertainty.

    It serves the days on which no version of a `Budget` is in force. One that measures colour
    may have an `own_kind` too, as a spectrophotometer with a built-in gloss meter does.
    """

    searched = ("maker", "model", "serial", "register_number")

    kind = models.CharField(_("kind of instrument"), max_length=20, choices=InstrumentKind)
    own_kind = models.ForeignKey(
        EquipmentKind,
        models.PROTECT,
        verbose_name=_("kind of equipment"),
        null=True,
        blank=True,
        related_name="instruments",
    )
    maker = models.CharField(_("maker"), max_length=150)
    model = models.CharField(_("model"), max_length=150)
    serial = models.CharField(_("serial number"), max_length=100)
    register_number = models.CharField(_("state register number"), max_length=60, blank=True)
    geometries = models.JSONField(_("geometries"), default=list, blank=True)
    apertures = models.CharField(_("apertures, mm"), max_length=100, blank=True)
    wavelength_from = models.FloatField(
        _("range from, nm"), null=True, blank=True, validators=between(100, 30000)
    )
    wavelength_to = models.FloatField(
        _("range to, nm"), null=True, blank=True, validators=between(100, 30000)
    )
    step = models.FloatField(_("step, nm"), null=True, blank=True, validators=between(0.001, 100))
    error = models.FloatField(
        _("absolute error, as a fraction of one"),
        null=True,
        blank=True,
        validators=between(0.000001, 0.2),
        help_text=_("0.002 stands for 0.2 %."),
    )
    wavelength_tolerance = models.FloatField(
        _("permitted error of the wavelength scale, nm"),
        default=1.0,
        validators=between(0.01, 4),
        help_text=_(
            "From the instrument's type description. The wavelength check is judged by it."
        ),
    )
    uncertainty = models.JSONField(_("expanded uncertainty"), default=dict, blank=True)
    # ГОСТ Р 71216, 7.4.4.1 leaves the intervals to the laboratory. Each is named by a `CheckKind`.
    repeatability_days = _interval(_("repeatability, days"))
    linearity_days = _interval(_("linearity, days"))
    wavelength_days = _interval(_("wavelength scale, days"))
    gloss_trap_days = _interval(_("gloss trap, days"))
    is_calibrated_daily = models.BooleanField(
        _("zero and white are set on each day of measurement"), default=True
    )
    is_retired = models.BooleanField(_("written off"), default=False)

    objects = InstrumentQuerySet.as_manager()

    class Meta:
        verbose_name = _("instrument")
        ordering = ["maker", "model", "pk"]

    def __str__(self) -> str:
        return f"{self.maker} {self.model} № {self.serial}"

    def get_absolute_url(self) -> str:
        return reverse("equipment:instrument", args=[self.pk])

    def lock(self) -> "Instrument":
        """Lock its row, and give a fresh copy. The steps that decide its fitness take turns so."""
        return Instrument.objects.select_for_update(no_key=True).get(pk=self.pk)

    @property
    def is_auxiliary(self) -> bool:
        return self.kind in AUXILIARY

    @property
    def measures_colour(self) -> bool:
        return self.kind in COLOUR_KINDS

    @property
    def named_kind(self) -> EquipmentKind | None:
        """The laboratory's kind, where it has none of the program's."""
        return self.own_kind if self.kind == InstrumentKind.OTHER else None

    @property
    def kind_name(self) -> str:
        return str(self.named_kind or self.get_kind_display())

    @property
    def is_attested(self) -> bool:
        """Whether its `verifications` are attestations."""
        return bool(self.named_kind and self.named_kind.is_attested)

    @property
    def measures_lamps(self) -> bool:
        return self.kind == InstrumentKind.SPECTRORADIOMETER

    @property
    def needs_calibration(self) -> bool:
        return self.is_calibrated_daily and self.measures_colour and not self.measures_lamps

    @property
    def standards(self) -> list[methods.Method]:
        """The methods that allow an instrument of this kind."""
        known = methods.METHODS.values()
        return [item for item in known if any(n.kind == self.kind for n in item.instruments)]

    @property
    def characteristics(self) -> dict[str, Characteristic]:
        return {item.key: item for method in self.standards for item in method.characteristics}

    @property
    def characteristics_by_standard(self) -> list[tuple[methods.Method, list[Characteristic]]]:
        """Each standard's characteristics. A shared one stands once, under the first."""
        left = self.characteristics
        return [
            (method, [item for item in method.characteristics if left.pop(item.key, None)])
            for method in self.standards
        ]

    @property
    def wavelengths(self) -> tuple[float, float] | None:
        if self.wavelength_from is None or self.wavelength_to is None:
            return None
        return self.wavelength_from, self.wavelength_to


class VerificationQuerySet(StaffOnlyQuerySet):
    def standing(self) -> Self:
        return self.filter(annulment_reason="")


class Verification(Record):
    """Поверка, or аттестация. It is in force on both of its dates. A reason annuls it."""

    instrument = models.ForeignKey(
        Instrument, models.PROTECT, verbose_name=_("instrument"), related_name="verifications"
    )
    number = models.CharField(_("certificate number"), max_length=100)
    body = models.CharField(_("verifying body"), max_length=300)
    valid_from = models.DateField(_("verified on"))
    valid_until = models.DateField(_("valid until"))
    arshin = models.CharField(_("Arshin record number"), max_length=100, blank=True)
    scan = StoredFileField(_("scan"), blank=True)
    scan_name = models.CharField(_("name of the scan"), max_length=255, blank=True)
    annulment_reason = models.TextField(_("reason for annulment"), blank=True)

    objects = VerificationQuerySet.as_manager()

    class Meta:
        verbose_name = _("verification")
        ordering = ["valid_from", "pk"]
        constraints = [
            models.CheckConstraint(
                condition=models.Q(valid_until__gte=models.F("valid_from")),
                name="verification_dates_in_order",
            )
        ]

    def __str__(self) -> str:
        return self.number

    def get_absolute_url(self) -> str:
        return reverse("equipment:instrument", args=[self.instrument_id])

    def covers(self, day: date) -> bool:
        return self.valid_from <= day <= self.valid_until
