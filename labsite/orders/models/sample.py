import re
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from labsite.accounts.models import StaffOnlyQuerySet
from labsite.audit.records import SearchableRecord
from labsite.orders.models.order import Order, State
from labsite.specifications.models import Version
from labsite.ui.addresses import address

NAME_LENGTH = 300
POSITION_LENGTH = 40


_DIGITS = re.compile(r"([0-9]+)")


def natural(text: str) -> list[Any]:
    """A key that sorts "2" before "10"."""
    parts: list[Any] = _DIGITS.split(text.casefold())
    parts[1::2] = [(len(digits.lstrip("0")), digits.lstrip("0")) for digits in parts[1::2]]
    return parts


def code_for(order_id: int, number: int) -> str:
    """A label's code. K is typed alike in either alphabet, and keeps it from passing for a date."""
    return f"K{order_id}-{number:02}"


def read_code(text: str) -> tuple[int, int] | None:
    """The order's key and the sample's number, from a label that was scanned or typed."""
    # A scanner types K as Л while the keyboard is in Russian.
    code = re.fullmatch(r"[KКЛ]([0-9]{1,15})-([0-9]{1,9})(?:-.+)?", text.strip(), re.IGNORECASE)
    return (int(code[1]), int(code[2])) if code else None


class SampleQuerySet(StaffOnlyQuerySet):
    def standing_copies(self) -> models.QuerySet["Sample"]:
        """Those of these batches of a log that count in an order for a protocol."""
        copies = Sample.objects.filter(origin__in=self, is_excluded=False)
        return copies.exclude(order__state__in=(State.CANCELLED, State.WITHDRAWN))


class Sample(SearchableRecord):
    """What was received. Its `number` within the order never changes.

    `specimens` are those cut from a product of glass, each with its "position", and perhaps its
    "thickness" in mm and "cut_from". A sample that was merged into another is excluded too.
    """

    searched = ("name", "marking", "batch")

    order = models.ForeignKey(
        Order, models.PROTECT, verbose_name=_("order"), related_name="samples"
    )
    number = models.PositiveIntegerField(_("number"), editable=False, default=0)
    name = models.CharField(_("sample"), max_length=NAME_LENGTH)
    marking = models.CharField(_("marking"), max_length=300, blank=True)
    batch = models.CharField(_("batch"), max_length=100, blank=True)
    condition = models.CharField(_("condition"), max_length=300, blank=True)
    specimens = models.JSONField(_("specimens"), default=list, blank=True)
    preparation = models.TextField(_("preparation"), blank=True)
    features = models.TextField(_("features of the sample"), blank=True)
    details = models.JSONField(_("size and surface"), default=dict, blank=True)
    specification = models.ForeignKey(
        Version,
        models.PROTECT,
        verbose_name=_("specification"),
        null=True,
        blank=True,
        related_name="samples",
    )
    is_excluded = models.BooleanField(_("left out of the order"), default=False)
    merged_into = models.ForeignKey(
        "self",
        models.PROTECT,
        verbose_name=_("merged into"),
        null=True,
        blank=True,
        related_name="+",
        db_index=False,
    )
    # The batch of a log of routine control that this sample repeats, for a protocol.
    origin = models.ForeignKey(
        "self",
        models.PROTECT,
        verbose_name=_("batch of routine control"),
        null=True,
        blank=True,
        editable=False,
        related_name="copies",
        db_index=False,
    )

    objects = SampleQuerySet.as_manager()

    class Meta:
        verbose_name = _("sample")
        indexes = [
            models.Index(
                fields=["origin", "id"], condition=models.Q(origin__isnull=False), name="copies"
            )
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["order", "name"],
                condition=models.Q(is_excluded=False),
                name="sample_name_once",
            ),
            models.UniqueConstraint(fields=["order", "number"], name="sample_number_once"),
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return address("orders:sample", self.pk)

    @property
    def code(self) -> str:
        return code_for(self.order_id, self.number)

    def code_of(self, position: str) -> str:
        return f"{self.code}-{position}"

    def after_merges(self) -> "Sample":
        """The sample that it was merged into, or else itself."""
        return self.merged_into.after_merges() if self.merged_into else self

    def specimen(self, position: str) -> dict[str, Any]:
        return next((item for item in self.specimens if item["position"] == position), {})
