"""One measurement as a file or a person gave it: what formats make and methods take."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np
from numpy.typing import NDArray

from colorimetry.messages import Message, say

Floats = NDArray[np.float64]

GEOMETRIES = ("d/8", "8/d", "45/0", "0/45")
SPECULAR_MODES = ("included", "excluded")
POLARISATIONS = ("polarised", "unpolarised")
# M0 and M1 (ISO 13655) both include ultraviolet, as much as an incandescent lamp or daylight has.
UV_FILTERS = ("included", "excluded", "M0", "M1")


def _no_values() -> Floats:
    return np.empty(0)


@dataclass(frozen=True)
class Coordinates:
    """`space` is "xyz" (a perfect white has Y = 100) or "lab". Unstated conditions are empty."""

    space: str
    values: tuple[float, float, float]
    illuminant: str = ""
    observer: int | None = None

    def to_json(self) -> dict[str, Any]:
        return {
            "space": self.space,
            "values": list(self.values),
            "illuminant": self.illuminant,
            "observer": self.observer,
        }

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Coordinates":
        first, second, third = data["values"]
        return cls(data["space"], (first, second, third), data["illuminant"], data["observer"])


@dataclass(frozen=True, eq=False)
class Reading:
    """A spectrum, or a colorimeter's coordinates.

    `quantity` is "reflectance", "transmittance", "emission" or "coordinates". Wavelengths are in
    nm and ascend; an object's values are fractions. Beside a spectrum, `coordinates` and `stated`
    ("cct", "duv", "ra") are the instrument's own results: compared with ours, never judged.
    What the source does not state is empty. `measured_at` is naive where no zone is stated.
    A `geometry` or `specular` mode that we do not know is kept in the source's own words.
    `is_standard` means that the source calls this reading its standard, or target.
    `polarisation` and `uv_filter` are of `POLARISATIONS` and `UV_FILTERS`, or the source's words.
    """

    name: str
    quantity: str
    wavelengths: Floats = field(default_factory=_no_values)
    values: Floats = field(default_factory=_no_values)
    coordinates: Coordinates | None = None
    stated: Mapping[str, float] = field(default_factory=dict)
    geometry: str = ""
    specular: str = ""
    measured_at: datetime | None = None
    instrument: str = ""
    serial: str = ""
    is_standard: bool = False
    batch: str = ""
    polarisation: str = ""
    uv_filter: str = ""

    @property
    def has_spectrum(self) -> bool:
        return self.quantity != "coordinates"

    def to_json(self) -> dict[str, Any]:
        optional = {
            "serial": self.serial,
            "is_standard": self.is_standard,
            "batch": self.batch,
            "polarisation": self.polarisation,
            "uv_filter": self.uv_filter,
        }
        return {
            "name": self.name,
            "quantity": self.quantity,
            "wavelengths": self.wavelengths.tolist(),
            "values": self.values.tolist(),
            "coordinates": self.coordinates.to_json() if self.coordinates else None,
            "stated": dict(self.stated),
            "geometry": self.geometry,
            "specular": self.specular,
            "measured_at": self.measured_at.isoformat() if self.measured_at else None,
            "instrument": self.instrument,
        } | {key: value for key, value in optional.items() if value}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "Reading":
        coordinates, measured_at = data["coordinates"], data["measured_at"]
        return cls(
            name=data["name"],
            quantity=data["quantity"],
            wavelengths=np.array(data["wavelengths"], dtype=np.float64),
            values=np.array(data["values"], dtype=np.float64),
            coordinates=Coordinates.from_json(coordinates) if coordinates else None,
            stated=data["stated"],
            geometry=data["geometry"],
            specular=data["specular"],
            measured_at=datetime.fromisoformat(measured_at) if measured_at else None,
            instrument=data["instrument"],
            serial=data.get("serial", ""),
            is_standard=data.get("is_standard", False),
            batch=data.get("batch", ""),
            polarisation=data.get("polarisation", ""),
            uv_filter=data.get("uv_filter", ""),
        )


def unlike_filters(readings: Iterable[Reading]) -> list[Message]:
    """A remark for each filter in which readings differ, where they are compared or averaged.

    A reading that states none is taken to be made without one, as most instruments measure.
    """
    stated = {(reading.polarisation, reading.uv_filter) for reading in readings}
    remarks = []
    polarisations, filters = {own for own, _ in stated}, {own for _, own in stated}
    if len({own or "unpolarised" for own in polarisations}) > 1:
        remarks.append(_difference("polarisation", polarisations, POLARISATIONS))
    is_plain = {"", "included"}.issuperset
    if len(filters) > 1 and not (is_plain(filters - {"M0"}) or is_plain(filters - {"M1"})):
        remarks.append(_difference("uv_filter", filters, UV_FILTERS))
    return remarks


def _difference(kind: str, stated: set[str], known: tuple[str, ...]) -> Message:
    first, *_, last = (
        say(f"{kind}.{own}") if own in known else own or say("filter.unstated")
        for own in sorted(stated)
    )
    return say(f"reading.unlike_{kind}", one=first, other=last)
