from typing import Self

from django.db import models
from django.db.models import F, Q

from colorimetry.methods.characteristics import CHANGE
from colorimetry.methods.results import CORE_VERSION, SampleResult
from labsite import clock
from labsite.accounts.models import Customer, User, Visitor
from labsite.equipment.models import Instrument
from labsite.orders.models.fields import QuickDecoder, QuickEncoder
from labsite.orders.models.order import OPEN_STATES, Order, State
from labsite.orders.models.sample import Sample
from labsite.specifications.models import Version
from labsite.ui.verdicts import OUTDATED, shown
from reports.permanent import Permanent, PermanentQuerySet

# Until its approval an order follows the records that it rests on. Then it stands as it is.
UNAPPROVED = (*OPEN_STATES, State.SUBMITTED)


def is_judged_unexposed(result: SampleResult) -> bool:
    """Whether a panel is exposed, and none of its limits is on the change of colour."""
    on_change = (check["characteristic"].startswith(CHANGE) for check in result["checks"])
    return result.get("before_exposure", False) and not any(on_change)


class CalculationQuerySet(models.QuerySet["Calculation"]):
    def outdated(self) -> Self:
        """`Calculation.is_outdated`, for a query."""
        changed = ~Q(done=F("wanted")) | Q(is_overtaken=True) | ~Q(core=CORE_VERSION)
        return self.filter(changed, order__state__in=UNAPPROVED, sample_count__gt=0)


class Calculation(models.Model):
    """Whether an order's results are up to date, and those of them that concern it as a whole."""

    order = models.OneToOneField(
        Order, models.PROTECT, primary_key=True, related_name="calculation"
    )
    # `wanted` counts changes of the inputs; `done` is the count that the results answer to.
    wanted = models.PositiveIntegerField(default=0)
    done = models.PositiveIntegerField(default=0)
    failed = models.BooleanField(default=False)
    # An input has changed under a signature, which keeps the results that were signed.
    is_overtaken = models.BooleanField(default=False)
    inputs = models.CharField(max_length=64, blank=True)
    core = models.CharField(max_length=20, blank=True)
    verdict = models.CharField(max_length=20, blank=True)
    # All that keeps it from a verdict is the stages of an exposure that are still to come.
    is_under_way = models.BooleanField(default=False)
    # One of its samples `is_judged_unexposed`.
    is_before_exposure = models.BooleanField(default=False)
    sample_count = models.PositiveIntegerField(default=0)
    lots = models.JSONField(default=list)
    deviations = models.JSONField(default=list)
    # Made with the results, so that no page has to read them all.
    summary = models.JSONField(default=dict)

    objects = CalculationQuerySet.as_manager()

    def __str__(self) -> str:
        return str(self.order)

    @property
    def is_settled(self) -> bool:
        """Whether every calculation that was asked for is done."""
        return self.done == self.wanted

    @property
    def is_running(self) -> bool:
        return not (self.is_settled or self.failed)

    @property
    def is_outdated(self) -> bool:
        """Whether it has results, and they are known not to answer to the inputs."""
        has_changed = not self.is_settled or self.is_overtaken or self.core != CORE_VERSION
        return has_changed and self.sample_count > 0 and self.order.state in UNAPPROVED

    def _shown(self, verdict: str, is_under_way: bool, is_before: bool) -> str:
        if self.is_outdated:
            return OUTDATED
        return shown(verdict, is_under_way and self.order.is_open, is_before)

    def shown_for(self, result: SampleResult) -> str:
        """What the site shows in place of the verdict of one of its samples."""
        is_under_way = result.get("under_way", False)
        return self._shown(result["verdict"], is_under_way, is_judged_unexposed(result))

    @property
    def shown_verdict(self) -> str:
        return self._shown(self.verdict, self.is_under_way, self.is_before_exposure)


# What `Calculation.shown_verdict` reads, for the `only` of a list of orders.
OF_SHOWN_VERDICT = (
    *("state", "calculation__verdict", "calculation__sample_count", "calculation__core"),
    *("calculation__wanted", "calculation__done"),
    *("calculation__is_overtaken", "calculation__is_under_way"),
    "calculation__is_before_exposure",
)


class EvaluationQuerySet(PermanentQuerySet["Evaluation"]):
    def visible_to(self, user: Visitor) -> Self:
        if not isinstance(user, User):
            return self.none()
        if user.is_lab_staff:
            return self.all()
        return self.filter(is_issued=True, customer__in=user.customer_ids)

    def current(self) -> Self:
        return self.filter(is_current=True)

    def counted_once(self) -> Self:
        """For trends: a batch that went from a log into a protocol counts only in the log."""
        copies = Sample.objects.filter(origin__isnull=False)
        return self.current().exclude(sample__in=copies.values("pk"))


class Evaluation(Permanent):
    """One sample's `SampleResult`. A new calculation adds a row, and the old one stays.

    `is_current` marks what counts now: not superseded, excluded, cancelled or withdrawn.
    `is_issued` marks what the order's protocol in force holds. They differ during an amendment.
    """

    changeable = frozenset({"is_current", "is_issued"})

    sample = models.ForeignKey(Sample, models.PROTECT, related_name="evaluations")
    is_current = models.BooleanField(default=True)
    is_issued = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=clock.now)
    core = models.CharField(max_length=20)
    inputs = models.CharField(max_length=64)
    result = models.JSONField(encoder=QuickEncoder, decoder=QuickDecoder)

    # Copies, for filters. The instrument and the technician are those of the latest measurement,
    # or else of the latest typed value.
    order = models.ForeignKey(Order, models.PROTECT, related_name="evaluations")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    method = models.CharField(max_length=30)
    product = models.CharField(max_length=300)
    batch = models.CharField(max_length=100, blank=True)
    sample_name = models.CharField(max_length=300)
    specification = models.ForeignKey(Version, models.PROTECT, null=True, related_name="+")
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="+")
    technician = models.ForeignKey(User, models.PROTECT, related_name="+")
    tested_on = models.DateField()
    verdict = models.CharField(max_length=20)
    is_under_way = models.BooleanField(default=False)
    # The characteristics beyond their limits, as ",dE76,dL,".
    failed_limits = models.TextField(blank=True)

    objects = EvaluationQuerySet.as_manager()

    class Meta:
        # The dashboard's lists find a page in these alone, without reading the results.
        indexes = [
            models.Index(
                fields=[field, "id", "customer", "instrument", "technician"],
                condition=Q(is_current=True),
                name=f"current_by_{field}",
            )
            for field in ("tested_on", "product", "verdict")
        ] + [
            models.Index(
                fields=["order", "tested_on", "sample"],
                condition=Q(is_current=True),
                name="current_in_sequence",
            )
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["sample"], condition=Q(is_current=True), name="one_current_result"
            ),
            models.UniqueConstraint(
                fields=["sample"], condition=Q(is_issued=True), name="one_issued_result"
            ),
        ]

    def __str__(self) -> str:
        return self.sample_name

    @property
    def shown_verdict(self) -> str:
        return self.order.calculation.shown_for(self.result)
