"""What a technician sees of a file, and decides about it, before its readings count."""

from dataclasses import replace
from datetime import date, datetime
from typing import Any, TypedDict

from colorimetry import formats
from colorimetry.formats.parsed import ParsedFile
from colorimetry.messages import MessageJSON
from colorimetry.methods.geometry import DIRECTIONAL
from colorimetry.preview import Agreement
from colorimetry.readings import Reading
from labsite import clock
from labsite.orders.models import Order, Upload


class Preview(TypedDict):
    """`unsaid` names the keys of `Plan` that the file leaves open. `against_habit` names the
    reader's own guesses, where the instrument's habit has replaced them."""

    format: MessageJSON
    notes: list[MessageJSON]
    assumptions: list[dict[str, Any]]
    against_habit: list[MessageJSON]
    quantities: list[str]
    grids: list[list[float]]
    curves: list[dict[str, Any]]
    unsaid: list[str]


class Row(TypedDict):
    """One reading. The technician may change `taken`, `sample` and `position`."""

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


class Plan(TypedDict):
    """Fills in what the file leaves unsaid. Without `file_dates`, its clock is taken as wrong."""

    geometry: str
    specular: str
    illuminant: str
    observer: int | None
    measured_on: str
    file_dates: bool


def expected_of(order: Order) -> dict[str, Any]:
    return order.standard.expects(order.rules_of(order.specification).conditions)


def parse(upload: Upload, data: bytes, order: Order) -> ParsedFile:
    return formats.read(
        data,
        name=upload.name,
        quantity=upload.quantity or None,
        scale=upload.scale or None,
        expected=expected_of(order)["quantity"],
    )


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
