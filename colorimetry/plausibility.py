"""Whether a reading can be what it says that it is."""

import math
from collections.abc import Sequence

import numpy as np

from colorimetry.cielab import lab_to_xyz
from colorimetry.grids import LEAST_RANGE, grid_of, spectra_on
from colorimetry.lamp_sums import lamp_sums
from colorimetry.messages import Message, Refusal, say
from colorimetry.objects import tristimulus_of
from colorimetry.readings import Coordinates, Reading
from colorimetry.rounding import round_half_away
from colorimetry.tristimulus import GLASS_END, PAINT_END

# Daylight-fluorescent paints reach about 2.5; a transmittance passes 1 only by noise and drift.
_HIGHEST = {"reflectance": 3.0, "transmittance": 1.5}
_LOWEST = -0.1
# No sample is this light as a whole, though single wavelengths may be.
_HIGHEST_Y = {"reflectance": 150, "transmittance": 102}
# Typed L*, a*, b* are rounded, which may leave a black this far below zero.
_ROUNDING_OF_BLACK = 0.005
# Above this a reflectance is more than noise: the sample glows.
FLUORESCENT_ABOVE = 1.1
# Array spectrometers are noisy outside 400–700 nm, where the observer hardly sees.
_EDGE_NOISE = 1.0
# The share of a lamp's power that a dark-current error may make negative.
_NEGATIVE_POWER = 0.25


def quantity_name(quantity: str) -> Message:
    return say(f"quantity.{quantity}")


def require_quantity(reading: Reading, *needed: str) -> None:
    """Raise `Refusal` unless the reading is of one of the quantities. It names the first."""
    if reading.quantity not in needed:
        found = quantity_name(reading.quantity)
        raise Refusal(say("reading.wrong_quantity", found=found, needed=quantity_name(needed[0])))


def check_object_spectrum(reading: Reading) -> list[Message]:
    """Notes on a reflectance or transmittance that can count. Raises `Refusal` if it cannot."""
    grid = grid_of(reading.wavelengths)
    grid.require_object_coverage()
    values = spectra_on(grid, reading.values)
    visible = values[grid.visible]
    low, high, highest = float(visible.min()), float(visible.max()), _HIGHEST[reading.quantity]
    if not math.isfinite(low + high):
        raise Refusal(say("spectrum.not_finite"))
    if low < _LOWEST or high > highest:
        for part, noise in ((grid.core, 0.0), (grid.visible, _EDGE_NOISE)):
            excess = np.maximum(values[part] - highest, _LOWEST - values[part])
            if excess.max() > noise:
                raise Refusal(
                    say(
                        "spectrum.impossible",
                        quantity=quantity_name(reading.quantity),
                        value=round(float(values[part][excess.argmax()]), 3),
                        wavelength=round(float(grid.wavelengths[part][excess.argmax()]), 1),
                        lowest=_LOWEST,
                        highest=highest,
                    )
                )
    notes = []
    if high > 1:
        notes.append(say("spectrum.above_one"))
    if low < 0:
        notes.append(say("spectrum.below_zero"))
    return notes


def check_emission(reading: Reading) -> list[Message]:
    """Notes on a lamp's spectrum that can count. Raises `Refusal` if it cannot."""
    require_quantity(reading, "emission")
    grid = grid_of(reading.wavelengths)
    grid.require_range()
    values = spectra_on(grid, reading.values)
    visible, core = values[grid.visible], values[grid.core]
    low, high = float(visible.min()), float(visible.max())
    if not math.isfinite(low + high):
        raise Refusal(say("spectrum.not_finite"))
    if core.max() <= 0:
        raise Refusal(say("spectrum.no_light"))
    if low >= 0:
        return []
    mostly_noise = -core[core < 0].sum() > _NEGATIVE_POWER * core[core > 0].sum()
    if mostly_noise or np.isnan(lamp_sums(grid, values[None])).any():
        raise Refusal(say("spectrum.no_light"))
    return [say("spectrum.below_zero")]


def check_coordinates(coordinates: Coordinates | None, illuminant: str, observer: int) -> None:
    """Raise `Refusal` unless these are an object's coordinates under the given conditions."""
    if coordinates is None or coordinates.space not in ("xyz", "lab"):
        raise Refusal(say("coordinates.missing"))
    needed = f"{illuminant}/{observer}°"
    if not coordinates.illuminant or coordinates.observer is None:
        raise Refusal(say("coordinates.unstated", needed=needed))
    if (coordinates.illuminant, coordinates.observer) != (illuminant, observer):
        found = f"{coordinates.illuminant}/{coordinates.observer}°"
        raise Refusal(say("coordinates.other_conditions", found=found, needed=needed))
    first, second, third = map(float, coordinates.values)
    if coordinates.space == "xyz":
        possible = all(0 <= value <= 100 * _HIGHEST["reflectance"] for value in coordinates.values)
    else:
        possible = 0 <= first <= 150 and abs(second) <= 200 and abs(third) <= 200
        # A dark colour cannot be saturated; rounding may still leave a black just below zero.
        possible = possible and lab_to_xyz(coordinates.values, (100, 100, 100)).min() > -0.1
    if not possible:
        raise Refusal(say("coordinates.impossible", values=f"{first:g}; {second:g}; {third:g}"))


def check_values(reading: Reading, illuminant: str, observer: int) -> list[Message]:
    """Notes on an object's spectrum or coordinates, taken value by value."""
    require_quantity(reading, *_HIGHEST, "coordinates")
    if reading.has_spectrum:
        return check_object_spectrum(reading)
    check_coordinates(reading.coordinates, illuminant, observer)
    return []


def require_possible_colour(
    reading: Reading, illuminants: Sequence[str], observer: int, quantity: str = "reflectance"
) -> None:
    """X, Y and Z are never negative, and Y is bounded under the first illuminant.

    `quantity` is what coordinates stand for; a spectrum has its own.
    """
    lowest = -1e-9 if reading.has_spectrum else -_ROUNDING_OF_BLACK
    quantity = reading.quantity if reading.has_spectrum else quantity
    end = GLASS_END if quantity == "transmittance" else PAINT_END
    for illuminant, rows in tristimulus_of([reading], illuminants, observer, end).items():
        xyz = rows[0].tolist()
        for symbol, value in zip("XYZ", xyz, strict=True):
            if value < lowest:
                found = round_half_away(value, 2) or float(f"{value:.1g}")
                raise Refusal(say("colour.negative", symbol=symbol, found=found))
        if illuminant == illuminants[0] and round_half_away(xyz[1], 2) > _HIGHEST_Y[quantity]:
            named = {"quantity": quantity_name(quantity), "highest": _HIGHEST_Y[quantity]}
            raise Refusal(say("colour.too_light", found=round_half_away(xyz[1], 2), **named))


def check_object(reading: Reading, illuminant: str, observer: int) -> list[Message]:
    """Notes on an object's spectrum or coordinates. Raises `Refusal` if they cannot count."""
    notes = check_values(reading, illuminant, observer)
    if needs_colour_check(reading, notes):
        require_possible_colour(reading, [illuminant], observer)
    return notes


def needs_colour_check(reading: Reading, notes: Sequence[Message]) -> bool:
    """Whether X, Y, Z must be checked. A spectrum with no notes lies within 0…1, so need not."""
    return bool(notes) or not reading.has_spectrum


def is_fluorescent(reading: Reading) -> bool:
    start, end = LEAST_RANGE
    within = (reading.wavelengths >= start) & (reading.wavelengths <= end)
    return bool((reading.values[within] > FLUORESCENT_ABOVE + 1e-9).any())
