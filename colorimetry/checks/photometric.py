"""What the checks of the photometric scale share: the bounds of 7.4, and spectra side by side."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from colorimetry.grids import VISIBLE
from colorimetry.messages import Refusal, say
from colorimetry.plausibility import check_object_spectrum, require_quantity
from colorimetry.readings import Floats, Reading


@dataclass(frozen=True)
class Bound:
    """A limit of 7.4. The larger part serves: 0.2 % of a black is beyond any instrument."""

    relative: float
    absolute: float

    def at(self, values: Floats) -> Floats:
        return np.maximum(self.relative * np.abs(values), self.absolute)


def in_one_mode(readings: Sequence[Reading], specular: str) -> tuple[list[Reading], str]:
    """The readings in the chosen specular mode, or in the only one that they state."""
    stated = {reading.specular for reading in readings} - {""}
    if not specular:
        if len(stated) > 1:
            raise Refusal(say("check.two_modes"))
        return list(readings), next(iter(stated), "")
    kept = [reading for reading in readings if reading.specular in ("", specular)]
    if not kept:
        raise Refusal(say("check.other_mode", needed=say(f"specular.{specular}")))
    return kept, specular


def side_by_side(readings: Sequence[Reading], quantity: str) -> tuple[Floats, Floats]:
    """The wavelengths that are judged, and a row of values for each reading."""
    for reading in readings:
        require_quantity(reading, quantity)
        check_object_spectrum(reading)
    wavelengths = readings[0].wavelengths
    if not all(np.array_equal(reading.wavelengths, wavelengths) for reading in readings):
        raise Refusal(say("check.different_grids"))
    judged = (wavelengths >= VISIBLE[0]) & (wavelengths <= VISIBLE[1])
    return wavelengths[judged], np.array([reading.values[judged] for reading in readings])


def shared_range(wavelengths: Floats, known: Reading) -> tuple[np.ndarray, Floats]:
    """Which of the wavelengths a known spectrum spans, and its values there."""
    spanned = (wavelengths >= known.wavelengths[0]) & (wavelengths <= known.wavelengths[-1])
    return spanned, np.interp(wavelengths[spanned], known.wavelengths, known.values)
