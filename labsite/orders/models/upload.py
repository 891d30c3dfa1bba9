from typing import Self

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts.models import PermanentStaffOnlyQuerySet, User
from labsite.equipment.models import Instrument
from labsite.orders.models.fields import QuickDecoder, QuickEncoder
from labsite.orders.models.order import Order
from reports.files import StoredFileField, sha256_of
from reports.permanent import Permanent


class UploadState(models.TextChoices):
    INBOX = "inbox", _("in the inbox")
    READING = "reading", _("being read")
    READY = "ready", _("awaits confirmation")
    IMPORTING = "importing", _("being calculated")
    DONE = "done", _("accepted")
    FAILED = "failed", _("could not be read")
    DISCARDED = "discarded", _("set aside")


BUSY_STATES = (UploadState.READING, UploadState.IMPORTING)
UNDECIDED_STATES = (UploadState.READY, UploadState.FAILED)
WAITING_STATES = (*BUSY_STATES, *UNDECIDED_STATES)


class UploadQuerySet(PermanentStaffOnlyQuerySet["Upload"]):
    def brief(self) -> Self:
        return self.defer("preview", "rows", "plan")

    def pending(self) -> Self:
        return self.filter(state__in=(*BUSY_STATES, UploadState.READY))


class Upload(Permanent):
    """A file's own bytes, kept whatever becomes of it. With no order, it is in the inbox."""

    changeable = frozenset(
        [
            "order",
            "instrument",
            "state",
            "revision",
            "progress",
            "error",
            "quantity",
            "scale",
            "layout",
            "answers",
            "preview",
            "rows",
            "plan",
            "confirmed_by",
            "is_whole",
            "is_automatic",
            "likeness",
        ]
    )

    order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="uploads")
    instrument = models.ForeignKey(Instrument, models.PROTECT, null=True, related_name="+")
    name = models.CharField(max_length=255)
    file = StoredFileField(db_index=True)
    size = models.PositiveIntegerField()
    uploaded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=clock.now)
    # Known where the sender told the file's age, as the watcher does.
    written_at = models.DateTimeField(null=True)
    # Typed or pasted by a person, and not written by an instrument.
    is_typed = models.BooleanField(default=False)
    idempotency_key = models.CharField(max_length=200, blank=True)

    # The confirmed file that this is to replace, with another instrument, date or scale, and why.
    corrects = models.ForeignKey("self", models.PROTECT, null=True, related_name="corrections")
    reason = models.TextField(blank=True, default="")

    state = models.CharField(max_length=10, choices=UploadState, db_index=True)
    # Counts changes of state, so that a slow worker or an old page cannot overwrite a newer one.
    revision = models.PositiveIntegerField(default=0)
    progress = models.PositiveSmallIntegerField(default=0)
    # A message of the calculation core, or {"crashed": true}.
    error = models.JSONField(null=True)

    # What a person said of this file: a "quantity", a "scale", a "layout", and "columns".
    answers = models.JSONField(default=dict)
    # What it was read by: those answers, or remembered ones.
    quantity = models.CharField(max_length=15, blank=True)
    scale = models.CharField(max_length=10, blank=True)
    layout = models.JSONField(default=dict)
    # See upload_data.py.
    preview = models.JSONField(default=dict)
    rows = models.JSONField(default=list, encoder=QuickEncoder, decoder=QuickDecoder)
    plan = models.JSONField(default=dict)
    confirmed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    # Whether all that the file holds concerns its order, so that the customer may be given it.
    is_whole = models.BooleanField(default=False)
    # A log of routine control listened for it, and it counted by itself or is still to be weighed.
    # `confirmed_by` is then its sender or, for the watcher's, who had chosen the instrument.
    is_automatic = models.BooleanField(default=False)
    # Set once a person confirms it in a log as it was proposed: see intake/likeness.py.
    likeness = models.CharField(max_length=64, blank=True, default="")

    objects = UploadQuerySet.as_manager()

    class Meta:
        verbose_name = _("file")
        indexes = [
            models.Index(fields=["order", "state"], name="uploads_by_state"),
            models.Index(
                fields=["order", "likeness"], condition=~models.Q(likeness=""), name="precedents"
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                fields=["uploaded_by", "idempotency_key"],
                condition=~models.Q(idempotency_key=""),
                name="idempotency_key_once",
            )
        ]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("orders:upload", args=[self.pk])

    @property
    def sha256(self) -> str:
        return sha256_of(self.file)

    @property
    def is_busy(self) -> bool:
        return self.state in BUSY_STATES

    def move_to(self, state: UploadState, **fields: object) -> None:
        fields = {"error": None, "progress": 0, **fields}
        fields |= {"state": state, "revision": self.revision + 1}
        if state in (UploadState.DONE, UploadState.DISCARDED):
            self.readings.all().delete()
        for name, value in fields.items():
            setattr(self, name, value)
        self.save(update_fields=list(fields))


class SavedLayout(models.Model):
    """How an instrument's files of one shape are laid out, as a technician last showed it."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    shape = models.CharField(max_length=200)
    layout = models.JSONField()
    saved_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    saved_at = models.DateTimeField(default=clock.now)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["instrument", "shape"], name="one_layout")]

    def __str__(self) -> str:
        return f"{self.instrument}: {self.shape}"


class SavedAnswers(models.Model):
    """What was last confirmed for an instrument's files, when a method expected this quantity."""

    instrument = models.ForeignKey(Instrument, models.PROTECT, related_name="+")
    expected = models.CharField(max_length=15)
    choices = models.JSONField(default=dict)

    class Meta:
        db_table = "orders_readinghabit"  # As in the releases' backups.
        constraints = [models.UniqueConstraint(fields=["instrument", "expected"], name="one_habit")]

    def __str__(self) -> str:
        return f"{self.instrument}: {self.expected}"
