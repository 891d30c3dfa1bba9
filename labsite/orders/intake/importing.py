"""A worker makes measurements of confirmed readings: all of a file's, or none."""

from collections import defaultdict
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet

from colorimetry.messages import Refusal, say
from colorimetry.readings import Reading
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.jobs.work import work
from labsite.orders.bulk import insert_rows
from labsite.orders.intake import columns, proposals, rules, samples, sheet
from labsite.orders.intake.reading import mark_crashed, readings_of, report_progress
from labsite.orders.locks import locked
from labsite.orders.models import Measurement, Order, Sample, Upload, UploadState
from labsite.orders.models.measurement import Placement
from labsite.orders.models.upload_data import Row
from labsite.orders.results.calculating import MOST_ADDED, add_results, recalculate
from labsite.orders.results.reference import mean_reference

_COLUMNS = [field.attname for field in Placement._meta.local_fields]


class _Item(NamedTuple):
    """A reading on its way in. `old` is the measurement that it replaces."""

    upload: Upload
    number: int
    row: Row
    reading: Reading
    old: Measurement | None


@work("orders.import", give_up=mark_crashed)
def import_upload(upload_id: int) -> None:
    """Store all the order's confirmed files, so that no worker's timing shows in the numbers."""
    asked = Upload.objects.brief().get(pk=upload_id)
    if asked.state != UploadState.IMPORTING or not asked.order_id:
        return
    report_progress(asked, 50)
    with transaction.atomic():
        order, kept = locked(asked.order_id), list[_Item]()
        confirmed = order.uploads.filter(state=UploadState.IMPORTING).order_by("pk")
        uploads = list(confirmed.select_for_update(no_key=True))
        merged = order.samples.filter(merged_into__is_excluded=False)
        known = samples.samples_by_name(order, _concerned(order, uploads, merged))
        # A sample may have been renamed or merged since it was confirmed.
        owners: dict[Any, Sample] = {sample.pk: sample for sample in known.values()}
        owners |= {pk: owners[into] for pk, into in merged.values_list("pk", "merged_into")}
        for upload in uploads:
            items = _items(upload, order)
            for place in (item.row["place"] for item in items if "place" in item.row):
                if sample := owners.get(place["sample_id"]):
                    place["sample"] = sample.name
            if refused := _refused(order, items, known, kept):
                for row in upload.rows:
                    row.pop("place", None)
                back = {"rows": upload.rows, "error": refused, "is_automatic": False}
                upload.move_to(UploadState.READY, **back, likeness="")
            else:
                kept += items
        if kept:
            _store_measurements(order, kept, known)


def _concerned(order: Order, uploads: list[Upload], merged: QuerySet) -> QuerySet | None:
    """Of a log's thousands of samples, those that a few confirmed readings may join."""
    places = [row["place"] for upload in uploads for row in upload.rows if "place" in row]
    if not order.is_control or len(places) > MOST_ADDED:
        return None
    counted = order.samples.filter(is_excluded=False)
    named = counted.filter(name__in={place["sample"] for place in places})
    keys = [*named.values_list("pk", flat=True), *merged.values_list("merged_into", flat=True)]
    keys += [place["sample_id"] for place in places if place["sample_id"]]
    return Sample.objects.filter(pk__in=keys, is_excluded=False)


def _items(upload: Upload, order: Order) -> list[_Item]:
    readings = readings_of(upload, order)
    olds = Measurement.objects.filter(upload=upload.corrects_id or 0).brief().in_bulk()
    return [
        _Item(upload, number, row, sheet.completed(reading, upload.plan), olds.get(row["replaces"]))
        for number, (row, reading) in enumerate(zip(upload.rows, readings, strict=False), 1)
        if "place" in row or row["replaces"]
    ]


def _refused(order: Order, items: list[_Item], known: dict[str, Sample], kept: list[_Item]) -> Any:
    """Marks each row that cannot count, and gives the last refusal."""
    refused, counted = None, [item for item in items if "place" in item.row]
    is_replacing = any(item.old and item.old.is_reference for item in items)
    admission = rules.Admission(order, with_reference=not is_replacing)
    modes = defaultdict(set)
    for item in counted:
        modes[sheet.confirmed_place(item.row).series[0]].add(item.reading.specular)
    for item in counted:
        spare = rules.has_both_modes(modes[sheet.confirmed_place(item.row).series[0]])
        try:
            if not item.row["place"]["is_reference"]:
                admission.for_sample(
                    item.reading, known.get(item.row["place"]["sample"]), spare=spare
                )
                continue
            admission.as_reference(item.reading, spare=spare)
            new = [i for i in (*kept, *counted) if i.row.get("place", {}).get("is_reference")]
            staying = Measurement.objects.counted_in(order).of_reference()
            staying = staying.exclude(pk__in=[other.old.pk for other in new if other.old])
            mean_reference(order, [other.reading for other in (*staying, *new)])
        except (Refusal, ValidationError) as error:
            cause = error if isinstance(error, Refusal) else error.__cause__
            message = cause.message if isinstance(cause, Refusal) else say("intake.reference_mixed")
            refused = item.row["refusal"] = message.to_json()
            item.row["choice"].pop("taken", None)
    return refused


def _store_measurements(order: Order, items: list[_Item], known: dict[str, Sample]) -> None:
    fresh = sorted((item for item in items if not item.old), key=lambda i: i.row["place"]["rank"])
    places = [sheet.confirmed_place(item.row) for item in fresh]
    named: dict[str, Any] = {}
    for item, place in zip(fresh, places, strict=True):
        if not place.is_reference and not named.get(place.sample, [""])[0]:
            named[place.sample] = item.row["batch"], item.upload.confirmed_by
    keys = samples.take_in(order, named, known)
    # Only the first release confirmed readings without settling their positions.
    counted = Measurement.objects.counted_in(order)
    taken = {} if all(place.position for place in places) else sheet.positions_taken(counted)
    for item, place, at in zip(fresh, places, proposals.positions_for(places, taken), strict=True):
        name, stage, backing = place.series
        own = {"sample_id": keys.get(name or ""), "position": at, "stage": stage}
        item.row["place"] |= own | {"backing": backing, "exclusion_reason": ""}
    insert_rows(Measurement, map(_columns, items), order_id=order.pk)
    for upload in dict.fromkeys(item.upload for item in items):
        columns.keep(order, upload)
        if upload.corrects_id:
            old = Measurement.objects.filter(upload=upload.corrects_id)
            old.filter(exclusion_reason="").update(exclusion_reason=upload.reason)
            old.update(is_replaced=True)
            for point in upload.measurements.exclude(exclusion_reason="").brief():
                reason = point.exclusion_reason
                trail.log(Action.EXCLUDED, point, by=None, parent=order, reason=reason)
        upload.move_to(UploadState.DONE, rows=[], is_whole=_is_whole(upload))
    if (
        order.is_control
        and len(fresh) == len(items)
        and all(not place.is_reference and place.sample not in known for place in places)
    ):
        add_results(order, [keys[name] for name in named])
    else:
        recalculate(order)


def _columns(item: _Item) -> dict[str, Any]:
    """A correction keeps its measurement's present place, exclusion and tester."""
    upload, old = item.upload, item.old
    return {
        **Measurement.columns_of(item.reading),
        **{name: getattr(old, name) if old else item.row["place"][name] for name in _COLUMNS},
        "upload_id": upload.pk,
        "number": item.number,
        "instrument_id": upload.instrument_id,
        "measured_on": sheet.day_of(item.row, upload.plan),
        "created_by_id": old.created_by_id if old else upload.confirmed_by_id,
    }


def _is_whole(upload: Upload) -> bool:
    """Whether the customer may be given the file. What was left out may be another customer's,
    unless it is the file's own standard or a taken reading's other mode."""
    taken = [row for row in upload.rows if "place" in row or row["replaces"]]
    modes = {row["name"]: row["specular"] for row in taken}
    return upload.preview["is_whole"] and all(
        row["is_standard"] or modes.get(row["name"], row["specular"]) != row["specular"]
        for row in upload.rows
        if not ("place" in row or row["replaces"])
    )
