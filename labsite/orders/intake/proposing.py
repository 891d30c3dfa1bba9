"""The rows of a file's preview: what each reading looks like, and whether it could count."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from colorimetry.messages import Refusal
from colorimetry.objects import plain
from colorimetry.plausibility import check_emission
from colorimetry.preview import describe, lab_of
from colorimetry.readings import Reading
from colorimetry.rendering import render_lamps
from labsite.orders.intake import matching, plans, samples
from labsite.orders.intake.rules import Admission
from labsite.orders.models import Order, Upload
from labsite.orders.models.sample import NAME_LENGTH

Look = list[float | None] | None


def looks_of(readings: Sequence[Reading], order: Order) -> list[Look]:
    expected = plans.expected_of(order)
    if expected["quantity"] != "emission":
        lab = plain(lab_of(readings, expected["illuminant"], expected["observer"]))
        return [None if None in row else row for row in lab]
    looks: list[Look] = [None] * len(readings)
    sound = []
    for index, reading in enumerate(readings):
        with suppress(Refusal):
            check_emission(reading)
            sound.append(index)
    if sound:
        lamps = render_lamps([[readings[index]] for index in sound])
        for index, *look in zip(sound, *map(plain, (lamps.cct, lamps.duv, lamps.ra)), strict=True):
            looks[index] = look
    return looks


def _carried(earlier: list[Any], names: list[str]) -> list[Any]:
    """Where a reopened file's measurements were. The readings that did not count stay out."""
    placed, counts = defaultdict(list), Counter(names)
    for row in earlier:
        placed[row["name"]].append(row)
    for name, rows in placed.items():
        if len(rows) != counts[name]:
            # Namesakes, such as two specular modes, cannot be told apart by their order.
            position = rows[0]["position"] if len(rows) == 1 else ""
            placed[name] = [rows[0] | {"position": position}] * counts[name]
    left_out = {"taken": False, "refusal": None}
    return [placed[name].pop(0) if placed[name] else left_out for name in names]


def _arranged(upload: Upload, names: list[str]) -> list[plans.Row | None]:
    """What a person did in an earlier preview of the same readings stays as they left it."""
    if upload.rows and upload.rows[0].get("is_carried"):
        return _carried(upload.rows, names)
    if [row["name"] for row in upload.rows] != names:
        return [None] * len(names)
    return [row if row.get("is_fixed", True) else None for row in upload.rows]


def rows_of(
    upload: Upload, order: Order, as_read: Sequence[Reading], readings: Sequence[Reading]
) -> list[plans.Row]:
    """`readings` are those `as_read`, completed by the upload's plan."""
    names = [reading.name[:NAME_LENGTH].strip() for reading in readings]
    described, expected = describe(readings), plans.expected_of(order)
    is_first_look = (expected.get("illuminant"), expected.get("observer")) == ("D65", 10)
    looks: list = (
        [item["lab"] for item in described] if is_first_look else looks_of(readings, order)
    )
    # A program that sends a library of standards means them to be calculated.
    only_standards = all(reading.is_standard for reading in as_read)
    rows: list[plans.Row] = []
    for name, source, seen, look, earlier in zip(
        names, as_read, described, looks, _arranged(upload, names), strict=True
    ):
        is_standard = source.is_standard
        row: plans.Row = {
            "name": name,
            "taken": not is_standard or only_standards,
            "sample": name,
            "position": "",
            "refusal": None,
            "swatch": seen["swatch"],
            "lab": seen["lab"],
            "look": look,
            "agreement": seen["agreement"],
            "geometry": source.geometry,
            "specular": source.specular,
            "time": source.measured_at.isoformat() if source.measured_at else None,
            "is_standard": is_standard,
            "is_fixed": earlier is not None,
        }
        if earlier:
            plans.change(row, {**earlier, "taken": earlier["taken"] or bool(earlier["refusal"])})
        rows.append(row)
    return rows


def place_and_admit(upload: Upload, order: Order, readings: Sequence[Reading]) -> None:
    """Under the order's lock: propose for this file alone, as the API shows it."""
    others = order.uploads.pending().exclude(pk=upload.pk).values_list("rows", flat=True)
    matching.propose(order, [upload], [row for rows in others for row in rows if row["taken"]])
    admission, existing = Admission(order), samples.samples_by_name(order)
    for reading, row in zip(readings, upload.rows, strict=True):
        try:
            if row.get("is_reference"):
                admission.as_reference(reading)
            else:
                admission.for_sample(reading, existing.get(row["sample"]))
        except Refusal as refusal:
            row["refusal"], row["taken"] = refusal.message.to_json(), False
