import re
import secrets
from typing import Any, ClassVar, Self

from django.core.serializers.json import DjangoJSONEncoder
from django.core.validators import URLValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from colorimetry.methods.results import CORE_VERSION
from reports.files import StoredFileField
from reports.numbering import DEFAULT_PATTERN, validate_pattern
from reports.permanent import Permanent, PermanentQuerySet
from reports.wording import phrase


def searchable(text: str) -> str:
    """The form of `Protocol.search_text`. SQLite cannot ignore case outside ASCII by itself."""
    return text.casefold().replace("ё", "е")


def new_token() -> str:
    return secrets.token_urlsafe(16)


class IssueSettings(models.Model):
    """The single row that says how protocols are numbered and signed."""

    number_pattern = models.CharField(
        max_length=40, default=DEFAULT_PATTERN, validators=[validate_pattern]
    )
    timestamp_url = models.URLField(blank=True, validators=[URLValidator(["http", "https"])])
    require_gost_signature = models.BooleanField(default=False)
    # The key of the blank for orders that have none, and whose customers have none.
    protocol_form = models.CharField(_("blank of the protocol"), max_length=20, default="full")
    # A restored backup does not know of the numbers that were given after it was made.
    numbers_unconfirmed = models.BooleanField(default=False)

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(id=1), name="one_issue_settings")]

    def __str__(self) -> str:
        return self.number_pattern

    @classmethod
    def load(cls) -> Self:
        return cls.objects.get_or_create(pk=1)[0]


class BlankVersion(Permanent):
    """One version of a blank of the laboratory's own. `content` is `Blank.to_json()`."""

    changeable = frozenset({"is_retired"})

    key = models.CharField(max_length=20)
    number = models.PositiveIntegerField()
    content = models.JSONField()
    saved_at = models.DateTimeField(auto_now_add=True)
    is_retired = models.BooleanField(_("retired"), default=False)

    objects = models.Manager.from_queryset(PermanentQuerySet)()

    class Meta:
        verbose_name = _("blank of the protocol")
        constraints = [models.UniqueConstraint(fields=["key", "number"], name="one_blank_version")]

    def __str__(self) -> str:
        return f"{self.content['name']} ({self.content['code']}), v{self.number}"


class NumberCounter(models.Model):
    """The last serial number given in a year. Its row lock makes approvals take turns."""

    year = models.PositiveSmallIntegerField(primary_key=True)
    last = models.PositiveIntegerField(default=0)

    def __str__(self) -> str:
        return f"{self.year}: {self.last}"


class Certificate(Permanent):
    """`fingerprint` is the SHA-256 of the DER form. It and `serial` are in hexadecimal."""

    subject = models.TextField()
    serial = models.TextField()
    fingerprint = models.CharField(max_length=64, db_index=True)
    valid_from = models.DateTimeField()
    valid_until = models.DateTimeField()
    certificate_pem = models.TextField()
    added_at = models.DateTimeField(auto_now_add=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.subject


class SealKey(Certificate):
    """The newest one seals. The others stay, so that their protocols still verify."""

    # An encrypted PKCS#12 file.
    private_key = StoredFileField()

    objects = models.Manager.from_queryset(PermanentQuerySet)()

    class Meta:
        ordering = ["-id"]


class TrustedCertificate(Certificate):
    """An authority, or one signer, whose GOST signatures the laboratory accepts."""

    changeable = frozenset({"active"})

    active = models.BooleanField(default=True)

    objects = models.Manager.from_queryset(PermanentQuerySet)()

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["fingerprint"], name="trusted_once")]


class ProtocolQuerySet(PermanentQuerySet["Protocol"]):
    def published(self) -> Self:
        """Those that have reached their customer, whatever became of them since."""
        states = [Protocol.State.ISSUED, Protocol.State.REPLACED, Protocol.State.WITHDRAWN]
        return self.filter(state__in=states, withdrawn_before_issue=False)

    def visible_to(self, user: Any) -> Self:
        if not user.is_authenticated:
            return self.none()
        if user.is_lab_staff:
            return self.all()
        return self.published().filter(customer_id__in=user.customer_ids, access_ended=False)

    def in_force(self) -> Self:
        return self.filter(state=Protocol.State.ISSUED)

    def unchecked(self) -> Self:
        """In force, and not yet held against today's rules."""
        # As two ranges, which an index finds without reading the checked ones.
        other = models.Q(rechecked_by__lt=CORE_VERSION) | models.Q(rechecked_by__gt=CORE_VERSION)
        return self.in_force().filter(other)

    def outdated(self) -> Self:
        """In force, and known to differ from what today's rules give."""
        return self.in_force().filter(rechecked_by=CORE_VERSION, is_outdated=True)

    def closed_orders(self) -> models.QuerySet["Protocol", Any]:
        """The keys of the orders that went to the wrong customer, and still name that one."""
        shown = self.published().filter(access_ended=False, order_id=models.OuterRef("order_id"))
        ended = self.filter(access_ended=True, customer_corrected=False)
        return ended.filter(~models.Exists(shown)).values("order_id")

    def is_closed(self, order_id: int) -> bool:
        return self.filter(order_id=order_id).closed_orders().exists()


_ProtocolManager = models.Manager.from_queryset(ProtocolQuerySet)


class ProtocolManager(_ProtocolManager["Protocol"]):
    def get_queryset(self) -> ProtocolQuerySet:
        # A snapshot holds every spectrum, and is read only to render it.
        return ProtocolQuerySet(self.model, using=self._db).defer("snapshot")


class Protocol(Permanent):
    """Its state changes only through `reports.issue`."""

    class State(models.TextChoices):
        PENDING = "pending"
        HELD = "held"
        ISSUED = "issued"
        REPLACED = "replaced"
        WITHDRAWN = "withdrawn"

    changeable = frozenset(
        {"state", "error", "file", "sha256", "seal_key", "sealed_at"}
        | {"gost_signature", "gost_signer", "gost_signed_at"}
        | {"withdrawal_reason", "withdrawn_by", "withdrawn_at", "withdrawn_before_issue"}
        | {"access_ended", "customer_corrected", "registry_number", "rechecked_by", "is_outdated"}
    )

    number = models.CharField(max_length=60, unique=True)
    year = models.PositiveSmallIntegerField()
    serial = models.PositiveIntegerField()
    issued_on = models.DateField(db_index=True)
    state = models.CharField(max_length=10, choices=State, default=State.PENDING, db_index=True)
    snapshot = models.JSONField()
    token = models.CharField(max_length=32, unique=True, default=new_token)
    site_url = models.TextField()

    customer_id = models.BigIntegerField(db_index=True)
    order_id = models.BigIntegerField(db_index=True)

    # Copied from the snapshot, for lists.
    laboratory_name = models.TextField()
    customer_name = models.TextField()
    product = models.TextField()
    batches = models.TextField(blank=True)
    method = models.CharField(max_length=40, db_index=True)
    verdict = models.CharField(max_length=20, db_index=True)
    order_number = models.CharField(max_length=100, db_index=True)
    demo = models.BooleanField(default=False)
    search_text = models.TextField()

    file = StoredFileField(blank=True)
    sha256 = models.CharField(max_length=64, blank=True, db_index=True)
    seal_key = models.ForeignKey(SealKey, models.PROTECT, null=True, blank=True)
    sealed_at = models.DateTimeField(null=True, blank=True)
    # Why sealing is stopped: the code and values of a `ReportError`, or empty.
    error = models.JSONField(default=dict, blank=True)

    gost_signature = StoredFileField(blank=True)
    gost_signer = models.TextField(blank=True)
    gost_signed_at = models.DateTimeField(null=True, blank=True)

    replaces = models.OneToOneField(
        "self", models.PROTECT, null=True, blank=True, related_name="replaced_by"
    )
    replacement_reason = models.TextField(blank=True)

    withdrawal_reason = models.TextField(blank=True)
    withdrawn_by = models.TextField(blank=True)
    withdrawn_at = models.DateTimeField(null=True, blank=True)
    withdrawn_before_issue = models.BooleanField(default=False)
    # It went to a customer who should not have had it.
    access_ended = models.BooleanField(default=False, db_index=True)
    # Its order has since been given to the right one.
    customer_corrected = models.BooleanField(default=False)

    # In ФГИС Росаккредитации, as a person entered it.
    registry_number = models.CharField(max_length=100, blank=True, db_index=True)

    # The latest version of the calculations that it was held against, and whether that differs.
    rechecked_by = models.CharField(max_length=20, blank=True)
    is_outdated = models.BooleanField(default=False)

    objects: ClassVar[ProtocolManager] = ProtocolManager()

    class Meta:
        base_manager_name = "objects"
        ordering = ["-year", "-serial"]
        # The dashboard and the portal count by these without reading the protocols' wide rows.
        indexes = [
            models.Index(
                fields=["state", "rechecked_by", "is_outdated", "registry_number"],
                name="protocols_to_attend",
            ),
            models.Index(
                fields=["customer_id", "state", "withdrawn_before_issue", "access_ended"],
                name="protocols_of_customer",
            ),
        ]
        constraints = [
            models.UniqueConstraint(fields=["year", "serial"], name="one_serial_a_year"),
            models.CheckConstraint(
                condition=models.Q(state__in=["pending", "withdrawn"]) | ~models.Q(file=""),
                name="sealed_protocol_has_a_file",
            ),
        ]

    def __str__(self) -> str:
        return self.number

    @property
    def filename(self) -> str:
        return "protocol-" + re.sub(r"\W+", "-", self.number).strip("-") + ".pdf"

    @property
    def verify_path(self) -> str:
        return f"/verify/{self.token}/"

    @property
    def verify_url(self) -> str:
        return self.site_url.rstrip("/") + self.verify_path

    @property
    def successor(self) -> "Protocol | None":
        """The protocol that customers have in place of this one. Unissued corrections are not."""
        correction: Protocol | None = getattr(self, "replaced_by", None)
        if correction is None or correction.state in (self.State.PENDING, self.State.HELD):
            return None
        return correction.successor if correction.withdrawn_before_issue else correction

    @property
    def version_in_force(self) -> "Protocol | None":
        """This protocol, or the last of those that replaced it, unless that is withdrawn."""
        if successor := self.successor:
            return successor.version_in_force
        return self if self.state == self.State.ISSUED else None

    @property
    def last_issued(self) -> "Protocol":
        """A correction that was never issued means nothing to the customer: the one they hold."""
        return self.replaces.last_issued if self.withdrawn_before_issue and self.replaces else self

    def state_text(self, language: str) -> str:
        return phrase(f"state.{self.state}", language)

    def error_text(self, language: str) -> str:
        if not self.error:
            return ""
        return phrase(f"error.{self.error['code']}", language, **self.error["params"])


class OrderAsIssued(Permanent):
    """The records behind a protocol, kept as its amendment starts. Only their keeper reads them."""

    changeable = frozenset({"records"})

    protocol = models.OneToOneField(Protocol, models.PROTECT, primary_key=True, related_name="+")
    records = models.JSONField(encoder=DjangoJSONEncoder)

    objects = models.Manager.from_queryset(PermanentQuerySet)()

    def __str__(self) -> str:
        return str(self.protocol)
