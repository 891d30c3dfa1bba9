"""A worker reads a file, once, into stored readings and their rows of the sheet."""

from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from django.db import transaction
from django.dispatch import Signal

from colorimetry.messages import Refusal, say
from colorimetry.methods.geometry import DIRECTIONAL
from colorimetry.preview import describe
from colorimetry.readings import Reading
from labsite import clock
from labsite.equipment.models import Instrument
from labsite.jobs.work import work
from labsite.orders.bulk import insert_rows
from labsite.orders.intake import columns, names, remembered, rules
from labsite.orders.intake.sheet import Sheet, completed
from labsite.orders.locks import locked
from labsite.orders.models import FileReading, Measurement, Order, Upload, UploadState
from labsite.orders.models.sample import NAME_LENGTH
from labsite.orders.models.upload_data import Plan, Preview, Row
from labsite.orders.results.circumstances import digest
from reports import files

CURVES_SHOWN, GRIDS_SHOWN, INSTRUMENTS_SHOWN = 12, 4, 20

# Sent with `upload`, in the transaction that ends its reading, well or badly.
file_read = Signal()


def report_progress(upload: Upload, percent: int) -> None:
    Upload.objects.filter(pk=upload.pk, revision=upload.revision).update(progress=percent)


@transaction.atomic
def finish(upload: Upload, state: UploadState, **fields: object) -> bool:
    """Move the upload on, unless someone else has since it was loaded."""
    same = Upload.objects.filter(pk=upload.pk, revision=upload.revision)
    if not list(same.select_for_update(no_key=True).values_list("pk")):
        return False
    upload.move_to(state, **fields)
    file_read.send(Upload, upload=upload)
    return True


def mark_crashed(upload_id: int) -> None:
    upload = Upload.objects.brief().get(pk=upload_id)
    if upload.is_busy:
        finish(upload, UploadState.FAILED, error={"crashed": True})


@work("orders.read", give_up=mark_crashed)
def read_upload(upload_id: int) -> None:
    upload = Upload.objects.get(pk=upload_id)
    order, instrument = upload.order, upload.instrument
    if upload.state != UploadState.READING or not order or not instrument:
        return
    report_progress(upload, 15)
    data = files.load(upload.file)
    try:
        recall = remembered.read(upload, data, order)
        as_read = recall.parsed.readings
        decided = _decided(upload, as_read)
    except Refusal as refusal:
        error: Any = refusal.message.to_json()
        saved, why = remembered.saved_layout(upload, data)
        if saved:
            error["layout"] = (why or say("intake.layout_fails")).to_json()
        finish(upload, UploadState.FAILED, error=error)
        return
    report_progress(upload, 60)
    upload.preview = _preview(upload, recall, order)
    earlier, upload.plan = upload.plan, _plan(upload, order, instrument, recall.geometry)
    readings = [completed(reading, upload.plan) for reading in as_read]
    upload.rows = _rows(order, as_read, readings, decided)
    columns.offer(upload, data, order, earlier)
    with transaction.atomic():
        order = locked(order.pk)
        if order.is_control and as_read[1:] and not upload.corrects_id:
            _mark_repeats(upload, as_read)
        _mark_refusals(upload, order, readings)
        kept = ("quantity", "scale", "layout", "preview", "plan", "rows")
        if finish(upload, UploadState.READY, **{name: getattr(upload, name) for name in kept}):
            upload.readings.all().delete()
            stored = enumerate(map(FileReading.columns_of, as_read), 1)
            rows = (own | {"number": number} for number, own in stored)
            insert_rows(FileReading, rows, upload_id=upload.pk)


def readings_of(upload: Upload, order: Order) -> list[Reading]:
    """Of a confirmed file. An earlier release stored none, so such a file is read here; if it now
    reads otherwise, it goes back to the sheet and there are none."""
    if stored := list(upload.readings.order_by("number")):
        return [item.reading for item in stored]
    with suppress(Refusal):
        parsed = remembered.parse(upload, files.load(upload.file), order)
        if [row["name"] for row in upload.rows] == list(map(_name, parsed.readings)):
            upload.preview["is_whole"] = parsed.is_whole
            return parsed.readings
    upload.move_to(UploadState.READING)
    read_upload.request(upload.pk)
    return []


def _cells_read(upload: Upload) -> dict[str, Any]:
    """Of a layout, what decides which reading stands at which place."""
    return {key: value for key, value in upload.layout.items() if key not in rules.CHOICES}


def _match_readings(earlier: Iterable[Any], later: Sequence[Reading]) -> dict[int, Any]:
    """The stored readings that the `later` ones are, by the indexes of those."""

    def content(reading: Reading) -> tuple[Any, ...]:
        return reading.name, reading.values.tobytes(), getattr(reading.coordinates, "values", ())

    found, waiting = dict[int, Any](), {item: item.reading for item in earlier}
    # The same numbers at the same place; then elsewhere; then other numbers at the same place.
    for key in (lambda n, r: (n, content(r)), lambda n, r: content(r), lambda n, r: (n, r.name)):
        free: dict[Any, deque[int]] = defaultdict(deque)
        for index, reading in enumerate(later):
            if index not in found:
                free[key(index + 1, reading)].append(index)
        for item, reading in list(waiting.items()):
            if indexes := free.get(key(item.number, reading)):
                found[indexes.popleft()] = item
                del waiting[item]
    return found


def _decided(upload: Upload, readings: Sequence[Reading]) -> dict[int, dict[str, Any]]:
    """By a reading's index, what was decided of it before the file was read again."""
    rows = [{"choice": row["choice"], "replaces": row["replaces"]} for row in upload.rows]
    is_same = upload.preview.get("layout", _cells_read(upload)) == _cells_read(upload)
    if is_same and [row["name"] for row in upload.rows] == list(map(_name, readings)):
        return dict(enumerate(rows))
    if not upload.corrects_id:
        same = _match_readings(upload.readings.order_by("number"), readings) if rows else {}
        return {index: rows[item.number - 1] for index, item in same.items()}
    measured = Measurement.objects.filter(upload=upload.corrects_id).order_by("pk")
    if len(same := _match_readings(measured, readings)) < len(measured):
        raise Refusal(say("intake.reads_otherwise"))
    return {index: {"replaces": item.pk} for index, item in same.items()}


def _name(reading: Reading) -> str:
    return reading.name[:NAME_LENGTH].strip()


def _rows(
    order: Order, as_read: list[Reading], readings: list[Reading], decided: dict[int, Any]
) -> list[Row]:
    """`readings` are those `as_read`, completed by the upload's plan."""
    described, expected = describe(readings), rules.expected_of(order)
    is_usual = (expected.get("illuminant"), expected.get("observer")) == ("D65", 10)
    looks: list = [i["lab"] for i in described] if is_usual else rules.looks_of(readings, order)
    return [
        {
            **described[index],
            "name": _name(source),
            "batch": source.batch[:100],
            "geometry": source.geometry,
            "specular": source.specular,
            "time": source.measured_at.isoformat() if source.measured_at else None,
            "is_standard": source.is_standard,
            "look": looks[index],
            "refusal": None,
            "choice": decided.get(index, {}).get("choice", {}),
            "replaces": decided.get(index, {}).get("replaces"),
        }
        for index, source in enumerate(as_read)
    ]


def _mark_repeats(upload: Upload, readings: Sequence[Reading]) -> None:
    """Some instruments add each measurement to one file, which a log then gets again and again.

    The readings that it has from a file of this name are left out, if there are others too.
    """

    def content(name: str, values: Any, stated: dict[str, Any]) -> tuple[Any, ...]:
        return name, bytes(values), stated.get("time"), digest(stated.get("coordinates"))

    fields = ("name", "values", "stated")
    earlier = Measurement.objects.filter(upload__order=upload.order_id, upload__name=upload.name)
    rows = earlier.filter(is_replaced=False).values_list("number", *fields)
    known = {(number, *content(*own)) for number, *own in rows}
    stored = enumerate(map(FileReading.columns_of, readings), 1)
    repeats = [(at, *content(*(own[key] for key in fields))) in known for at, own in stored]
    for row, is_repeat in zip(upload.rows, repeats, strict=True):
        row["is_repeat"] = is_repeat and not all(repeats)


def _mark_refusals(upload: Upload, order: Order, readings: Sequence[Reading]) -> None:
    """Mark the rows that could not count. Those of a correction are tried once confirmed."""
    admission, owners = rules.Admission(order), dict[int, Any]()
    if order.samples.exclude(specification=order.specification).exists():
        sheet = Sheet(order, [upload], is_alone=True)
        owners = {line.index: sheet.registered.get(line.place.sample) for line in sheet.lines}
    paired = names.twins((row["name"], row["specular"]) for row in upload.rows)
    for index, row in enumerate(upload.rows):
        try:
            if row["choice"].get("is_reference"):
                admission.as_reference(readings[index], spare=index in paired)
            elif not row["replaces"]:
                admission.for_sample(readings[index], owners.get(index), spare=index in paired)
        except Refusal as refusal:
            row["refusal"] = refusal.message.to_json()
            row["choice"].pop("taken", None)


def _plan(upload: Upload, order: Order, instrument: Instrument, usual_geometry: str) -> Plan:
    """The specification says how the technician was to measure; the instrument settles the rest."""
    own, unsaid = order.rules_of(order.specification), upload.preview["unsaid"]
    asked = own.conditions.get("geometry") or getattr(own.reference, "geometry", "")
    likely = [asked, usual_geometry, *instrument.geometries]
    geometry = next((item for item in likely if item in instrument.geometries), asked or "")
    earlier = {name: value for name, value in upload.plan.items() if value}
    proposed = {"geometry": geometry} | rules.expected_of(order) | earlier
    if proposed["geometry"] in DIRECTIONAL and "geometry" in unsaid:
        proposed["specular"] = "excluded"
    given: dict[str, Any] = {name: proposed.get(name, "") for name in unsaid}
    day = clock.day_of(upload.written_at or upload.uploaded_at)
    return {
        "geometry": given.get("geometry", ""),
        "specular": given.get("specular", ""),
        "illuminant": given.get("illuminant", ""),
        "observer": given.get("observer") or None,
        "measured_on": earlier.get("measured_on") or day.isoformat(),
        "file_dates": upload.plan.get("file_dates", True),
        "stage": upload.plan.get("stage"),
        "backing": upload.plan.get("backing", ""),
    }


def _preview(upload: Upload, recall: remembered.Recall, order: Order) -> Preview:
    parsed, readings = recall.parsed, recall.parsed.readings
    spectra = [reading for reading in readings if reading.has_spectrum]
    distinct = {id(reading.wavelengths): reading.wavelengths for reading in spectra}.values()
    grids = {(nm[0], nm[-1], np.median(np.diff(nm))) for nm in distinct if len(nm) > 1}
    named = {(reading.instrument, reading.serial) for reading in readings} - {("", "")}
    drawn = [reading for reading in spectra if reading.quantity == spectra[0].quantity]
    bare = [item.coordinates for item in readings if item.coordinates and not item.has_spectrum]
    geometric = readings if order.standard.uses_geometry else []
    stated = {
        "geometry": all(item.geometry for item in geometric),
        "specular": all(item.specular or item.geometry in DIRECTIONAL for item in geometric),
        "illuminant": all(item.illuminant for item in bare),
        "observer": all(item.observer for item in bare),
    }
    return {
        "format": parsed.format.to_json(),
        "notes": [note.to_json() for note in parsed.notes],
        "assumptions": [
            {"kind": item.kind, "value": item.value, "message": item.message.to_json()}
            for item in parsed.assumptions
        ],
        "doubts": [message.to_json() for message in recall.doubts],
        # Small numbers outweigh a remembered "per cent", and an odd column may stay left out.
        "questions": [
            item.to_json() | {"is_conflict": item.proposed not in ("fraction", "skip")}
            for item in recall.questions
        ],
        "quantities": list(dict.fromkeys(reading.quantity for reading in readings)),
        "grids": [[round(float(nm), 1) for nm in grid] for grid in sorted(grids)[:GRIDS_SHOWN]],
        "curves": [reading.to_json() for reading in drawn[:CURVES_SHOWN]],
        "unsaid": [name for name, is_stated in stated.items() if not is_stated],
        "instruments": sorted(named)[:INSTRUMENTS_SHOWN],
        "is_whole": parsed.is_whole,
        "layout": _cells_read(upload),
    }
