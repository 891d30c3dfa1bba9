from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from labsite import clock
from labsite.accounts.models import StaffOnlyQuerySet, User
from reports.files import StoredFileField


class State(models.TextChoices):
    MATCHING = "matching"
    CHECKING = "checking"
    PREVIEWED = "previewed"
    # It was to be applied, but the records had changed: the preview is a new one.
    STALE = "stale"
    APPLYING = "applying"
    DONE = "done"
    FAILED = "failed"


class Import(models.Model):
    """A file of records, on its way in. `kind` is a key of `KINDS`."""

    kind = models.CharField(max_length=30)
    file = StoredFileField()
    name = models.CharField(_("file"), max_length=255)
    # Of the sheet's headings and choices, and so of the preview.
    language = models.CharField(max_length=5)
    # The place among the file's sheets, and the rows' numbers as a spreadsheet shows them.
    sheet = models.PositiveIntegerField(default=0)
    header_row = models.PositiveIntegerField(default=1)
    last_row = models.PositiveIntegerField(null=True, blank=True)
    # By the letter of each column of the sheet, the key of what it holds.
    matches = models.JSONField(default=dict)
    # By a column's key, the value for rows that leave it empty.
    defaults = models.JSONField(default=dict)
    row_count = models.PositiveIntegerField(default=0)
    # What of the file is not imported, in words; and a `preview.Line` for each row.
    omissions = models.JSONField(default=list)
    lines = models.JSONField(default=list)
    state = models.CharField(max_length=10, choices=State, default=State.MATCHING)
    # Raised by each change, so that a person confirms the preview that they saw.
    revision = models.PositiveIntegerField(default=0)
    # Whoever took its latest step. The records are saved in their name.
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=clock.now)

    objects = StaffOnlyQuerySet.as_manager()

    class Meta:
        verbose_name = _("import")

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("imports:preview", args=[self.pk])

    @property
    def is_busy(self) -> bool:
        return self.state in (State.CHECKING, State.APPLYING)

    @property
    def has_preview(self) -> bool:
        return self.state in (State.PREVIEWED, State.STALE)
