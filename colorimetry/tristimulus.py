"""X, Y, Z of an object, summed at 5 nm: ГОСТ Р 71216 4.2, ГОСТ 32278 6.4.1."""

from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from colorimetry.grids import Grid, grid_of, spectra_on
from colorimetry.messages import Refusal, say
from colorimetry.readings import Floats
from colorimetry.resampling import resampling_matrix
from colorimetry.tables import illuminant_power, matching_functions

START, STEP = 380, 5
PAINT_END, GLASS_END = 760, 780

# ГОСТ Р 71216 table 1. Its F11 is a misprint, so that white is summed like any other.
_PRINTED_WHITES = {
    ("A", 10): (111.144, 100.0, 35.200),
    ("C", 10): (97.296, 100.0, 116.137),
    ("D65", 10): (94.811, 100.0, 107.304),
    ("A", 2): (109.832, 100.0, 35.547),
    ("C", 2): (98.048, 100.0, 118.106),
    ("D65", 2): (95.020, 100.0, 108.828),
}
# No fluorescent object comes near this; a spectrum in percent does.
_LARGEST_TRISTIMULUS = 400


def _nodes(end: int) -> Floats:
    return np.arange(START, end + 1, STEP, dtype=np.float64)


@lru_cache(maxsize=64)
def _node_weights(illuminant: str, observer: int, end: int) -> Floats:
    if end not in (PAINT_END, GLASS_END):
        raise Refusal(say("colour.unknown_end", found=str(end), paint=PAINT_END, glass=GLASS_END))
    nodes = _nodes(end)
    weights = illuminant_power(illuminant, nodes)[:, None] * matching_functions(observer).at(nodes)
    return weights * (100 / weights[:, 1].sum())  # (4)


@lru_cache(maxsize=32)
def ascending_weights(grid: Grid, illuminant: str, observer: int, end: int) -> Floats:
    """The weights of X, Y and Z, a row for each of the grid's ascending wavelengths."""
    grid.require_object_coverage()
    at_nodes = _node_weights(illuminant, observer, end)
    return resampling_matrix(grid.wavelengths, _nodes(end)).T @ at_nodes


@lru_cache(maxsize=256)
def _grid_weights(grid: Grid, illuminant: str, observer: int, end: int) -> tuple[slice, Floats]:
    return grid.as_given(ascending_weights(grid, illuminant, observer, end))


def white_point(illuminant: str = "D65", observer: int = 10) -> Floats:
    """Xn, Yn, Zn: table 1 of ГОСТ Р 71216 for A, C and D65, else the sum of the weights."""
    if (illuminant, observer) in _PRINTED_WHITES:
        return np.array(_PRINTED_WHITES[illuminant, observer])
    x, _, z = _node_weights(illuminant, observer, PAINT_END).sum(axis=0)
    return np.array([x, 100.0, z])


def weigh(grid: Grid, spectra: Floats, illuminant: str, observer: int, end: int) -> Floats:
    """X, Y, Z of rows of spectra whose values need no checking."""
    columns, weights = _grid_weights(grid, illuminant, observer, end)
    return spectra[:, columns] @ weights


def spectrum_to_xyz(
    wavelengths: ArrayLike,
    values: ArrayLike,
    illuminant: str = "D65",
    observer: int = 10,
    *,
    end: int = PAINT_END,
) -> Floats:
    """X, Y, Z, shaped (..., 3), of spectra in fractions, shaped (..., wavelengths).

    The sum runs from 380 nm to `end`: 760 for paint, 780 for glass. A perfect white has Y = 100.
    Raises `Refusal` for less than 400–700 nm, a step above 20 nm, or values in percent.

    >>> spectrum_to_xyz(range(400, 701, 10), [0.5] * 31).round(2)
    array([47.41, 50.  , 53.66])
    """
    grid = grid_of(wavelengths)
    spectra = spectra_on(grid, values)
    xyz = weigh(grid, spectra.reshape(-1, spectra.shape[-1]), illuminant, observer, end)
    largest = np.fmax.reduce(xyz, axis=None, initial=0)
    if largest > _LARGEST_TRISTIMULUS:
        raise Refusal(say("spectrum.not_fractions", found=round(float(largest), 1)))
    return xyz.reshape(*spectra.shape[:-1], 3)


def chromaticity(xyz: Floats) -> Floats:
    """x and y by (6) and (7); NaN for a black."""
    total = xyz.sum(axis=-1, keepdims=True)
    return xyz[..., :2] / np.where(total > 0, total, np.nan)
