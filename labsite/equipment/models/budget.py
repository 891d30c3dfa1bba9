from django.db import models
from django.urls import reverse
from django.utils.functional import cached_property
from django.utils.translation import gettext_lazy as _

from colorimetry.uncertainty import budget as model
from labsite import clock
from labsite.accounts.models import PermanentStaffOnlyQuerySet, User
from labsite.equipment.models.instrument import Instrument
from reports.permanent import Permanent


class Level(models.TextChoices):
    TYPED = "typed", _("a stated U")
    LIMITS = "limits", _("limits of error")
    FULL = "full", _("the full budget")


class BudgetQuerySet(PermanentStaffOnlyQuerySet["Budget"]):
    pass


class Budget(Permanent):
    """A version of an instrument's errors. Of those that have begun by a day the last entered
    is in force, so a mistake is mended by a new version with the same first day.
    """

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="budgets")
    number = models.PositiveIntegerField(_("version"))
    valid_from = models.DateField(_("in force from"))
    level = models.CharField(_("what is known"), max_length=10, choices=Level)
    # The terms of the error model, by name.
    terms = models.JSONField(default=dict, blank=True)
    # By characteristic: expanded uncertainties, and standard ones that are added in quadrature.
    typed = models.JSONField(default=dict, blank=True)
    extra = models.JSONField(default=dict, blank=True)
    # Where each term was found, and under "typed" and "extra" where those were.
    sources = models.JSONField(default=dict, blank=True)
    reason = models.TextField(_("reason for the change"), blank=True)
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=clock.now)

    objects = BudgetQuerySet.as_manager()

    class Meta:
        verbose_name = _("uncertainty budget")
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(fields=["instrument", "number"], name="budget_number_once")
        ]

    def __str__(self) -> str:
        return f"{self.instrument} / {_('version')} {self.number}"

    def get_absolute_url(self) -> str:
        return reverse("equipment:budget", args=[self.pk])

    @cached_property
    def errors(self) -> model.Budget | None:
        """As the calculation core takes it. A stated U is no budget there."""
        if self.level == Level.TYPED:
            return None
        return model.Budget(
            terms=self.terms,
            extra=self.extra,
            sources={name: text for name, text in self.sources.items() if name != "typed"},
            instrument=str(self.instrument_id),
            key=str(self.pk),
        )
