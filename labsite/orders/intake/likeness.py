"""When a file in a log of routine control is like one that a person has confirmed there."""

from collections import Counter
from typing import Any

from django.db.models import Exists, OuterRef

from labsite.orders.intake import columns, names
from labsite.orders.intake.sheet import Line, Sheet
from labsite.orders.models import Measurement, Upload, UploadState
from labsite.orders.results.circumstances import digest

# They say how the answer was come by, and the answer itself is compared.
_PASSING_NOTES = {"file.layout_saved"}


def _is_plain(upload: Upload, lines: list[Line]) -> bool:
    """Whether every reading goes to a sample, but for a standard, a spare mode or a repeat."""
    taken = {names.without_mode(line.row["name"]) for line in lines if line.place.taken}
    if upload.corrects_id or upload.plan["stage"] or upload.plan["backing"]:
        return False
    return not any(line.place.is_reference for line in lines) and all(
        line.is_standard
        or line.row.get("is_repeat")
        or (line.row["refusal"] and names.without_mode(line.row["name"]) in taken)
        for line in lines
        if not line.place.taken
    )


def likeness_of(upload: Upload, sheet: Sheet) -> str:
    """A digest of how a file of the sheet is read and placed, without its names and figures.

    It is empty for a file that needs a decision which says nothing of the next one.
    """
    lines, preview = [line for line in sheet.lines if line.upload == upload], upload.preview
    if not _is_plain(upload, lines):
        return ""
    own = [line for line in lines if line.place.taken and not line.place.follows]
    readings = Counter(line.place.series for line in own)
    assumed = {item["kind"]: item["value"] for item in preview["assumptions"]}
    parts: list[Any] = [
        upload.instrument_id,
        sheet.order.specification_id,
        preview["format"]["code"],
        upload.scale or upload.layout.get("scale") or assumed.get("scale", ""),
        upload.quantity or upload.layout.get("quantity") or assumed.get("quantity", ""),
        *(preview[key] for key in ("quantities", "grids", "instruments", "layout")),
        {name: upload.plan[name] for name in preview["unsaid"]},
        columns.offered(upload),
        sorted({note["code"] for note in preview["notes"]} - _PASSING_NOTES),
        sorted({(line.row["geometry"], line.row["specular"]) for line in lines}),
        sorted({(line.row["name"], line.place.taken) for line in lines if line.is_standard}),
        any(count > 1 for count in readings.values()),
        any(not item["agrees"] for line in own for item in line.row["agreement"]),
    ]
    return digest(parts)


def precedent_of(upload: Upload, sheet: Sheet) -> Upload | None:
    """The latest like it that a person confirmed, unless that was since excluded or corrected."""
    if not (likeness := likeness_of(upload, sheet)):
        return None
    alike = Upload.objects.filter(order=sheet.order, likeness=likeness).exclude(likeness="")
    counts = Exists(Measurement.objects.filter(upload=OuterRef("pk")).counted())
    standing = alike.alias(counts=counts).filter(counts=True) | alike.filter(
        state=UploadState.IMPORTING
    )
    return standing.only("plan", "name").order_by("-pk").first()
