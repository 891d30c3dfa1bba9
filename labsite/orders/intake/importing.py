"""A worker's second reading of a file: the confirmed readings go in, all of them or none."""

from django.db import transaction

from colorimetry.formats.parsed import ParsedFile
from colorimetry.messages import Refusal
from labsite.jobs.work import work
from labsite.orders.intake import plans, samples
from labsite.orders.intake.previewing import finish, mark_crashed, read_upload, report_progress
from labsite.orders.locks import locked
from labsite.orders.models import Upload, UploadState
from reports import files

_UNREAD_PARTS = {
    f"file.{note}"
    for note in ("sheet_skipped", "hidden_sheet", "table_skipped", "block_skipped", "more_notes")
}


@work("orders.import", give_up=mark_crashed)
def import_upload(upload_id: int) -> None:
    upload = Upload.objects.get(pk=upload_id)
    order, instrument, by = upload.order, upload.instrument, upload.confirmed_by
    if upload.state != UploadState.IMPORTING or not order or not instrument or not by:
        return
    report_progress(upload, 15)
    parsed = plans.parse(upload, files.load(upload.file), order)
    readings = parsed.readings
    report_progress(upload, 50)
    rows: list[plans.Row] = upload.rows
    with transaction.atomic():
        order = locked(order.pk)
        if len(readings) != len(rows):
            # An upgrade between the preview and now has changed the reader: show it again.
            if finish(upload, UploadState.READING):
                read_upload.request(upload.pk)
            return
        existing, entries, refused = samples.samples_by_name(order), [], None
        for reading, row in zip(readings, rows, strict=True):
            if not row["taken"]:
                continue
            reading = plans.completed(reading, upload.plan)
            try:
                samples.admit(order, reading, existing.get(row["sample"]))
            except Refusal as refusal:
                row["refusal"] = refused = refusal.message.to_json()
                row["taken"] = False
            day = plans.day_of(row, upload.plan)
            entries.append(samples.Entry(reading, row["sample"], row["position"], day))
        if refused:
            finish(upload, UploadState.READY, rows=rows, error=refused)
        elif finish(upload, UploadState.DONE, rows=[], is_whole=_is_whole(parsed, rows)):
            samples.add_entries(order, entries, by=by, instrument=instrument, upload=upload)


def _is_whole(parsed: ParsedFile, rows: list[plans.Row]) -> bool:
    """What was left out may be another customer's, unless it is a taken reading's other mode."""
    modes = {row["name"]: row["specular"] for row in rows if row["taken"]}
    return not any(note.code in _UNREAD_PARTS for note in parsed.notes) and all(
        row["taken"] or modes.get(row["name"], row["specular"]) != row["specular"] for row in rows
    )
