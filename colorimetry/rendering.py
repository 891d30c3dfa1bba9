"""Colour rendering indices: ГОСТ Р 8.827 section 5, with the reference source of CIE 13.3."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from colorimetry.cct import cct_and_duv, xyz_to_uv
from colorimetry.grids import Grid, by_grid, grid_of, spectra_on
from colorimetry.lamp_sums import COLOURS, lamp_sums, reference_sums
from colorimetry.readings import Floats, Reading
from colorimetry.rounding import round_array

LARGEST_DC = 5.4e-3
INDEX_SCALE = 4.6
SPECIAL_INDICES = tuple(f"R{number}" for number in range(1, COLOURS))
_BLOCK = 256
# x, y, u, v, CCT, Duv and ΔC come before the indices in a row of figures.
_LEADING = 7
_WIDTH = _LEADING + COLOURS - 1


@dataclass(frozen=True, eq=False)
class ColourRendering:
    """Each figure is shaped as the lamps are, and `ri` has R1–R14 along a last axis.

    `dc` is the distance to the reference source (5), and `valid` is true where it allows the
    indices (4.2). `ri` is rounded (27), and `ra` is the mean of its first eight (28). A source
    with no CCT has NaN for it, for `dc` and for the indices.
    """

    x: Floats
    y: Floats
    u: Floats
    v: Floats
    cct: Floats
    duv: Floats
    dc: Floats
    ra: Floats
    ri: Floats
    ri_unrounded: Floats
    valid: NDArray[np.bool_]


class LampColours(NamedTuple):
    """Lamps' own colours, and in `reference` the `_colours` under their reference sources."""

    x: Floats
    y: Floats
    u: Floats
    v: Floats
    cct: Floats
    duv: Floats
    reference: tuple[Floats, Floats, Floats]

    @property
    def offset(self) -> tuple[Floats, Floats]:
        """To the reference source, in u and v."""
        return self.reference[0][0] - self.u, self.reference[1][0] - self.v


def _colours(sums: Floats) -> tuple[Floats, Floats, Floats]:
    """u, v and W* of (20), (23): a row a colour, the source first, and a column a lamp."""
    x, y, z = np.ascontiguousarray(sums.T).reshape(3, COLOURS, -1)
    return *xyz_to_uv(x, y, z), 25 * np.cbrt(y[1:]) - 17


def _c_and_d(u: Floats, v: Floats) -> tuple[Floats, Floats]:
    return (4 - u - 10 * v) / v, (1.708 * v + 0.404 - 1.481 * u) / v  # (18), (19)


def source_of(grid: Grid, sums: Floats, kept_warm: NDArray[np.bool_] | None = None) -> LampColours:
    xyz = sums[:, ::COLOURS].T
    x, y = xyz[:2] / xyz.sum(axis=0)  # (9), (10)
    u, v = xyz_to_uv(*xyz)
    cct, duv = cct_and_duv(u, v)
    return LampColours(x, y, u, v, cct, duv, _colours(reference_sums(grid, cct, kept_warm)))


def colour_shifts(source: LampColours, sums: Floats) -> tuple[Floats, Floats, Floats]:
    """ΔU*, ΔV* and ΔW*: a row a test sample, and a column a lamp."""
    (u, v, w), (u_r, v_r, w_r) = _colours(sums), source.reference
    c, d = _c_and_d(u, v)
    c_r, d_r = _c_and_d(u_r[0], v_r[0])
    c, d = c[1:] * (c_r / c[0]), d[1:] * (d_r / d[0])
    scale = 1 / (16.518 + 1.481 * c - d)
    adapted_u, adapted_v = (10.872 + 0.404 * c - 4 * d) * scale, 5.520 * scale  # (16), (17)
    shift_u = w_r * (u_r[1:] - u_r[0]) - w * (adapted_u - u_r[0])  # (21), (24)
    shift_v = w_r * (v_r[1:] - v_r[0]) - w * (adapted_v - v_r[0])  # (22), (25)
    return 13 * shift_u, 13 * shift_v, w_r - w


@np.errstate(divide="ignore", invalid="ignore")
def _figures(grid: Grid, sums: Floats) -> Floats:
    source = source_of(grid, sums)
    in_u, in_v, in_w = colour_shifts(source, sums)
    shift = np.sqrt(in_u**2 + in_v**2 + in_w**2)  # (26)
    distance = np.hypot(*source.offset)  # (5)
    return np.vstack([*source[:-1], distance, 100 - INDEX_SCALE * shift]).T  # (27)


def _result(figures: Floats) -> ColourRendering:
    x, y, u, v, cct, duv, dc = np.moveaxis(figures[..., :_LEADING], -1, 0)
    unrounded = figures[..., _LEADING:]
    ri = round_array(unrounded, 0)
    ra = ri[..., :8].mean(axis=-1)
    return ColourRendering(x, y, u, v, cct, duv, dc, ra, ri, unrounded, dc <= LARGEST_DC)


def colour_rendering(wavelengths: ArrayLike, power: ArrayLike) -> ColourRendering:
    """CCT, Duv, Ra and R1–R14 of spectra on any scale, shaped (..., wavelengths).

    Raises `Refusal` for less than 400–700 nm.

    >>> lamp = colour_rendering(range(380, 781, 5), [1.0] * 81)
    >>> round(lamp.cct, -1), lamp.ri.shape
    (np.float64(5460.0), (14,))
    """
    grid = grid_of(wavelengths)
    spectra = spectra_on(grid, power)
    rows = spectra.reshape(-1, spectra.shape[-1])
    figures = np.empty((len(rows), _WIDTH))
    for start in range(0, len(rows), _BLOCK):
        block = slice(start, start + _BLOCK)
        figures[block] = _figures(grid, lamp_sums(grid, rows[block]))
    return _result(figures.reshape(*spectra.shape[:-1], _WIDTH))


def render_lamps(lamps: Sequence[Sequence[Reading]]) -> ColourRendering:
    """A result for each lamp, from the mean of its repeats, each scaled to the same luminance."""
    readings = [reading for repeats in lamps for reading in repeats]
    owners = np.repeat(np.arange(len(lamps)), [len(repeats) for repeats in lamps])
    means = np.zeros((len(lamps), 3 * COLOURS))
    for grid, rows, power in by_grid(readings):
        np.add.at(means, owners[rows], lamp_sums(grid, power))
    means /= np.bincount(owners)[:, None]
    figures = np.empty((len(lamps), _WIDTH))
    for grid, rows, _ in by_grid([repeats[0] for repeats in lamps]):
        for start in range(0, len(rows), _BLOCK):
            block = rows[start : start + _BLOCK]
            figures[block] = _figures(grid, means[block])
    return _result(figures)
