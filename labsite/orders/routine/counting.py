"""A file that a log has listened for counts by itself, or waits on the sheet for a reason."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from django.db import transaction
from django.db.models import Exists, OuterRef, Q
from django.utils.translation import gettext as _

from colorimetry.differences import delta_e_76
from labsite import clock
from labsite.jobs.work import work
from labsite.orders.findings import of_sheet
from labsite.orders.findings.finding import WARNS, Finding, gathered, some
from labsite.orders.intake import confirming, listening
from labsite.orders.intake.importing import import_upload
from labsite.orders.intake.likeness import precedent_of
from labsite.orders.intake.sheet import Sheet, day_of
from labsite.orders.locks import locked
from labsite.orders.models import FileReading, Measurement, Order, Upload, UploadState
from labsite.orders.results.summary import ANOTHER_COLOUR
from labsite.specifications.models import Version

# The sheet's rules that a person must weigh for every file. Of the rest, likeness covers what
# concerns the file, and the log's page says what concerns the instrument.
_WEIGHED = (
    of_sheet.files_unused,
    of_sheet.far_from_reference,
    of_sheet.twins,
    of_sheet.own_columns,
    of_sheet.standards,
    of_sheet.instruments,
)
_HARMLESS = {"standard_in_file", "other_instrument", "instrument_falls_short"}
# In ΔE*ab: so near another product's reference, a panel is probably of that product.
_MATCH = 2.0


def is_superseded(order: Order) -> bool:
    """Whether its specification has a newer version, or is retired."""
    offered = Version.objects.offered(order.customer_id, order.method)
    return bool(order.specification_id and not offered.filter(pk=order.specification_id).exists())


def _other_product(sheet: Sheet) -> Iterator[str]:
    """A panel that misses this colour by far, and matches another specification's."""
    apart = sheet.differences(sheet.taken)
    far = [line for line in apart if apart[line][-1] > ANOTHER_COLOUR and line.row["lab"]]
    versions = Version.objects.filter(current_of__is_retired=False, reference_lab__isnull=False)
    others = versions.exclude(pk=sheet.order.specification_id or 0)
    if not (known := list(others.values_list("name", "reference_lab")) if far else []):
        return
    references = np.array([lab for _name, lab in known])
    for line in far:
        distances = delta_e_76(references, np.array(line.row["lab"]))
        if distances.min() <= _MATCH:
            text = _("“%(name)s” looks like another product, “%(product)s”.")
            yield text % {"name": line.row["name"], "product": known[int(distances.argmin())][0]}


def _joined(sheet: Sheet) -> Iterator[str]:
    """Only a further point, or the other mode, of the latest batch may join it unasked."""
    latest = max(sheet.numbers, key=sheet.numbers.__getitem__, default=None)
    used = sheet.register.positions
    if names := [
        place.sample
        for place in (line.place for line in sheet.taken)
        if place.series in used
        and not (
            place.sample == latest
            and (place.completes or (place.position not in {"", *used[place.series]}))
            and (place.completes or not place.is_guess)
        )
    ]:
        yield _("It would be averaged with an earlier batch: %(names)s.") % {"names": some(names)}


def _repeated(upload: Upload, sheet: Sheet) -> Iterator[str]:
    """No two measurements give one spectrum. Bare coordinates may agree, but not with the name."""
    same = Measurement.objects.filter(order=sheet.order, values=OuterRef("values"))
    named = same.filter(name=OuterRef("name"), stated=OuterRef("stated"))
    is_known = (Q(values=b"") & Exists(named)) | (~Q(values=b"") & Exists(same))
    numbers = [line.index + 1 for line in sheet.taken if line.upload == upload]
    again = FileReading.objects.filter(is_known, upload=upload, number__in=numbers)
    if names := list(again.values_list("name", flat=True)):
        yield _("The log already has these very readings: %(names)s.") % {"names": some(names)}


def _backdated(upload: Upload, sheet: Sheet) -> Iterator[str]:
    own = (line.row for line in sheet.taken if line.upload == upload)
    day = min((day_of(row, upload.plan) for row in own), default=None)
    if day and sheet.order.evaluations.current().filter(tested_on__gt=day).exists():
        yield _("It is dated %(day)s, before the last batch.") % {"day": f"{day:%d.%m.%Y}"}


def _late(upload: Upload, sheet: Sheet) -> Iterator[str]:
    if upload.written_at and listening.is_late(upload, sheet.order):
        text = _("It was written at %(time)s and came later. Check its product and its date.")
        yield text % {"time": clock.as_text(upload.written_at)}


def _other_specification(sheet: Sheet) -> Iterator[str]:
    if is_superseded(sheet.order):
        yield _("The specification has a newer version, or is retired.")
    yield from _other_product(sheet)


def doubts(sheet: Sheet) -> list[Finding]:
    """What keeps a log's files from counting by themselves, and no rule of the sheet tells."""
    texts = list(_other_specification(sheet))
    for upload in sheet.ready:
        if not upload.corrects_id:
            own = (*_repeated(upload, sheet), *_backdated(upload, sheet), *_late(upload, sheet))
            texts += [f"{upload.name}: {text}" for text in own]
    return gathered(Finding("doubt_in_log", WARNS, text) for text in texts)


def _reasons(upload: Upload, sheet: Sheet) -> Iterator[str]:
    yield from _other_specification(sheet)
    yield from _late(upload, sheet)
    if precedent := precedent_of(upload, sheet):
        # A clock that a person found wrong is wrong still.
        upload.plan["file_dates"] = precedent.plan["file_dates"]
    if not sheet.taken:
        yield from (finding.text for finding in of_sheet.refusals(sheet))
    elif problem := confirming.problem_of(upload, sheet.taken, sheet):
        yield problem[:1].upper() + problem[1:]
    yield from (
        item.text for rule in _WEIGHED for item in rule(sheet) if item.code not in _HARMLESS
    )
    yield from _repeated(upload, sheet)
    yield from _joined(sheet)
    yield from _backdated(upload, sheet)
    if not precedent:
        yield from (finding.text for finding in of_sheet.refusals(sheet))
        yield _("Nobody has confirmed a file like it in this log. After that, they count at once.")


def why_it_waits(upload: Upload, sheet: Sheet) -> str:
    """The first reason why a ready file, alone on this sheet, cannot count by itself."""
    return next(_reasons(upload, sheet), "")


def _settle(upload: Upload, order: Order) -> None:
    # A file that a person has begun to arrange is theirs to confirm.
    is_touched = upload.answers or any(row["choice"] for row in upload.rows)
    sheet, tester = Sheet(order, [upload]), upload.confirmed_by or upload.uploaded_by
    if is_touched or not (tester.is_active and tester.is_tester) or why_it_waits(upload, sheet):
        Upload.objects.filter(pk=upload.pk).update(is_automatic=False)
        return
    confirming.confirm(sheet, by=tester, is_automatic=True)
    # At once, so that the next file is held against this one.
    import_upload.run(upload.pk)


def _give_up(order_id: int) -> None:
    Upload.objects.filter(order=order_id, state=UploadState.READY).update(is_automatic=False)


@work("orders.count", give_up=_give_up)
def count_files(order_id: int) -> None:
    """Count a log's new files, or leave them waiting, in the order of their arrival."""
    undecided = (UploadState.READING, UploadState.READY)
    due = Upload.objects.filter(order=order_id, is_automatic=True, state__in=undecided)
    while True:
        with transaction.atomic():
            order, upload = locked(order_id), due.order_by("pk").first()
            if not (order.is_open and upload and upload.state == UploadState.READY):
                return
            _settle(upload, order)


def on_file_read(upload: Upload, **signal: Any) -> None:
    if upload.is_automatic and upload.order_id:
        count_files.request(upload.order_id)
