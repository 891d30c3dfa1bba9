"""A worker's first reading of a file: what it holds, and what is proposed for it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from django.db import transaction

from colorimetry.formats.parsed import ParsedFile
from colorimetry.messages import Message, Refusal, say
from colorimetry.readings import Reading
from labsite import clock
from labsite.equipment.models import Instrument
from labsite.jobs.work import work
from labsite.orders.intake import habits, plans, proposing
from labsite.orders.locks import locked
from labsite.orders.models import Order, Upload, UploadState
from reports import files

CURVES_SHOWN = 12
GRIDS_SHOWN = 4
INSTRUMENTS_SHOWN = 20


def report_progress(upload: Upload, percent: int) -> None:
    Upload.objects.filter(pk=upload.pk, turn=upload.turn).update(progress=percent)


@transaction.atomic
def finish(upload: Upload, state: UploadState, **fields: object) -> bool:
    """Move the upload on, unless someone else has since it was loaded."""
    same = Upload.objects.select_for_update(no_key=True).filter(pk=upload.pk, turn=upload.turn)
    if not list(same.values_list("pk")):
        return False
    upload.move_to(state, **fields)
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
    try:
        parsed, habit, against_habit = _parse(upload, order)
    except Refusal as refusal:
        finish(upload, UploadState.FAILED, error=refusal.message.to_json())
        return
    report_progress(upload, 60)
    unsaid = _unsaid(parsed.readings, order)
    upload.plan = _plan(upload, instrument, unsaid, plans.expected_of(order), habit)
    readings = [plans.completed(reading, upload.plan) for reading in parsed.readings]
    upload.rows = proposing.rows_of(upload, order, parsed.readings, readings)
    preview = _preview(parsed, against_habit, unsaid)
    with transaction.atomic():
        proposing.place_and_admit(upload, locked(order.pk), readings)
        names = ("quantity", "scale", "layout", "rows", "plan")
        fields = {name: getattr(upload, name) for name in names}
        finish(upload, UploadState.READY, preview=preview, **fields)


def _parse(upload: Upload, order: Order) -> tuple[ParsedFile, dict[str, Any], list[Message]]:
    """The file, the instrument's habit, and the reader's own guesses that the habit replaced."""
    data = files.load(upload.file)
    parsed = plans.parse(upload, data, order)
    habit = habits.recall(upload, parsed.format.code)
    overruled = habits.overruled(parsed, habit)
    for item in overruled:
        setattr(upload, item.kind, habit[item.kind])
    if overruled:
        parsed = plans.parse(upload, data, order)
    return parsed, habit, [say(f"{item.kind}.{item.value}") for item in overruled]


def _unsaid(readings: Sequence[Reading], order: Order) -> list[str]:
    bare = [item.coordinates for item in readings if item.coordinates and not item.has_spectrum]
    geometric = readings if order.standard.uses_geometry else []
    stated = {
        "geometry": all(item.geometry for item in geometric),
        "specular": all(item.specular or item.geometry in plans.DIRECTIONAL for item in geometric),
        "illuminant": all(item.illuminant for item in bare),
        "observer": all(item.observer for item in bare),
    }
    return [name for name, is_stated in stated.items() if not is_stated]


def _plan(
    upload: Upload,
    instrument: Instrument,
    unsaid: list[str],
    expected: dict[str, Any],
    habit: dict[str, Any],
) -> plans.Plan:
    """The specification says how the technician was to measure; the habit settles the rest."""
    rules = upload.order.rules_of(upload.order.specification) if upload.order else None
    asked = rules and (rules.conditions.get("geometry") or getattr(rules.reference, "geometry", ""))
    likely = [asked, habit.get("geometry"), *instrument.geometries]
    geometry = next((item for item in likely if item in instrument.geometries), asked or "")
    earlier = {name: value for name, value in upload.plan.items() if value}
    proposed = {"geometry": geometry} | expected | earlier
    if proposed["geometry"] in plans.DIRECTIONAL and "geometry" in unsaid:
        proposed["specular"] = "excluded"
    given: dict[str, Any] = {name: proposed.get(name, "") for name in unsaid}
    return {
        "geometry": given.get("geometry", ""),
        "specular": given.get("specular", ""),
        "illuminant": given.get("illuminant", ""),
        "observer": given.get("observer") or None,
        "measured_on": earlier.get("measured_on") or clock.day_of(upload.uploaded_at).isoformat(),
        "file_dates": upload.plan.get("file_dates", True),
        "stage": upload.plan.get("stage"),
        "backing": upload.plan.get("backing", ""),
    }


def _preview(parsed: ParsedFile, against_habit: list[Message], unsaid: list[str]) -> plans.Preview:
    spectra = [reading for reading in parsed.readings if reading.has_spectrum]
    distinct = {id(reading.wavelengths): reading.wavelengths for reading in spectra}.values()
    grids = {
        (float(grid[0]), float(grid[-1]), float(np.median(np.diff(grid))))
        for grid in distinct
        if len(grid) > 1
    }
    named = {(reading.instrument, reading.serial) for reading in parsed.readings}
    drawn = [reading for reading in spectra if reading.quantity == spectra[0].quantity]
    return {
        "format": parsed.format.to_json(),
        "notes": [note.to_json() for note in parsed.notes],
        "assumptions": [
            {"kind": item.kind, "value": item.value, "message": item.message.to_json()}
            for item in parsed.assumptions
        ],
        "against_habit": [message.to_json() for message in against_habit],
        "quantities": list(dict.fromkeys(reading.quantity for reading in parsed.readings)),
        "grids": [[round(value, 1) for value in grid] for grid in sorted(grids)[:GRIDS_SHOWN]],
        "curves": [reading.to_json() for reading in drawn[:CURVES_SHOWN]],
        "unsaid": unsaid,
        "instruments": sorted(named - {("", "")})[:INSTRUMENTS_SHOWN],
    }
