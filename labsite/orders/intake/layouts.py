"""A layout that a technician has shown is kept with its file, and for the instrument's next."""

from typing import Any

from colorimetry import formats
from colorimetry.formats.layouts.shapes import shapes_of
from colorimetry.formats.parsed import ParsedFile
from colorimetry.messages import say
from labsite import clock
from labsite.orders.models import SavedLayout, Upload


def saved_for(upload: Upload, data: bytes) -> SavedLayout | None:
    """The latest that was saved for the instrument's files of this shape, unless it is empty."""
    own = SavedLayout.objects.filter(instrument=upload.instrument_id)
    if not own.exists():
        return None
    latest = own.filter(shape__in=shapes_of(data)).order_by("saved_at", "pk").last()
    return latest if latest and latest.layout else None


def read(upload: Upload, data: bytes, **options: Any) -> ParsedFile:
    """`formats.read` by the upload's layout. One that has none takes the instrument's."""
    saved = saved_for(upload, data)
    if saved and not upload.layout:
        upload.layout = saved.layout
    parsed = formats.read(data, layout=upload.layout, **options)
    if saved and saved.layout == upload.layout:
        day = f"{clock.day_of(saved.saved_at):%d.%m.%Y}"
        parsed.notes.insert(0, say("file.layout_saved", day=day))
    return parsed
