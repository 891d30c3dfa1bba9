from typing import Any, Self

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from colorimetry import methods
from colorimetry.methods.paint_options import CONTROL
from labsite import clock
from labsite.accounts.models import Customer, User, Visitor
from labsite.audit.records import SearchableRecord
from labsite.equipment.models import Room
from labsite.specifications.models import Version
from labsite.ui.addresses import address
from reports.blanks.blank import Blank
from reports.blanks.stored import chosen
from reports.models import Protocol

AMBIENT = ("temperature", "humidity", "pressure", "voltage")
# No protocol prints these, so they can be recorded in any state of the order.
RECEIPT = ("applied_on", "received_by", "storage")
DISPOSAL = ("disposal", "disposed_on", "disposal_note")


class Disposal(models.TextChoices):
    RETURNED = "returned", _("returned to the customer")
    DISPOSED = "disposed", _("disposed of")


class State(models.TextChoices):
    IN_WORK = "in_work", _("in work")
    RETURNED = "returned", _("returned for rework")
    SUBMITTED = "submitted", _("awaits approval")
    APPROVED = "approved", _("approved, being issued")
    ISSUED = "issued", _("issued")
    WITHDRAWN = "withdrawn", _("withdrawn")
    CANCELLED = "cancelled", _("order cancelled")
    CLOSED = "closed", _("log closed")


class Purpose(models.TextChoices):
    PROTOCOL = "protocol", _("for a protocol")
    CONTROL = "control", _("routine control")


OPEN_STATES = (State.IN_WORK, State.RETURNED)
UNFINISHED = (*OPEN_STATES, State.SUBMITTED, State.APPROVED)


def overdue() -> Q:
    """`Order.days_late`, for a query. An order under amendment has met its due date."""
    is_late = Q(state__in=UNFINISHED, issued_at=None, due_on__lt=clock.today())
    return is_late & Q(purpose=Purpose.PROTOCOL)


class OrderQuerySet(models.QuerySet["Order"]):
    def visible_to(self, user: Visitor) -> Self:
        """A customer's contact may be shown an order's state, but none of its results."""
        if not isinstance(user, User):
            return self.none()
        if user.is_lab_staff:
            return self.all()
        own = self.for_protocols().filter(customer__in=user.customer_ids)
        return own.exclude(pk__in=Protocol.objects.closed_orders())

    def open(self) -> Self:
        return self.filter(state__in=OPEN_STATES)

    def for_protocols(self) -> Self:
        return self.filter(purpose=Purpose.PROTOCOL)

    def logs(self) -> Self:
        """The orders of routine control."""
        return self.filter(purpose=Purpose.CONTROL)


def _ambient(label: object, least: float, most: float) -> models.FloatField:
    """The bounds catch a wrong unit, such as mm Hg; a method's own range is a deviation."""
    bounds = [MinValueValidator(least), MaxValueValidator(most)]
    return models.FloatField(label, null=True, blank=True, validators=bounds)  # type: ignore[arg-type]


class Order(SearchableRecord):
    """Its method and purpose never change, nor does its customer once there is a protocol.

    `batch`, `preparation` and `details` stand for each sample that has none of its own.
    `specification` is given to new samples, and `conditions` serve those with none.
    The `reference_` fields describe a reference that was measured in the order.
    """

    searched = ("number", "product", "batch", "basis")
    untracked = frozenset(
        {"number", "created_at", "created_by", "submitted_at", "issued_at", "days_taken"}
    )

    number = models.CharField(_("number"), max_length=20, editable=False)
    customer = models.ForeignKey(
        Customer, models.PROTECT, verbose_name=_("customer"), related_name="orders"
    )
    method = models.CharField(_("method"), max_length=30)
    purpose = models.CharField(
        _("purpose of the order"), max_length=10, choices=Purpose, default=Purpose.PROTOCOL
    )
    specification = models.ForeignKey(
        Version,
        models.PROTECT,
        verbose_name=_("specification"),
        null=True,
        blank=True,
        related_name="orders",
    )
    conditions = models.JSONField(_("conditions of calculation"), default=dict, blank=True)
    language = models.CharField(_("language of the protocol"), max_length=2, default="ru")
    protocol_form = models.CharField(_("blank of the protocol"), max_length=20, blank=True)
    # By their labels on the blank.
    own_fields = models.JSONField(_("the blank's own fields"), default=dict, blank=True)
    budget_annex = models.BooleanField(_("print the uncertainty budget"), default=False)
    due_on = models.DateField(_("due on"), null=True, blank=True)
    assignee = models.ForeignKey(
        User, models.PROTECT, verbose_name=_("assignee"), null=True, blank=True, related_name="+"
    )

    product = models.CharField(_("product"), max_length=300)
    batch = models.CharField(_("batch"), max_length=100, blank=True)
    maker = models.CharField(_("maker"), max_length=300, blank=True)
    basis = models.CharField(_("basis for the test"), max_length=300, blank=True)
    received_on = models.DateField(_("samples received on"), default=clock.today)
    sampled_by_customer = models.BooleanField(_("the customer took the samples"), default=True)
    sampling = models.TextField(_("sampling"), blank=True)
    condition = models.CharField(_("condition of the samples"), max_length=300, blank=True)
    preparation = models.TextField(_("preparation of the samples"), blank=True)
    details = models.JSONField(_("size and surface"), default=dict, blank=True)
    reference_name = models.CharField(_("name of the reference"), max_length=300, blank=True)
    reference_marking = models.CharField(_("marking of the reference"), max_length=300, blank=True)
    reference_preparation = models.TextField(_("preparation of the reference"), blank=True)
    room = models.ForeignKey(
        Room, models.PROTECT, verbose_name=_("room"), null=True, blank=True, related_name="+"
    )
    temperature = _ambient(_("temperature, °C"), -60, 80)
    humidity = _ambient(_("relative humidity, %"), 0, 100)
    pressure = _ambient(_("pressure, kPa"), 50, 120)
    voltage = _ambient(_("supply voltage, V"), 0, 1000)
    deviations = models.TextField(_("deviations from the method"), blank=True)
    observations = models.TextField(_("observations"), blank=True)
    opinions = models.TextField(_("opinions and interpretations"), blank=True)

    applied_on = models.DateField(_("date of the application"), null=True, blank=True)
    received_by = models.ForeignKey(
        User,
        models.PROTECT,
        verbose_name=_("samples received by"),
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
    )
    storage = models.CharField(_("place of storage"), max_length=300, blank=True)
    disposal = models.CharField(
        _("after the tests the samples were"), max_length=10, choices=Disposal, blank=True
    )
    disposed_on = models.DateField(_("date of return or disposal"), null=True, blank=True)
    disposal_note = models.CharField(_("to whom, or by which act"), max_length=300, blank=True)

    state = models.CharField(
        _("state"), max_length=10, choices=State, default=State.IN_WORK, db_index=True
    )
    created_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=clock.now)
    submitted_by = models.ForeignKey(
        User,
        models.PROTECT,
        verbose_name=_("submitted by"),
        null=True,
        blank=True,
        related_name="+",
    )
    submitted_at = models.DateTimeField(null=True, blank=True)
    signed_content = models.CharField(_("SHA-256 of the signed content"), max_length=64, blank=True)
    return_reason = models.TextField(_("reason for return"), blank=True)
    amendment_reason = models.TextField(_("reason for amendment"), blank=True)
    # The latest; earlier ones are reached through `Protocol.replaces`.
    protocol = models.OneToOneField(
        Protocol,
        models.PROTECT,
        verbose_name=_("protocol"),
        null=True,
        blank=True,
        related_name="+",
    )
    # Of the first protocol, so that an amendment does not lengthen the turnaround.
    issued_at = models.DateTimeField(null=True, blank=True, db_index=True)
    # From receipt to that issue, in the laboratory's calendar days.
    days_taken = models.IntegerField(null=True, blank=True, editable=False)

    objects = OrderQuerySet.as_manager()

    class Meta:
        verbose_name = _("order")
        # Counts and deep pages read these alone, and none of the wide rows.
        indexes = [
            models.Index(
                fields=["days_taken", "issued_at", "id"],
                condition=Q(days_taken__isnull=False) & ~Q(state=State.WITHDRAWN),
                name="turnaround",
            ),
            models.Index(fields=["customer", "id"], name="orders_by_customer"),
            models.Index(fields=["state", "id"], condition=Q(purpose=Purpose.CONTROL), name="logs"),
        ]

    def __str__(self) -> str:
        return self.number

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.issued_at:
            self.days_taken = (clock.day_of(self.issued_at) - self.received_on).days
        super().save(*args, **kwargs)

    def get_absolute_url(self) -> str:
        return address("orders:order", self.pk)

    @property
    def standard(self) -> methods.Method:
        return methods.METHODS[self.method]

    @property
    def blank(self) -> Blank:
        """Its own, or its customer's, or the laboratory's."""
        return chosen(self.protocol_form, self.customer.protocol_form)

    @property
    def shared_details(self) -> dict[str, Any]:
        """Only a sample itself can be marked as the control panel."""
        return {name: value for name, value in self.details.items() if name != CONTROL.name}

    @property
    def is_open(self) -> bool:
        return self.state in OPEN_STATES

    @property
    def is_control(self) -> bool:
        """Whether it is a log of routine control, which nobody signs and no customer sees."""
        return self.purpose == Purpose.CONTROL

    @property
    def days_late(self) -> int:
        if not self.due_on or self.issued_at or self.state not in UNFINISHED or self.is_control:
            return 0
        return max(0, (clock.today() - self.due_on).days)

    @property
    def ambient(self) -> dict[str, float]:
        return {name: value for name in AMBIENT if (value := getattr(self, name)) is not None}

    def rules_of(self, version: Version | None) -> methods.Specification:
        return version.rules if version else methods.Specification(conditions=self.conditions)
