"""A worker's second reading of a file: the confirmed readings go in, all of them or none."""

from collections import defaultdict
from itertools import count

from django.core.exceptions import ValidationError
from django.db import transaction

from colorimetry.formats.parsed import ParsedFile
from colorimetry.messages import Refusal, say
from colorimetry.readings import Reading
from labsite.accounts.models import User
from labsite.jobs.work import work
from labsite.orders.bulk import insert_rows
from labsite.orders.intake import plans, samples, settling
from labsite.orders.intake.previewing import finish, mark_crashed, read_upload, report_progress
from labsite.orders.intake.rules import Admission
from labsite.orders.locks import locked
from labsite.orders.models import Measurement, Order, Sample, Upload, UploadState
from labsite.orders.results.calculating import recalculate
from labsite.orders.results.reference import mean_reference
from reports import files

Taken = list[tuple[Reading, plans.Row]]


@work("orders.import", give_up=mark_crashed)
def import_upload(upload_id: int) -> None:
    upload = Upload.objects.get(pk=upload_id)
    order, by = upload.order, upload.confirmed_by
    if upload.state != UploadState.IMPORTING or not order or not by:
        return
    report_progress(upload, 15)
    rows: list[plans.Row] = upload.rows
    try:
        parsed = plans.parse(upload, files.load(upload.file), order)
    except Refusal:
        parsed = None
    report_progress(upload, 50)
    with transaction.atomic():
        order = locked(order.pk)
        if parsed is None or len(parsed.readings) != len(rows):
            # An upgrade since the preview may have changed how the file reads: show it again.
            if finish(upload, UploadState.READING):
                read_upload.request(upload.pk)
            return
        taken = [
            (plans.completed(reading, upload.plan), row)
            for reading, row in zip(parsed.readings, rows, strict=True)
            if row["taken"]
        ]
        if any("number" not in row for _reading, row in taken):
            # Confirmed under the first release, which left this to the worker.
            settling.settle(order, [row for _reading, row in taken])
        targets = _targets(order, taken)
        if refused := _refused(order, taken, targets):
            finish(upload, UploadState.READY, rows=rows, error=refused["refusal"])
        elif finish(upload, UploadState.DONE, rows=[], is_whole=_is_whole(parsed, rows)):
            _keep(order, upload, taken, targets, by)


def _targets(order: Order, taken: Taken) -> dict[int, Sample]:
    """The order's samples by the number that was settled, which outlasts a renaming or a merging.
    A row whose number is not among them makes a sample."""
    by_name = samples.samples_by_name(order)
    counted = {sample.pk: sample for sample in by_name.values()}
    targets = {sample.number: sample for sample in counted.values()}
    gone = dict(order.samples.filter(is_excluded=True).values_list("number", "merged_into"))
    spare = defaultdict(count(samples.next_number(order)).__next__)  # type: ignore[var-annotated]
    for _reading, row in taken:
        if (number := row["number"]) is None or number in targets:
            continue
        if found := counted.get(gone.get(number) or 0) or by_name.get(row["sample"]):
            targets[number] = found
        elif number in gone:
            row["number"] = spare[number]
    return targets


def _refused(order: Order, taken: Taken, targets: dict[int, Sample]) -> plans.Row | None:
    """Marks each row that cannot count, and gives the last of them."""
    admission, refused = Admission(order), None
    for reading, row in taken:
        try:
            if row["number"] is None:
                admission.as_reference(reading)
                _require_mean(order, [other for other, row in taken if row["number"] is None])
            else:
                admission.for_sample(reading, targets.get(row["number"]))
        except Refusal as refusal:
            row["refusal"], row["taken"], refused = refusal.message.to_json(), False, row
    return refused


def _require_mean(order: Order, new: list[Reading]) -> None:
    kept = [item.reading for item in Measurement.objects.counted_in(order).of_reference()]
    try:
        mean_reference(order, kept + new)
    except ValidationError as error:
        cause = error.__cause__
        raise (
            cause if isinstance(cause, Refusal) else Refusal(say("intake.reference_mixed"))
        ) from None


def _keep(order: Order, upload: Upload, taken: Taken, targets: dict[int, Sample], by: User) -> None:
    named = {number: row["sample"] for _reading, row in taken if (number := row["number"])}
    new = {number: named[number] for number in sorted(named.keys() - targets.keys())}
    keys: dict[int | None, int] = {number: sample.pk for number, sample in targets.items()}
    keys.update(samples.create(order, new, by=by).items())
    rows = (
        Measurement.columns_of(reading)
        | {
            "sample_id": keys.get(row["number"]),
            "is_reference": row["number"] is None,
            "position": row["position"],
            "stage": settling.series_of(row)[1],
            "backing": settling.series_of(row)[2],
            "measured_on": plans.day_of(row, upload.plan),
        }
        for reading, row in taken
    )
    source = {"upload_id": upload.pk, "instrument_id": upload.instrument_id}
    insert_rows(Measurement, rows, order_id=order.pk, created_by_id=by.pk, **source)
    recalculate(order)


def _is_whole(parsed: ParsedFile, rows: list[plans.Row]) -> bool:
    """What was left out may be another customer's, unless it is the file's own standard or a
    taken reading's other mode."""
    modes = {row["name"]: row["specular"] for row in rows if row["taken"]}
    return parsed.is_whole and all(
        row["taken"]
        or row.get("is_standard")
        or modes.get(row["name"], row["specular"]) != row["specular"]
        for row in rows
    )
