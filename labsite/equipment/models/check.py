from datetime import date, timedelta
from typing import Self

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts.models import PermanentStaffOnlyQuerySet, User
from labsite.equipment.models.instrument import Instrument, InstrumentKind
from labsite.equipment.models.material import Material
from reports.files import StoredFileField, sha256_of
from reports.permanent import Permanent, PermanentQuerySet

# Checks that agree in these are points of one control chart.
CHART = ("instrument_id", "material_id", "geometry", "specular")


class CheckKind(models.TextChoices):
    REPEATABILITY = "repeatability", _("repeatability and drift")
    LINEARITY = "linearity", _("grey-scale linearity")
    WAVELENGTH = "wavelength", _("wavelength scale")
    GLOSS_TRAP = "gloss_trap", _("gloss trap")


# ГОСТ Р 71216, 7.4.4: a colorimeter has no scale of wavelengths to check.
_CHECKS_OF: dict[str, tuple[CheckKind, ...]] = {
    InstrumentKind.SPECTROPHOTOMETER: tuple(CheckKind),
    InstrumentKind.ABRIDGED: tuple(CheckKind),
    InstrumentKind.COLORIMETER: (CheckKind.REPEATABILITY,),
    InstrumentKind.SPECTRORADIOMETER: (CheckKind.WAVELENGTH,),
}


def checks_of(instrument: Instrument) -> tuple[CheckKind, ...]:
    return _CHECKS_OF.get(instrument.kind, ())


class CheckState(models.TextChoices):
    READING = "reading", _("being read")
    PASSED = "passed", _("passed")
    FAILED = "failed", _("not passed")
    UNJUDGED = "unjudged", _("could not be judged")


class CheckQuerySet(PermanentStaffOnlyQuerySet["Check"]):
    def brief(self) -> Self:
        return self.defer("result", "sources")

    def judged(self) -> Self:
        return self.filter(state__in=[CheckState.PASSED, CheckState.FAILED], void_reason="")

    def good(self) -> Self:
        return self.filter(state=CheckState.PASSED, void_reason="")

    def baselines(self) -> Self:
        return self.good().filter(baseline=models.F("pk"))

    def on_chart_of(self, check: "Check") -> Self:
        return self.filter(**{name: getattr(check, name) for name in CHART})

    def before(self, check: "Check") -> Self:
        day = check.made_on
        return self.filter(Q(made_on__lt=day) | Q(made_on=day, pk__lt=check.pk))

    def after(self, check: "Check") -> Self:
        day = check.made_on
        return self.filter(Q(made_on__gt=day) | Q(made_on=day, pk__gt=check.pk))


class Check(Permanent):
    """A check of an instrument, judged once. With a reason it is void, and counts nowhere."""

    changeable = frozenset(
        [
            "state",
            "progress",
            "error",
            "sources",
            "result",
            "specular",
            "baseline",
            "drift",
            "void_reason",
        ]
    )

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="checks")
    kind = models.CharField(max_length=15, choices=CheckKind)
    material = models.ForeignKey(Material, models.PROTECT, related_name="checks")
    # The tablet that the instrument was calibrated against (ГОСТ Р 71216, 7.5.3).
    tablet = models.ForeignKey(Material, models.PROTECT, null=True, related_name="+")
    made_on = models.DateField()
    operator = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=clock.now)
    # Chosen for what the files leave unsaid.
    quantity = models.CharField(max_length=15, blank=True)
    scale = models.CharField(max_length=10, blank=True)
    geometry = models.CharField(max_length=10, blank=True)
    specular = models.CharField(max_length=10, blank=True)
    # With a reason, a tile's drift is counted anew from this check.
    restart_reason = models.TextField(blank=True)

    state = models.CharField(max_length=10, choices=CheckState, default=CheckState.READING)
    progress = models.PositiveSmallIntegerField(default=0)
    # A message of the calculation core.
    error = models.JSONField(null=True)
    # How each file was read: see `judging.Source`.
    sources = models.JSONField(default=list)
    # `colorimetry.checks.Result.to_json()`.
    result = models.JSONField(default=dict)
    # For a tile: the check that drift is counted from, and the share of its limit that is used.
    baseline = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    drift = models.FloatField(null=True)
    void_reason = models.TextField(_("reason for voiding"), blank=True)

    objects = CheckQuerySet.as_manager()

    class Meta:
        verbose_name = _("instrument check")
        ordering = ["-made_on", "-pk"]

    def __str__(self) -> str:
        return f"{self.instrument} / {self.material} / {self.made_on:%d.%m.%Y}"

    def get_absolute_url(self) -> str:
        return reverse("equipment:check", args=[self.pk])

    @property
    def is_baseline(self) -> bool:
        return self.baseline_id == self.pk

    @property
    def has_mode(self) -> bool:
        """Whether its readings are all in one specular mode."""
        return self.kind in (CheckKind.REPEATABILITY, CheckKind.LINEARITY)

    @property
    def is_decisive(self) -> bool:
        """Voiding it would clear the instrument, or forgive its drift: a manager's decision."""
        return self.state == CheckState.FAILED or self.is_baseline

    @property
    def covers_until(self) -> date:
        """The last day that it serves, by the instrument's interval between checks of its kind."""
        every = getattr(self.instrument, f"{self.kind}_days") or 0
        return self.made_on + timedelta(days=every)

    def change(self, **fields: object) -> None:
        for name, value in fields.items():
            setattr(self, name, value)
        self.save(update_fields=list(fields))


class CheckFile(Permanent):
    """Many instruments save one spectrum a file, so a check may have several."""

    of_check = models.ForeignKey(Check, models.PROTECT, related_name="files")
    name = models.CharField(max_length=255)
    file = StoredFileField(db_index=True)

    objects = models.Manager.from_queryset(PermanentQuerySet)()

    class Meta:
        verbose_name = _("file")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("equipment:check", args=[self.of_check_id])

    @property
    def sha256(self) -> str:
        return sha256_of(self.file)
