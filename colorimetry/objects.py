"""The colours of many checked readings at once, be they spectra on any grids or coordinates."""

from collections.abc import Mapping, Sequence

import numpy as np

from colorimetry.cielab import chroma, hue, lab_to_xyz, xyz_to_lab
from colorimetry.grids import by_grid
from colorimetry.readings import Floats, Reading
from colorimetry.tristimulus import PAINT_END, chromaticity, weigh, white_point

Figures = dict[str, float | None]

# ГОСТ 32278 6.4.3.
LEAST_GLASS_RATIO = 0.01


def tristimulus_of(
    readings: Sequence[Reading], illuminants: Sequence[str], observer: int, end: int = PAINT_END
) -> dict[str, Floats]:
    """By illuminant, X, Y, Z in a row a reading. Coordinates are NaN under any but their own."""
    xyz = {illuminant: np.full((len(readings), 3), np.nan) for illuminant in illuminants}
    for grid, rows, spectra in by_grid(readings):
        for illuminant, values in xyz.items():
            values[rows] = weigh(grid, spectra, illuminant, observer, end)
    for illuminant, values in xyz.items():
        is_lab = np.zeros(len(readings), dtype=bool)
        for row, reading in enumerate(readings):
            given = None if reading.has_spectrum else reading.coordinates
            if given and (given.illuminant, given.observer) == (illuminant, observer):
                values[row], is_lab[row] = given.values, given.space == "lab"
        values[is_lab] = lab_to_xyz(values[is_lab], white_point(illuminant, observer))
    return xyz


def without_surface_reflection(xyz: Floats, white: Floats, rho0: float | None) -> Floats:
    """ГОСТ Р 71216 (14)–(16); NaN where a coordinate is left at or below zero."""
    if rho0 is None:
        return xyz
    corrected = xyz - rho0 * white
    return np.where((corrected > 1e-9).all(axis=-1, keepdims=True), corrected, np.nan)


def glass_lab(xyz: Floats) -> Floats:
    """ГОСТ 32278 (6.8)–(6.10); NaN where the glass is too dark for them."""
    white = white_point()
    applicable = (xyz / white >= LEAST_GLASS_RATIO - 1e-12).all(axis=-1, keepdims=True)
    return np.where(applicable, xyz_to_lab(xyz, white), np.nan)


def colour_columns(xyz: Floats, lab: Floats) -> dict[str, Floats]:
    """The figures X, Y, Z, x, y, L, a, b, C and h, a column each."""
    columns = [*xyz.T, *chromaticity(xyz).T, *lab.T, chroma(lab), hue(lab)]
    return dict(zip("XYZxyLabCh", columns, strict=True))


def means_of(values: Floats, counts: Sequence[int]) -> Floats:
    """The mean of each run of rows, given the runs' lengths."""
    sizes = np.array(counts)
    return np.add.reduceat(values, sizes.cumsum() - sizes) / sizes[:, None]


def plain(values: Floats) -> list:
    """Nested lists for JSON, with None for NaN."""
    known = np.isfinite(values)
    if known.all():
        return (values + 0.0).tolist()
    objects = (values + 0.0).astype(object)
    objects[~known] = None
    return objects.tolist()


def rows_of(columns: Mapping[str, Floats]) -> list[Figures]:
    rows = plain(np.column_stack(list(columns.values())))
    return [dict(zip(columns, row, strict=True)) for row in rows]
