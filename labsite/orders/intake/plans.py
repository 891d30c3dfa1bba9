"""What a technician sees of a file, and decides about it, before its readings count."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import Any, NotRequired, TypedDict

from colorimetry import formats
from colorimetry.formats.parsed import ParsedFile
from colorimetry.messages import MessageJSON
from colorimetry.methods.geometry import DIRECTIONAL
from colorimetry.preview import Agreement
from colorimetry.readings import Reading
from labsite import clock
from labsite.orders.intake import layouts
from labsite.orders.models import Order, Upload, UploadState
from labsite.orders.models.sample import NAME_LENGTH, POSITION_LENGTH


class Preview(TypedDict):
    """`unsaid` names the keys of `Plan` that the file leaves open. `against_habit` names the
    reader's own guesses, where the instrument's habit has replaced them. `instruments` are the
    models and serial numbers that the file names."""

    format: MessageJSON
    notes: list[MessageJSON]
    assumptions: list[dict[str, Any]]
    against_habit: list[MessageJSON]
    quantities: list[str]
    grids: list[list[float]]
    curves: list[dict[str, Any]]
    unsaid: list[str]
    instruments: NotRequired[list[tuple[str, str]]]


class Row(TypedDict):
    """One reading. Rows stored by the first release lack the keys that are not required.

    The keys of `PLACED` are only proposed until a person changes one, and the row `is_fixed`.
    `look` is L*, a*, b* under the order's conditions, or a lamp's CCT, Duv and Ra. `number` is
    that of the row's sample, once the row is confirmed.
    """

    name: str
    taken: bool
    sample: str
    position: str
    refusal: MessageJSON | None
    swatch: str
    lab: list[float] | None
    agreement: list[Agreement]
    geometry: str
    specular: str
    time: str | None
    look: NotRequired[list[float | None] | None]
    is_standard: NotRequired[bool]
    is_reference: NotRequired[bool]
    stage: NotRequired[float | None]
    backing: NotRequired[str]
    is_fixed: NotRequired[bool]
    is_guess: NotRequired[bool]
    number: NotRequired[int | None]


PLACED = ("taken", "sample", "position", "is_reference", "stage", "backing")


class Plan(TypedDict):
    """Fills in what the file leaves unsaid. Without `file_dates`, its clock is taken as wrong."""

    geometry: str
    specular: str
    illuminant: str
    observer: int | None
    measured_on: str
    file_dates: bool
    stage: NotRequired[float | None]
    backing: NotRequired[str]


def expected_of(order: Order) -> dict[str, Any]:
    return order.standard.expects(order.rules_of(order.specification).conditions)


def series_asked(order: Order) -> list[str]:
    """Of "stage" and "backing", those by which the order tells a sample's readings apart."""
    rules = order.rules_of(order.specification)
    asked = {limit.characteristic for limit in rules.limits}
    asked.update(rules.conditions.get("further", ()), order.conditions.get("further", ()))
    is_exposed = rules.conditions.get("exposure") or any(k.startswith("change_") for k in asked)
    return ["stage"] * bool(is_exposed) + ["backing"] * ("contrast" in asked)


def parse(upload: Upload, data: bytes, order: Order) -> ParsedFile:
    """Once a file is confirmed, no layout that was saved since may change how it reads."""
    told: dict[str, Any] = {"quantity": upload.quantity or None, "scale": upload.scale or None}
    told |= {"name": upload.name, "expected": expected_of(order)["quantity"]}
    if upload.state == UploadState.READING:
        return layouts.read(upload, data, **told)
    return formats.read(data, layout=upload.layout, **told)


def change(row: Row, edit: Mapping[str, Any]) -> None:
    """Take the keys of `PLACED` from `edit`, as a person's decision."""
    changed: Any = {key: edit[key] for key in PLACED if key in edit}
    for key, longest in (("sample", NAME_LENGTH), ("position", POSITION_LENGTH)):
        if key in changed:
            changed[key] = "".join(filter(str.isprintable, changed[key])).strip()[:longest]
    row.update(changed)
    row["is_fixed"] = True
    if changed.keys() & {"sample", "position"}:
        row["is_guess"] = False


def completed(reading: Reading, plan: Plan) -> Reading:
    geometry = reading.geometry or plan["geometry"]
    specular = reading.specular or plan["specular"]
    if geometry in DIRECTIONAL and not reading.specular:
        specular = "excluded"
    coordinates = reading.coordinates
    if coordinates and not reading.has_spectrum:
        coordinates = replace(
            coordinates,
            illuminant=coordinates.illuminant or plan["illuminant"],
            observer=coordinates.observer or plan["observer"],
        )
    return replace(reading, geometry=geometry, specular=specular, coordinates=coordinates)


def stated_day(plan: Plan) -> date:
    return date.fromisoformat(plan["measured_on"])


def day_of(row: Row, plan: Plan) -> date:
    if row["time"] and plan["file_dates"]:
        return clock.day_of(datetime.fromisoformat(row["time"]))
    return stated_day(plan)
