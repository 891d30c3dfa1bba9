"""Readings as CxF3, with a specification for each distinct set of conditions.

A spectrum is a CustomSpectrum where the schema's lists cannot hold it: on another grid, or for a
lamp with a value of zero or below.
"""

from collections.abc import Iterable
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from colorimetry.formats.core.words import printable
from colorimetry.formats.core.writing import CREATOR, details, exact, exact_all, now
from colorimetry.formats.cxf import COORDINATES, OWN_TAGS, SPECTRA
from colorimetry.readings import SPECULAR_MODES, Reading

_NAMESPACE = "http://colorexchangeformat.com/CxF3-core"
_MEASUREMENT_TYPES = {
    "reflectance": "Spectrum_Reflectance",
    "transmittance": "Spectrum_Transmittance",
    "emission": "Spectrum_Emissive",
    "coordinates": "Colorimetric_Reflectance",
}
_SPECTRUM_TAGS = {quantity: tag for tag, quantity in SPECTRA.items()}
_COORDINATE_TAGS = {space: (tag, axes) for tag, (space, axes) in COORDINATES.items()}
_ILLUMINANTS = {"A", "B", "C", "D50", "D55", "D60", "D65", "D75", "E", "F2", "F7", "F11", "F12"}
# The schema's lists of values start within this range and step by whole nanometres.
_LIST_STARTS = range(360, 401)
_LIST_BOUNDS = {"reflectance": (-0.1, 3), "transmittance": (-0.1, 3), "emission": (0, np.inf)}


class _Conditions(NamedTuple):
    quantity: str
    grid: tuple[int, int] | None
    geometry: str
    specular: str
    illuminant: str
    observer: int | None


def write_cxf(readings: Iterable[Reading]) -> bytes:
    """UTF-8. A spectrum that the schema's lists cannot hold is written by points."""
    created = now()
    root = Element("cc:CxF", {"xmlns:cc": _NAMESPACE})
    about = _add(root, "FileInformation")
    _add(about, "Creator", CREATOR)
    _add(about, "CreationDate", created)
    resources = _add(root, "Resources")
    objects = _add(resources, "ObjectCollection")
    identifiers: dict[_Conditions, str] = {}
    for position, reading in enumerate(readings, 1):
        conditions = _conditions(reading)
        identifier = identifiers.setdefault(conditions, f"CS{len(identifiers) + 1}")
        name = printable(reading.name)
        kind = "Standard" if reading.is_standard else "Trial"
        element = _add(objects, "Object", ObjectType=kind, Name=name, Id=f"R{position}")
        _add(element, "CreationDate", created)
        _add_values(_add(element, "ColorValues"), reading, conditions, identifier)
        tags = _add(element, "TagCollection", Name=OWN_TAGS)
        for key, value in details(reading).items():
            _add(tags, "Tag", Name=key, Value=value)
    specifications = _add(resources, "ColorSpecificationCollection")
    for conditions, identifier in identifiers.items():
        _add_specification(_add(specifications, "ColorSpecification", Id=identifier), conditions)
    indent(root, "\t")
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + tostring(root, "unicode").encode() + b"\n"


def _add(parent: Element, tag: str, text: str | None = None, /, **attributes: str) -> Element:
    element = SubElement(parent, f"cc:{tag}", attributes)
    element.text = text
    return element


def _conditions(reading: Reading) -> _Conditions:
    nm, grid, own = reading.wavelengths, None, reading.coordinates
    if len(nm) > 1:
        start, step = int(nm[0]), int(nm[1] - nm[0])
        is_even = np.array_equal(nm, start + step * np.arange(len(nm)))
        if start in _LIST_STARTS and is_even and _fits_a_list(reading):
            grid = start, step
    viewing = (own.illuminant, own.observer) if own else ("", None)
    return _Conditions(reading.quantity, grid, reading.geometry, reading.specular, *viewing)


def _fits_a_list(reading: Reading) -> bool:
    """The schema bounds the values of its lists, and not those of a custom spectrum."""
    low, high = _LIST_BOUNDS[reading.quantity]
    return bool(low < reading.values.min() and reading.values.max() < high)


def _add_values(
    parent: Element, reading: Reading, conditions: _Conditions, identifier: str
) -> None:
    values = exact_all(reading.values.tolist())
    if conditions.grid:
        tag, start = _SPECTRUM_TAGS[reading.quantity], str(conditions.grid[0])
        _add(parent, tag, " ".join(values), StartWL=start, ColorSpecification=identifier)
    elif reading.has_spectrum:
        spectrum = _add(parent, "CustomSpectrum", ColorSpecification=identifier)
        for nm, value in zip(reading.wavelengths, values, strict=True):
            _add(spectrum, "SpectralPoint", value, WL=exact(nm))
    if reading.coordinates:
        tag, axes = _COORDINATE_TAGS[reading.coordinates.space]
        colour = _add(parent, tag, ColorSpecification=identifier)
        for axis, value in zip(axes, exact_all(reading.coordinates.values), strict=True):
            _add(colour, axis, value)


def _add_specification(parent: Element, conditions: _Conditions) -> None:
    if conditions.illuminant in _ILLUMINANTS and conditions.observer:
        viewing = _add(parent, "TristimulusSpec")
        _add(viewing, "Illuminant", conditions.illuminant)
        _add(viewing, "Observer", f"{conditions.observer}_Degree")
        _add(viewing, "Method", "unknown")
    measurement = _add(parent, "MeasurementSpec")
    _add(measurement, "MeasurementType", _MEASUREMENT_TYPES[conditions.quantity])
    geometry = _add(measurement, "GeometryChoice")
    if conditions.geometry in ("45/0", "0/45"):
        angles = _add(geometry, "SingleAngle")
        lit, seen = conditions.geometry.split("/")
        _add(angles, "SingleAngleConfiguration", "Annular")
        _add(angles, "IlluminationAngle", lit)
        _add(angles, "MeasurementAngle", seen)
    elif conditions.specular in SPECULAR_MODES and conditions.geometry in ("", "d/8", "8/d"):
        _add(geometry, "SphereGeometry", f"Specular_{conditions.specular.title()}")
    else:
        _add(geometry, "UnknownGeometry", conditions.geometry or "unknown")
    if conditions.grid:
        start, step = conditions.grid
        _add(measurement, "WavelengthRange", StartWL=str(start), Increment=str(step))
