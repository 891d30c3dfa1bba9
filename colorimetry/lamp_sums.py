"""Sums (6)–(11) of ГОСТ Р 8.827 on a lamp's own grid, which is never thinned.

A row of sums holds X, then Y, then Z, each for the source itself and its 14 test samples.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from colorimetry.grids import Grid
from colorimetry.lamp_grid import lamp_weights, nodes_of
from colorimetry.radiators import DAYLIGHT_FROM, daylight_factors, planck
from colorimetry.readings import Floats
from colorimetry.tables import matching_functions, table

COLOURS = 15


@dataclass(frozen=True)
class _Weights:
    columns: slice
    measured: Floats
    ascending: Floats
    nodes: Floats
    at_nodes: Floats
    daylight: Floats


@lru_cache(maxsize=32)
def _weights(grid: Grid) -> _Weights:
    nodes = nodes_of(grid)
    colours = np.column_stack([np.ones_like(nodes), table("test-colour-samples").at(nodes)])
    functions = matching_functions(2).at(nodes)
    per_nm = (functions[:, :, None] * colours[:, None, :]).reshape(len(nodes), -1)
    at_nodes = per_nm * np.gradient(nodes)[:, None]
    measured = lamp_weights(grid, nodes, per_nm)
    daylight = table("daylight-components").at(nodes).T @ at_nodes
    return _Weights(*grid.as_given(measured), measured, nodes, at_nodes, daylight)


def ascending_weights(grid: Grid) -> Floats:
    """A row for each of the grid's ascending wavelengths, and a column for each sum."""
    return _weights(grid).ascending


def _normalised(sums: Floats) -> Floats:
    luminance = sums[:, COLOURS, None]
    return sums * (100 / np.where(luminance > 0, luminance, np.nan))  # (11)


def lamp_sums(grid: Grid, power: Floats) -> Floats:
    """A row of sums for each row of power; NaN where there is no light."""
    weights = _weights(grid)
    return _normalised(power[:, weights.columns] @ weights.measured)


def reference_sums(grid: Grid, cct: Floats, kept_warm: NDArray[np.bool_] | None = None) -> Floats:
    """The sums of the reference source for each CCT, on the same grid; NaN where there is none.

    `kept_warm` fixes which are Planckian, and makes the sums smooth in the CCT.
    """
    weights = _weights(grid)
    sums = daylight_factors(cct, smooth=kept_warm is not None) @ weights.daylight
    warm = cct < DAYLIGHT_FROM if kept_warm is None else kept_warm
    sums[warm] = planck(weights.nodes, cct[warm]) @ weights.at_nodes
    return _normalised(sums)
