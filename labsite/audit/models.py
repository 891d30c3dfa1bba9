from typing import Self

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts.models import PermanentStaffOnlyQuerySet
from reports.permanent import Permanent


class Action(models.TextChoices):
    CREATED = "created", _("created")
    CHANGED = "changed", _("changed")
    UPLOADED = "uploaded", _("file uploaded")
    CONFIRMED = "confirmed", _("readings confirmed")
    EXCLUDED = "excluded", _("excluded")
    SUBMITTED = "submitted", _("signed and submitted")
    RETURNED = "returned", _("returned")
    APPROVED = "approved", _("signed and approved")
    SEALED = "sealed", _("protocol sealed")
    SIGNED = "signed", _("GOST signature attached")
    ISSUED = "issued", _("protocol issued")
    REOPENED = "reopened", _("amendment started")
    WITHDRAWN = "withdrawn", _("protocol withdrawn")
    CANCELLED = "cancelled", _("cancelled")
    DOWNLOADED = "downloaded", _("downloaded")
    LOGGED_IN = "logged_in", _("logged in")
    LOGGED_OUT = "logged_out", _("logged out")
    LOGIN_FAILED = "login_failed", _("wrong password or code")
    LOCKED_OUT = "locked_out", _("locked out")
    UNLOCKED = "unlocked", _("unlocked")
    INVITED = "invited", _("password link made")
    PASSWORD_SET = "password_set", _("password set")
    REVOKED = "revoked", _("revoked")
    RETRIED = "retried", _("work started again")
    DISMISSED = "dismissed", _("work dismissed")


def key_of(record: models.Model) -> str:
    return f"{record._meta.label_lower}:{record.pk}"


class EventQuerySet(PermanentStaffOnlyQuerySet["Event"]):
    def about(self, record: models.Model) -> Self:
        """A record's history, with that of its parts."""
        key = key_of(record)
        return self.filter(Q(record=key) | Q(parent=key))


class Event(Permanent):
    """`record` and `parent` are as "orders.order:12". `changes` maps a field to [from, to]."""

    at = models.DateTimeField(default=clock.now, db_index=True)
    actor = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="events"
    )
    actor_name = models.TextField()
    action = models.CharField(max_length=20, choices=Action)
    record = models.CharField(max_length=80)
    record_name = models.TextField()
    parent = models.CharField(max_length=80)
    changes = models.JSONField(default=dict)
    reason = models.TextField()
    search_text = models.TextField()

    objects = EventQuerySet.as_manager()

    class Meta:
        ordering = ["-pk"]
        # With `db_index`, PostgreSQL would keep a second index of each, for LIKE.
        indexes = [models.Index(fields=[field]) for field in ("action", "record", "parent")]

    def __str__(self) -> str:
        return f"{self.action} {self.record}"
