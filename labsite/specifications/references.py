"""A reference made from what a person typed or a file gave."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from colorimetry.messages import Refusal
from colorimetry.methods import Method
from colorimetry.methods.geometry import first_stated, require_one_setup, specular_of
from colorimetry.methods.modes import OPPOSITE
from colorimetry.methods.positions import require_even_reference
from colorimetry.objects import plain, tristimulus_of
from colorimetry.plausibility import check_object
from colorimetry.preview import lab_of
from colorimetry.readings import Coordinates, Reading, unlike_filters
from colorimetry.swatches import object_swatches
from labsite.ui.forms import worded_refusals

_MODE_MARK = re.compile(r"(?<![a-z])(?:sci|sce|spin|spex)(?![a-z])", re.I)


@dataclass(frozen=True)
class Colour:
    """As measured. `lab` is None where the reading gives none under `conditions`."""

    lab: list[float] | None
    swatch: str
    conditions: str


def colours_of(readings: Sequence[Reading], expected: Mapping[str, Any]) -> list[Colour]:
    """`expected` is what `Method.expects` gives."""
    illuminant, observer = expected["illuminant"], expected["observer"]
    lab = lab_of(readings, illuminant, observer)
    return [
        Colour(None if None in row else row, swatch, f"{illuminant}/{observer}°")
        for row, swatch in zip(plain(lab), object_swatches(lab), strict=True)
    ]


def typed(lab: tuple[float, float, float]) -> Reading:
    return Reading("", "coordinates", coordinates=Coordinates("lab", lab))


def with_conditions(reading: Reading, expected: Mapping[str, Any]) -> Reading:
    """Bare coordinates take the illuminant and observer that they do not state."""
    if reading.has_spectrum or not (own := reading.coordinates):
        return reading
    illuminant = own.illuminant or expected["illuminant"]
    own = replace(own, illuminant=illuminant, observer=own.observer or expected["observer"])
    return replace(reading, coordinates=own)


def completed(reading: Reading, method: Method, conditions: Mapping[str, Any]) -> Reading:
    """The specification's conditions fill in what the reading leaves unstated, and no more."""
    expected = method.expects(conditions)
    reading = with_conditions(reading, expected)
    if method.uses_geometry:
        reading = replace(reading, geometry=reading.geometry or conditions.get("geometry", ""))
        reading = replace(reading, specular=specular_of(reading) or expected.get("specular", ""))
    return reading


def in_other_mode(reading: Reading, method: Method, conditions: Mapping[str, Any]) -> Reading:
    """Completed as one that is not of the specification's specular mode."""
    opposite = OPPOSITE.get(method.expects(conditions).get("specular", ""), "")
    reading = replace(reading, specular=specular_of(reading) or opposite)
    return completed(reading, method, conditions)


def twins(readings: Sequence[Reading], expected: Mapping[str, Any]) -> dict[int, int]:
    """By the place of a reading, that of the same shot in the other specular mode.

    They share a name, but for a mark such as "SCE". Repeats of a name pair off in their order.
    """
    own = expected.get("specular", "")
    alike: dict[tuple[str, ...], tuple[list[int], list[int]]] = defaultdict(lambda: ([], []))
    for place, reading in enumerate(readings):
        name = " ".join(re.findall(r"[^\W_]+", _MODE_MARK.sub("", reading.name)))
        is_other = specular_of(reading) == OPPOSITE.get(own)
        alike[name, reading.geometry, reading.quantity][is_other].append(place)
    return {
        mine: other
        for own_places, others in alike.values()
        if len(own_places) == len(others)
        for mine, other in zip(own_places, others, strict=True)
    }


def mean_of(
    points: Sequence[Reading], expected: Mapping[str, Any], scatter: float | None = None
) -> Reading:
    """The mean of spectra or of X, Y, Z, as of a sample's points, within the allowed `scatter`."""
    first, illuminant, observer = points[0], expected["illuminant"], expected["observer"]
    with worded_refusals():
        require_one_setup(points)
        if remarks := unlike_filters(points):
            raise Refusal(remarks[0])
        for point in points:
            check_object(point, illuminant, observer)
    if len(points) == 1:
        return first
    for point in points:
        same_grid = np.array_equal(point.wavelengths, first.wavelengths)
        if point.quantity != first.quantity or not same_grid:
            raise ValidationError(
                _("Only readings of one quantity at the same wavelengths can be averaged.")
            )
    mean = Reading(
        first.name,
        first.quantity,
        first.wavelengths,
        np.mean([point.values for point in points], axis=0),
        geometry=first_stated(point.geometry for point in points),
        specular=first_stated(point.specular for point in points),
        instrument=first.instrument,
        polarisation=first_stated(point.polarisation for point in points),
        uv_filter=first_stated(point.uv_filter for point in points),
    )
    with worded_refusals():
        require_even_reference(points, illuminant, observer, scatter)
    if first.has_spectrum:
        return mean
    x, y, z = tristimulus_of(points, [illuminant], observer)[illuminant].mean(axis=0).tolist()
    return replace(mean, coordinates=Coordinates("xyz", (x, y, z), illuminant, observer))
