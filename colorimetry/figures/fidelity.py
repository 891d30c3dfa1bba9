"""The fidelity index Rf of CIE 224:2017, and the gamut index Rg of ANSI/IES TM-30-18.

Both are summed on the lamp's own grid. The CCT is by the 2° observer. The reference is Planckian up
to 4000 K and daylight from 5000 K; between them, the two are scaled to one Y and mixed. The 99
samples go by the 10° observer into CAM02-UCS, and fall into 16 bins by their hue under the
reference. Rg is 100 times the ratio of the areas of the polygons of the bins' means.

Some meters give the Rf of TM-30-15, which differs by about 2, so theirs is never compared.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from colorimetry.cct import cct_and_duv, xyz_to_uv
from colorimetry.figures.base import Columns, Figure, Found, LampFormula, Setting, found_in
from colorimetry.figures.cam02 import TO_CAT02, ucs
from colorimetry.grids import Grid, grid_of, spectra_on
from colorimetry.lamp_grid import nodes_of
from colorimetry.messages import say
from colorimetry.objects import plain
from colorimetry.radiators import daylight_factors, planck
from colorimetry.readings import Floats
from colorimetry.tables import matching_functions, table

BINS = 16
_MIXED_FROM, _MIXED_TO = 4000, 5000
# Small enough for a block's arrays to stay in the processor's cache.
_BLOCK = 64


@dataclass(frozen=True, eq=False)
class Fidelity:
    """Each is shaped as the lamps are, and is NaN for a source with no CCT.

    `test` and `reference` add the axes (16, 2): the mean a′, b′ of each hue bin.
    """

    rf: Floats
    rg: Floats
    test: Floats
    reference: Floats


def _functions(nodes: Floats) -> Floats:
    """X, Y, Z by 2°; then CAT02's R, G, B by 10°, each for the source and its 99 samples."""
    colours = np.column_stack([np.ones_like(nodes), table("cie224-samples").at(nodes)])
    sharpened = matching_functions(10).at(nodes) @ TO_CAT02.T
    of_colours = (sharpened[:, :, None] * colours[:, None, :]).reshape(len(nodes), -1)
    return np.column_stack([matching_functions(2).at(nodes), of_colours])


@lru_cache(maxsize=8)
def _reference_weights(grid: Grid) -> tuple[Floats, Floats, Floats]:
    nodes = nodes_of(grid)
    at_nodes = _functions(nodes) * np.gradient(nodes)[:, None]
    return nodes, at_nodes, table("daylight-components").at(nodes).T @ at_nodes


def _reference_sums(grid: Grid, cct: Floats, smooth: bool) -> Floats:
    nodes, at_nodes, components = _reference_weights(grid)
    share = ((cct - _MIXED_FROM) / (_MIXED_TO - _MIXED_FROM)).clip(0, 1)[:, None]
    factors = daylight_factors(np.maximum(cct, _MIXED_FROM), smooth=smooth)
    sums = (factors * share / (factors @ components[:, 1:2])) @ components
    warm = cct < _MIXED_TO
    power = planck(nodes, cct[warm])
    sums[warm] += (power * ((1 - share[warm]) / (power @ at_nodes[:, 1:2]))) @ at_nodes
    return sums


def _appearance(sums: Floats) -> Floats:
    """J′, a′, b′, each with a row a lamp and a column a sample."""
    responses = sums[:, 3:].reshape(len(sums), 3, -1).transpose(1, 0, 2)
    return ucs(np.divide(responses[..., 1:], responses[..., :1], order="C"))


def _area(polygons: Floats) -> Floats:
    a, b = polygons[..., 0], polygons[..., 1]
    return (a * np.roll(b, -1, axis=-1) - b * np.roll(a, -1, axis=-1)).sum(axis=-1)


def _compared(grid: Grid, sums: Floats, cct: Floats, smooth: bool) -> tuple[Floats, Floats]:
    """The mean shift of the samples, and the bins' a′, b′ under the lamp and the reference."""
    test, reference = _appearance(sums), _appearance(_reference_sums(grid, cct, smooth))
    shift = np.sqrt(((test - reference) ** 2).sum(axis=0)).mean(axis=-1)
    turns = np.arctan2(reference[2], reference[1]) * (BINS / (2 * np.pi))
    cells = (np.floor(turns).astype(int) % BINS + BINS * np.arange(len(sums))[:, None]).ravel()
    size = BINS * len(sums)
    totals = [np.bincount(cells, part.ravel(), size) for part in (*test[1:], *reference[1:])]
    means = np.stack(totals, axis=-1) / np.bincount(cells, minlength=size)[:, None]
    return shift, means.reshape(-1, BINS, 4)


@np.errstate(divide="ignore", invalid="ignore")
def _fidelity(grid: Grid, sums: Floats, *, smooth: bool = False) -> Fidelity:
    cct, _ = cct_and_duv(*xyz_to_uv(*sums[:, :3].T))
    shift, bins = np.full(len(sums), np.nan), np.full((len(sums), BINS, 4), np.nan)
    known = np.flatnonzero(np.isfinite(cct))
    for start in range(0, len(known), _BLOCK):
        rows = known[start : start + _BLOCK]
        shift[rows], bins[rows] = _compared(grid, sums[rows], cct[rows], smooth)
    test, reference = bins[..., :2], bins[..., 2:]
    rf = 10 * np.log1p(np.exp((100 - 6.73 * shift) / 10))
    return Fidelity(rf, 100 * _area(test) / _area(reference), test, reference)


class FidelityAndGamut(LampFormula):
    figures = (
        Figure("Rf", "Rf", 1, "lamp", ideal=100, least=0, most=100),
        Figure("Rg", "Rg", 1, "lamp", ideal=100, least=0, within=(0, 200)),
    )

    def functions(self, nodes: Floats) -> Floats:
        return _functions(nodes)

    def values(self, setting: Setting, *sums: Floats) -> Columns:
        lamps = _fidelity(setting.grid, sums[0], smooth=True)
        return {"Rf": lamps.rf, "Rg": lamps.rg}

    def results(self, setting: Setting, *sums: Floats) -> list[Found]:
        lamps = _fidelity(setting.grid, sums[0])
        results = found_in({"Rf": lamps.rf, "Rg": lamps.rg})
        tests, references = plain(lamps.test.round(2)), plain(lamps.reference.round(2))
        for row, found in enumerate(results):
            if np.isnan(lamps.rf[row]):
                found.reason = say("figure.no_cct")
            elif np.isnan(lamps.rg[row]):
                found.reason_of["Rg"] = say("figure.empty_bin")
            else:
                found.drawn = {"bins": {"test": tests[row], "reference": references[row]}}
        return results


_FORMULA = FidelityAndGamut()


def colour_fidelity(wavelengths: ArrayLike, power: ArrayLike) -> Fidelity:
    """Rf and Rg of spectra on any scale, shaped (..., wavelengths).

    Raises `Refusal` for less than 400–700 nm.

    >>> round(colour_fidelity(range(380, 781, 5), [1.0] * 81).rf.item())
    95
    """
    grid = grid_of(wavelengths)
    spectra = spectra_on(grid, power)
    sums = _FORMULA.sums(grid, spectra.reshape(-1, spectra.shape[-1]), Setting({}, grid))
    lamps, shape = _fidelity(grid, sums), spectra.shape[:-1]
    polygons = (points.reshape(*shape, BINS, 2) for points in (lamps.test, lamps.reference))
    return Fidelity(lamps.rf.reshape(shape), lamps.rg.reshape(shape), *polygons)
