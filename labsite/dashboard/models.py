"""Summaries of the current results, so that no page has to read them all. See recounting.py."""

from django.db import models
from django.urls import reverse

from labsite.accounts.models import Customer, StaffOnlyQuerySet, User
from labsite.equipment.models import Instrument
from labsite.orders.models import Order, Purpose
from labsite.specifications.models import Specification, Version


class Summary(models.Model):
    """Its fields are named as those of `Evaluation`, so that the same filters narrow both."""

    order = models.ForeignKey(Order, models.PROTECT, related_name="+")
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    purpose = models.CharField(max_length=10, choices=Purpose, default=Purpose.PROTOCOL)
    method = models.CharField(max_length=30)
    product = models.CharField(max_length=300)
    instrument = models.ForeignKey(
        Instrument, models.PROTECT, null=True, related_name="+", db_index=False
    )
    technician = models.ForeignKey(User, models.PROTECT, related_name="+", db_index=False)
    tested_on = models.DateField(db_index=True)
    verdict = models.CharField(max_length=20)
    samples = models.PositiveIntegerField()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return f"{self.product}: {self.samples} {self.verdict}"


class Tally(Summary):
    """How many of an order's current results are alike in all that the dashboard counts by."""

    failed_limits = models.TextField(blank=True)
    # Why they fail or have no verdict: see causes.py.
    causes = models.TextField(blank=True, default="")

    objects = StaffOnlyQuerySet.as_manager()

    class Meta:
        # The dashboard's sums run over these in order, and read no row.
        indexes = [
            models.Index(
                fields=[by, "verdict", *rest, "instrument", "samples"], name=f"tallies_by_{by}"
            )
            for by, *rest in (
                ("tested_on",),
                ("failed_limits", "tested_on"),
                ("customer", "tested_on"),
                ("product", "tested_on"),
            )
        ] + [
            models.Index(
                fields=["tested_on"],
                condition=models.Q(purpose=Purpose.CONTROL),
                name="unsigned_tallies",
            )
        ]


class Series(models.Model):
    """A customer's product, by one method and specification: the batches that can be compared."""

    # A digest of the next four fields: in a constraint, two NULLs would not be equal.
    key = models.CharField(max_length=64, unique=True)
    customer = models.ForeignKey(Customer, models.PROTECT, related_name="+")
    method = models.CharField(max_length=30)
    product = models.CharField(max_length=300)
    specification = models.ForeignKey(Specification, models.PROTECT, null=True, related_name="+")

    batch_count = models.PositiveIntegerField(default=0)
    # Of the latest batch.
    tested_on = models.DateField(null=True)
    verdict = models.CharField(max_length=20, blank=True)
    swatch = models.CharField(max_length=7, blank=True, default="")
    # The keys of `Batch.figures` that drift, as "dE76/D65:up dL:down".
    drifting = models.TextField(blank=True)
    # The latest batches, oldest first: each one's share of the tolerance, failure and order.
    recent = models.JSONField(default=list)

    objects = StaffOnlyQuerySet.as_manager()

    def __str__(self) -> str:
        return self.product

    def get_absolute_url(self) -> str:
        return reverse("dashboard:trend", args=[self.pk])

    @property
    def drifts(self) -> dict[str, str]:
        """The direction of each figure that drifts."""
        return dict(item.rsplit(":", 1) for item in self.drifting.split())


class Batch(Summary):
    """A stored `orders.summaries.batches.Batch`."""

    series = models.ForeignKey(Series, models.PROTECT, related_name="batches")
    sequence = models.BigIntegerField(default=0)
    name = models.CharField(max_length=300, blank=True)
    swatch = models.CharField(max_length=7, blank=True, default="")
    version = models.ForeignKey(
        Version, models.PROTECT, null=True, related_name="+", db_index=False
    )
    figures = models.JSONField(default=dict)
    failed_together = models.TextField(blank=True)

    objects = StaffOnlyQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(
                fields=["tested_on"], condition=~models.Q(failed_together=""), name="failed_lots"
            ),
            models.Index(fields=["series", "tested_on", "sequence"], name="batches_in_sequence"),
        ]
