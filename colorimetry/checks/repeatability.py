"""Repeated readings of one tile: ГОСТ Р 71216 7.4.1–7.4.4."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from colorimetry.checks.photometric import Bound, shared_range, side_by_side
from colorimetry.checks.result import Comparison, Result
from colorimetry.cielab import xyz_to_lab
from colorimetry.messages import Message, Refusal, say
from colorimetry.objects import tristimulus_of
from colorimetry.plausibility import check_coordinates, require_quantity
from colorimetry.precision import LIMIT_FACTOR
from colorimetry.readings import Coordinates, Floats, Reading, unlike_filters
from colorimetry.tables import ILLUMINANTS
from colorimetry.tristimulus import white_point

LEAST_READINGS = 3
SHORT_TERM = Bound(0.002, 0.001)
LONG_TERM_FACTOR = 3
USUAL_CONDITIONS = ("D65", 10)


def _stated_conditions(readings: Sequence[Reading]) -> tuple[list[Reading], str, int, bool]:
    """Coordinates under one illuminant and observer, and whether these were assumed."""
    completed = []
    first = readings[0].coordinates or Coordinates("lab", (0, 0, 0))
    illuminant = first.illuminant or USUAL_CONDITIONS[0]
    observer = first.observer or USUAL_CONDITIONS[1]
    if illuminant not in ILLUMINANTS:
        raise Refusal(say("check.unknown_illuminant", illuminant=illuminant))
    for reading in readings:
        require_quantity(reading, "coordinates")
        given = reading.coordinates and replace(
            reading.coordinates,
            illuminant=reading.coordinates.illuminant or illuminant,
            observer=reading.coordinates.observer or observer,
        )
        check_coordinates(given, illuminant, observer)
        completed.append(replace(reading, coordinates=given))
    return completed, illuminant, observer, not (first.illuminant and first.observer)


def _comparison(name: str, at: Sequence, found: Floats, limit: Floats) -> Comparison:
    return Comparison(say(name), "fraction", list(at), found.tolist(), limit.tolist())


def drift_of(mean: Reading, baseline: Reading) -> Comparison:
    """A tile's change since an earlier mean, against the long-term limit."""
    now, then = mean.coordinates, baseline.coordinates
    if now and then and (now.illuminant, now.observer) == (then.illuminant, then.observer):
        white = white_point(now.illuminant, now.observer or USUAL_CONDITIONS[1])
        at: Sequence = "XYZ"
        values, known = np.divide(now.values, white), np.divide(then.values, white)
    elif mean.has_spectrum and mean.quantity == baseline.quantity:
        spanned, known = shared_range(mean.wavelengths, baseline)
        at, values = mean.wavelengths[spanned].tolist(), mean.values[spanned]
    else:
        raise Refusal(say("check.unlike_baseline"))
    return _comparison("check.drift", at, values - known, LONG_TERM_FACTOR * SHORT_TERM.at(known))


def judge_repeatability(
    readings: Sequence[Reading], quantity: str = "reflectance", baseline: Reading | None = None
) -> Result:
    """The repeatability limit 2.8·s and then, given an earlier result's `mean`, the drift.

    Spectra are judged at each wavelength; coordinates as X/Xn, Y/Yn and Z/Zn.
    """
    if len(readings) < LEAST_READINGS:
        raise Refusal(say("check.too_few", found=len(readings), needed=LEAST_READINGS))
    notes: list[Message] = unlike_filters(readings)
    if readings[0].has_spectrum:
        illuminant, observer = USUAL_CONDITIONS
        wavelengths, values = side_by_side(readings, quantity)
    else:
        readings, illuminant, observer, assumed = _stated_conditions(readings)
        notes += [say("check.conditions_assumed", taken=f"{illuminant}/{observer}°")] * assumed
    white = white_point(illuminant, observer)
    xyz = tristimulus_of(readings, [illuminant], observer)[illuminant]
    if readings[0].has_spectrum:
        at: Sequence = wavelengths.tolist()
        mean = Reading("", quantity, wavelengths, values.mean(axis=0))
        notes += [say("check.identical")] * bool((values == values[0]).all())
    else:
        at, values = "XYZ", xyz / white
        centre = Coordinates("xyz", tuple(xyz.mean(axis=0).tolist()), illuminant, observer)
        mean = Reading("", "coordinates", coordinates=centre)

    spread = LIMIT_FACTOR * values.std(axis=0, ddof=1)
    comparisons = [_comparison("check.spread", at, spread, SHORT_TERM.at(values.mean(axis=0)))]
    if baseline:
        comparisons.append(drift_of(mean, baseline))
    labs = xyz_to_lab(xyz, white).tolist()
    return Result(comparisons, notes, mean, labs, f"{illuminant}/{observer}°")
