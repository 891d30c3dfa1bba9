"""The step by which a technician's layout replaces the reader's guess."""

from contextlib import suppress

from django.core.exceptions import ValidationError
from django.db import transaction

from colorimetry.formats.layouts.schema import Layout
from colorimetry.formats.layouts.shapes import shape_for
from labsite import clock
from labsite.accounts.models import User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.orders.intake import layouts, uploading
from labsite.orders.models import SavedLayout, Upload, UploadState
from reports import files

# An upload with no layout at all would take the instrument's. This one says to guess.
_GUESS = {"direction": None}


@transaction.atomic
def show_layout(upload: Upload, layout: Layout, *, by: User, save: bool) -> Upload:
    """Read the file again by `layout`. With `save`, so are the instrument's next of its shape.

    Saving an empty layout forgets the instrument's.
    """
    data, before = files.load(upload.file), upload.layout
    upload = uploading.read_again(upload, by=by, layout=layout or _GUESS)
    trail.log(
        Action.CHANGED, upload, by=by, parent=upload.order, changes={"layout": [before, layout]}
    )
    if save and upload.instrument:
        earlier = layouts.saved_for(upload, data)
        if earlier and not layout:
            shape = earlier.shape
        else:
            shape = shape_for(data, layout) if layout else ""
        if shape:
            SavedLayout.objects.update_or_create(
                instrument=upload.instrument,
                shape=shape,
                defaults={"layout": layout, "saved_by": by, "saved_at": clock.now()},
            )
            _read_alike_again(upload, earlier.layout if earlier else {}, by)
    return upload


def _read_alike_again(shown: Upload, outdated: Layout, by: User) -> None:
    """The order's other waiting files of this shape, unless a person has shown their own."""
    assert shown.order  # Only a file of an order is ever read.
    others = shown.order.uploads.filter(instrument=shown.instrument).exclude(pk=shown.pk)
    for other in others.filter(state__in=(UploadState.READY, UploadState.FAILED)):
        if other.layout not in ({}, outdated):
            continue
        saved = layouts.saved_for(other, files.load(other.file))
        if (saved.layout if saved else {}) != other.layout:
            with suppress(ValidationError):  # A refused file may since have been uploaded again.
                uploading.read_again(other, by=by, layout={})
