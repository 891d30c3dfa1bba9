import re
from collections.abc import Iterable, Sequence
from typing import Self

from django.core.validators import MaxValueValidator
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from colorimetry import methods
from colorimetry.readings import Reading
from labsite import clock
from labsite.accounts.models import Customer, PermanentStaffOnlyQuerySet, StaffOnlyQuerySet, User
from labsite.audit.records import Record, SearchableRecord
from labsite.equipment.fitness import blockers
from labsite.equipment.models import EquipmentKind, Instrument
from labsite.equipment.models.instrument import AUXILIARY, between
from reports.files import StoredFileField
from reports.permanent import Permanent

KEY_PREFIX = "own_"


class CharacteristicKind(models.TextChoices):
    NUMBER = "number", _("a number")
    TEXT = "text", _("a description")


class Summary(models.TextChoices):
    MEAN = "mean", _("the mean of the readings")
    WORST = "worst", _("the worst of the readings")


class CharacteristicQuerySet(StaffOnlyQuerySet):
    def offered(self) -> Self:
        return self.filter(is_retired=False)

    def with_keys(self, keys: Iterable[str]) -> Self:
        """Any key that is none of the laboratory's is passed over."""
        found = (re.fullmatch(rf"{KEY_PREFIX}([1-9][0-9]{{0,8}})", key) for key in keys)
        return self.filter(pk__in=[int(match[1]) for match in found if match])


class Characteristic(Record):
    """One of the laboratory's own, whose values are typed in: gloss, thickness, appearance."""

    name = models.CharField(_("name"), max_length=150)
    kind = models.CharField(
        _("its value is"),
        max_length=10,
        choices=CharacteristicKind,
        default=CharacteristicKind.NUMBER,
    )
    unit = models.CharField(_("unit of measurement"), max_length=30, blank=True)
    test_method = models.CharField(
        _("test method"),
        max_length=300,
        help_text=_("The document and its clause, as the protocol is to print them."),
    )
    decimals = models.PositiveSmallIntegerField(
        _("decimal places"),
        default=0,
        validators=[MaxValueValidator(6)],
        help_text=_("The result is rounded to them, and then judged."),
    )
    summary = models.CharField(
        _("the result is"), max_length=10, choices=Summary, default=Summary.MEAN
    )
    equipment_kind = models.ForeignKey(
        EquipmentKind,
        models.PROTECT,
        verbose_name=_("equipment that it needs"),
        null=True,
        blank=True,
        related_name="characteristics",
    )
    uncertainty = models.FloatField(
        _("Uncertainty U (k = 2)"),
        null=True,
        blank=True,
        validators=between(0, 1_000_000),
        help_text=_(
            "In its own unit. If the instrument or the limit states one too, the largest counts."
        ),
    )
    is_outside_accreditation = models.BooleanField(
        _("outside the scope of accreditation"), default=False
    )
    is_retired = models.BooleanField(_("no longer used"), default=False)

    objects = CharacteristicQuerySet.as_manager()

    class Meta:
        verbose_name = _("characteristic")
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"{self.name}, {self.unit}" if self.unit else self.name

    def get_absolute_url(self) -> str:
        return reverse("specifications:characteristic", args=[self.pk])

    @property
    def key(self) -> str:
        """Its name in limits, checks and figures. It outlasts any renaming."""
        return f"{KEY_PREFIX}{self.pk}"

    @property
    def is_text(self) -> bool:
        return self.kind == CharacteristicKind.TEXT

    @property
    def definition(self) -> methods.OwnCharacteristic:
        """As the calculations take it."""
        return methods.OwnCharacteristic(
            key=self.key,
            name=self.name,
            unit=self.unit,
            test_method=self.test_method,
            kind=str(self.kind),
            decimals=self.decimals,
            result=str(self.summary),
            uncertainty=self.uncertainty,
            unaccredited=self.is_outside_accreditation,
        )

    def instruments(self) -> models.QuerySet[Instrument]:
        """Those that may measure it, the written off too. With no kind named, any may."""
        if self.equipment_kind_id:
            return Instrument.objects.filter(own_kind=self.equipment_kind_id)
        return Instrument.objects.exclude(kind__in=AUXILIARY)

    def uncertainty_on(self, instrument_id: int | None) -> float | None:
        """The larger of its own U and the one that is stated for the instrument."""
        stated = [
            row.uncertainty for row in self.stated.all() if row.instrument_id == instrument_id
        ]
        return max((one for one in (self.uncertainty, *stated) if one is not None), default=None)

    def is_in_use(self) -> bool:
        """Whether any record holds a figure in its unit: a limit, a value, an instrument's U."""
        return self.pk is not None and any(
            link.field.model._base_manager.filter(**{link.field.name: self}).exists()
            for link in self._meta.get_fields(include_hidden=True)
            if isinstance(link, models.ManyToOneRel)
        )


def knowing(method: methods.Method, own: Iterable[Characteristic]) -> methods.Method:
    """The method with these of the laboratory's characteristics after the standard's."""
    return method.knowing(item.definition for item in own)


class StatedUncertainty(Record):
    """The expanded uncertainty of a characteristic on one instrument. Null once withdrawn."""

    characteristic = models.ForeignKey(
        Characteristic, models.PROTECT, verbose_name=_("characteristic"), related_name="stated"
    )
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, verbose_name=_("instrument"), related_name="+"
    )
    uncertainty = models.FloatField(
        _("Uncertainty U (k = 2)"), null=True, blank=True, validators=between(0, 1_000_000)
    )

    class Meta:
        verbose_name = _("expanded uncertainty")
        constraints = [
            models.UniqueConstraint(
                fields=["characteristic", "instrument"], name="stated_uncertainty_once"
            )
        ]

    def __str__(self) -> str:
        return str(self.characteristic)


class Specification(SearchableRecord):
    """A product's rules, all of them in its versions. Its customer and method never change."""

    searched = ("name", "designations")

    customer = models.ForeignKey(
        Customer,
        models.PROTECT,
        verbose_name=_("customer"),
        null=True,
        blank=True,
        related_name="specifications",
    )
    method = models.CharField(_("method"), max_length=30)
    name = models.CharField(_("product"), max_length=300)
    is_retired = models.BooleanField(_("retired"), default=False)
    current = models.OneToOneField(
        "Version", models.PROTECT, verbose_name=_("version"), null=True, related_name="current_of"
    )

    objects = StaffOnlyQuerySet.as_manager()

    class Meta:
        verbose_name = _("specification")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("specifications:detail", args=[self.pk])

    @property
    def designations(self) -> str:
        return f"{self.current.document} {self.current.reference_name}" if self.current else ""

    @property
    def standard(self) -> methods.Method:
        return methods.METHODS[self.method]


class ReferenceKind(models.TextChoices):
    PHYSICAL = "physical", _("a physical standard")
    NOMINAL = "nominal", _("nominal values")
    ORDER = "order", _("measured in each order")


class VersionQuerySet(PermanentStaffOnlyQuerySet["Version"]):
    def offered(self, customer_id: int, method: str) -> Self:
        """The current versions that an order of this customer and method may take."""
        return self.filter(
            Q(current_of__customer=customer_id) | Q(current_of__customer=None),
            current_of__method=method,
            current_of__is_retired=False,
        ).order_by("name", "pk")


class Version(Permanent):
    """One edition of a specification. `content` is the core's `Specification`, as JSON."""

    specification = models.ForeignKey(Specification, models.PROTECT, related_name="versions")
    number = models.PositiveIntegerField(_("version"))
    name = models.CharField(_("product"), max_length=300)
    document = models.CharField(_("normative document"), max_length=300, blank=True)
    reference_kind = models.CharField(
        _("kind of reference"), max_length=10, choices=ReferenceKind, blank=True
    )
    reference_name = models.CharField(_("reference sample"), max_length=300, blank=True)
    reference_preparation = models.TextField(_("preparation of the reference"), blank=True)
    reference_marking = models.CharField(_("marking of the reference"), max_length=300, blank=True)
    reference_measured_on = models.DateField(_("reference measured on"), null=True, blank=True)
    # In words, which stay as they were; and in the register, if it is one of the laboratory's.
    reference_instrument = models.CharField(
        _("reference measured with"), max_length=500, blank=True
    )
    reference_measured_with = models.ForeignKey(
        Instrument, models.PROTECT, null=True, blank=True, related_name="+"
    )
    reference_file = StoredFileField(blank=True)
    # See `sources.Origin`.
    reference_origin = models.JSONField(default=dict, blank=True)
    # Derived, for lists and the search by colour: L*, a*, b* under D65/10°, and "#rrggbb".
    reference_lab = models.JSONField(null=True, blank=True)
    swatch = models.CharField(max_length=7, blank=True)
    content = models.JSONField()
    # Derived: those of the laboratory's own that its limits are on.
    characteristics = models.ManyToManyField(Characteristic, blank=True, related_name="versions")
    reason = models.TextField(_("reason for the change"), blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=clock.now)

    objects = VersionQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["specification", "number"], name="version_number_once")
        ]

    def __str__(self) -> str:
        return f"{self.name} ({_('version')} {self.number})"

    def get_absolute_url(self) -> str:
        return reverse("specifications:version", args=[self.specification_id, self.number])

    @cached_property
    def rules(self) -> methods.Specification:
        return methods.Specification.from_json(self.content)

    def judged_by(self, method: methods.Method) -> methods.Method:
        """Its specification's method, knowing the laboratory's characteristics that it limits."""
        has_own = any(one.characteristic.startswith(KEY_PREFIX) for one in self.rules.limits)
        return knowing(method, self.characteristics.all()) if has_own else method

    @property
    def reference_points(self) -> Sequence[Reading]:
        """The readings whose mean the reference is. Empty where that is not known."""
        reference = self.rules.reference
        if reference is None or self.kind_of_reference == ReferenceKind.NOMINAL:
            return ()
        is_single = len(self.reference_origin.get("readings", ())) == 1
        return self.rules.reference_points or ([reference] if is_single else ())

    def reference_doubts(self) -> list[str]:
        """Why an instrument of the register was unfit on the day that it measured the reference."""
        own, day = self.reference_measured_with, self.reference_measured_on
        return blockers(own, [day]) if own and day else []

    @property
    def kind_of_reference(self) -> str:
        """Empty where there is none. Unless it was chosen, bare typed coordinates are nominal."""
        if (reference := self.rules.reference) is None:
            return ReferenceKind.ORDER if self.rules.reference_in_order else ""
        if self.reference_kind:
            return self.reference_kind
        measured = self.reference_file or self.reference_instrument or self.reference_measured_on
        described = self.reference_marking or self.reference_preparation
        is_physical = reference.has_spectrum or measured or described
        return ReferenceKind.PHYSICAL if is_physical else ReferenceKind.NOMINAL
