from datetime import date
from typing import Self

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from colorimetry.methods import METHODS
from labsite import clock
from labsite.accounts.models import PermanentStaffOnlyQuerySet, StaffOnlyQuerySet, User
from labsite.audit.records import Record
from labsite.specifications.models import KEY_PREFIX, Characteristic
from labsite.ui.words import spell
from reports.files import StoredFileField
from reports.permanent import Permanent


class Authorisation(Record):
    """A person's right to test, or to approve, by one method (ISO/IEC 17025, 6.2.6).

    The method is a standard, or one of the laboratory's own characteristics. It is in force on
    both of its dates, and no longer on `ended_on`. It is never edited, only ended.
    """

    person = models.ForeignKey(
        User, models.PROTECT, verbose_name=_("employee"), related_name="authorisations"
    )
    method = models.CharField(_("method"), max_length=30, blank=True)
    characteristic = models.ForeignKey(
        Characteristic,
        models.PROTECT,
        verbose_name=_("characteristic"),
        null=True,
        blank=True,
        related_name="+",
    )
    may_test = models.BooleanField(_("may test"), default=True)
    may_approve = models.BooleanField(_("may approve protocols"), default=False)
    valid_from = models.DateField(_("authorised from"), default=clock.today)
    valid_until = models.DateField(_("authorised until"), null=True, blank=True)
    basis = models.CharField(_("order or certificate"), max_length=300, blank=True)
    ended_on = models.DateField(_("not in force from"), null=True, blank=True)
    end_reason = models.TextField(_("reason for ending"), blank=True)

    objects = StaffOnlyQuerySet.as_manager()

    class Meta:
        verbose_name = _("authorisation")
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(method="", characteristic__isnull=False)
                | (~Q(method="") & Q(characteristic=None)),
                name="authorisation_of_one_method",
            )
        ]

    def __str__(self) -> str:
        return f"{self.person} / {self.method_name}"

    def get_absolute_url(self) -> str:
        return reverse("accreditation:authorisations")

    @property
    def method_key(self) -> str:
        """A standard's id, or a characteristic's key."""
        return self.method or f"{KEY_PREFIX}{self.characteristic_id}"

    @property
    def method_name(self) -> str:
        return method_name(self.characteristic or self.method)

    def covers(self, day: date) -> bool:
        is_over = self.ended_on is not None and day >= self.ended_on
        return self.valid_from <= day <= (self.valid_until or date.max) and not is_over


def method_name(method: str | Characteristic) -> str:
    """The name of a standard, given its id, or of one of the laboratory's characteristics."""
    if isinstance(method, Characteristic):
        return f"{method.name} ({method.test_method})"
    return spell(METHODS[method].designation)


class Scope(Record):
    """How much of a standard the laboratory is accredited for. With no record, all of it."""

    method = models.CharField(_("method"), max_length=30, unique=True)
    is_accredited = models.BooleanField(_("the method is within the scope"), default=True)
    # Keys of the method's characteristics.
    outside = models.JSONField(_("outside the accreditation"), default=list, blank=True)

    class Meta:
        verbose_name = _("scope of accreditation")

    def __str__(self) -> str:
        return method_name(self.method)

    def get_absolute_url(self) -> str:
        return reverse("accreditation:scope")

    @classmethod
    def of(cls, method: str) -> Self:
        """A method's scope. It is unsaved until the laboratory has narrowed it."""
        return cls.objects.filter(method=method).first() or cls(method=method)

    @property
    def unaccredited(self) -> list[str]:
        """The keys of all that is outside, in the method's order."""
        keys = (item.key for item in METHODS[self.method].characteristics)
        return [key for key in keys if key in self.outside or not self.is_accredited]


class ValidationQuerySet(PermanentStaffOnlyQuerySet["Validation"]):
    pass


class Validation(Permanent):
    """One run of the self-checks on the installed program (ISO/IEC 17025, 7.11.2)."""

    made_at = models.DateTimeField(_("date"), default=clock.now)
    made_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    version = models.CharField(max_length=40)
    core = models.CharField(max_length=20)
    build = models.CharField(max_length=16)
    passed = models.PositiveIntegerField()
    count = models.PositiveIntegerField()
    # By language, the fields of each `selfcheck.Section`.
    sections = models.JSONField()
    file = StoredFileField()

    objects = ValidationQuerySet.as_manager()

    class Meta:
        verbose_name = _("validation of the software")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"ColorLab {self.version} ({self.build}) / {clock.day_of(self.made_at):%d.%m.%Y}"

    def get_absolute_url(self) -> str:
        return reverse("accreditation:validation", args=[self.pk])

    @property
    def has_passed(self) -> bool:
        return self.passed == self.count
