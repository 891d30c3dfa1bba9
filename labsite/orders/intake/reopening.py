"""A confirmed file goes back to the sheet, to mend its instrument, date, scale or conditions."""

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.orders.intake import placements
from labsite.orders.intake.previewing import read_upload
from labsite.orders.locks import locked_open
from labsite.orders.models import Upload, UploadState
from labsite.orders.models.sample import NAME_LENGTH

_CARRIED = (
    "name",
    "file",
    "size",
    "is_typed",
    "instrument_id",
    "quantity",
    "scale",
    "layout",
    "plan",
    "preview",
)


@transaction.atomic
def reopen_upload(upload: Upload, *, by: User, reason: str) -> Upload:
    """Measurements never change, so they are excluded, and a new record of the file takes over."""
    require(by, *TESTERS)
    assert upload.order_id  # Only a file of an order is ever confirmed.
    order = locked_open(upload.order_id)
    upload = Upload.objects.get(pk=upload.pk)
    counted = upload.measurements.counted().brief().select_related("sample").order_by("pk")
    rows = [
        {
            "name": item.name[:NAME_LENGTH].strip(),
            "taken": True,
            "sample": item.sample.name if item.sample else item.name[:NAME_LENGTH],
            "position": item.position,
            "is_reference": item.is_reference,
            "stage": item.stage,
            "backing": item.backing,
            "refusal": None,
            "time": None,
            "is_carried": True,
        }
        for item in counted
    ]
    if not rows:
        raise ValidationError(_("None of this file's measurements counts now."))
    placements.exclude_upload(upload, by=by, reason=reason)
    again = Upload.objects.create(
        **{name: getattr(upload, name) for name in _CARRIED},
        order=order,
        uploaded_by=by,
        rows=rows,
        state=UploadState.READING,
    )
    changes = {"file": [None, again.sha256]}
    trail.log(Action.UPLOADED, again, by=by, parent=order, changes=changes, reason=reason)
    read_upload.request(again.pk)
    return again
