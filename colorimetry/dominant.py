"""Dominant or complementary wavelength, and excitation purity: ГОСТ Р 71216 3.5, 3.6."""

from functools import lru_cache

import numpy as np

from colorimetry.readings import Floats
from colorimetry.tables import matching_functions
from colorimetry.tristimulus import chromaticity

# The printed whites lie up to 0.0003 in (x, y) from a true grey, so nearer colours have no hue.
_ACHROMATIC = 5e-4


def _cross(first: Floats, second: Floats) -> Floats:
    return first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0]


def _clockwise(start: Floats, vectors: Floats) -> Floats:
    return np.arctan2(_cross(vectors, start), vectors @ start) % (2 * np.pi)


@lru_cache(maxsize=32)
def _boundary(white: tuple[float, ...], observer: int) -> tuple[Floats, Floats, Floats]:
    """The spectrum locus about the white, closed by the purple line: nm, points and angles."""
    functions = matching_functions(observer)
    points = chromaticity(functions.values) - white
    angles = np.unwrap(_clockwise(points[0], points))
    # Both ends of the locus stand still or turn back; only points that advance can be crossed.
    advancing = np.diff(np.maximum.accumulate(angles), prepend=-1) > 1e-6
    closed = np.vstack([points[advancing], points[:1]])
    return functions.wavelengths[advancing], closed, np.append(angles[advancing], 2 * np.pi)


def dominant_wavelength(xyz: Floats, white: Floats, observer: int) -> dict[str, Floats]:
    """By key: dominant (NaN for a purple), complementary (only for a purple), purity (percent)."""
    centre = chromaticity(white)
    wavelengths, points, angles = _boundary(tuple(centre), observer)
    offset = chromaticity(xyz) - centre

    def crossing(direction: Floats) -> tuple[Floats, Floats]:
        after = np.searchsorted(angles, _clockwise(points[0], direction), side="right")
        edge = np.minimum(after, len(angles) - 1) - 1
        start, along = points[edge], points[edge + 1] - points[edge]
        with np.errstate(divide="ignore", invalid="ignore"):
            share = _cross(start, direction) / _cross(direction, along)
        place = np.interp(edge + share, np.arange(len(wavelengths)), wavelengths, right=np.nan)
        return place, _cross(direction, along) / _cross(start, along)

    dominant, purity = crossing(offset)
    coloured = np.linalg.norm(offset, axis=-1) >= _ACHROMATIC
    return {
        "dominant": np.where(coloured, dominant, np.nan),
        "complementary": np.where(coloured & np.isnan(dominant), crossing(-offset)[0], np.nan),
        "purity": 100 * np.abs(purity),
    }
