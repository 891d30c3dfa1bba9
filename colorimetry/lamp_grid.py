"""How a lamp's spectrum is summed over 380–780 nm on its own grid, which is never thinned."""

import numpy as np

from colorimetry.grids import JITTER, VISIBLE, Grid
from colorimetry.readings import Floats
from colorimetry.resampling import linear_matrix

LARGEST_GAP = 10
_FILLING_STEP = 5


def _filling(start: float, end: float) -> Floats:
    return np.linspace(start, end, int(np.ceil((end - start) / _FILLING_STEP)) + 1)


def nodes_of(grid: Grid) -> Floats:
    """The lamp's points in 380–780 nm, with more in wide gaps and where it was not measured."""
    grid.require_range()
    start, end = VISIBLE
    own = grid.wavelengths[grid.visible]
    parts = [own]
    for gap in np.flatnonzero(np.diff(own) > LARGEST_GAP + JITTER):
        parts.append(_filling(max(own[gap], start), min(own[gap + 1], end)))
    if grid.first > start + JITTER:
        parts.append(_filling(start, grid.first))
    if grid.last < end - JITTER:
        parts.append(_filling(grid.last, end))
    nodes = np.unique(np.concatenate(parts))
    return nodes[(nodes >= start - JITTER) & (nodes <= end + JITTER)]


def lamp_weights(grid: Grid, nodes: Floats, per_nm: Floats) -> Floats:
    """Weights of the grid's ascending points, for functions given in a row a node."""
    # Nodes beyond the measured range serve the reference source alone: the lamp is dark there,
    # and they must not widen its end points.
    within = (nodes >= grid.first) & (nodes <= grid.last)
    lit = nodes[within]
    at_lit = per_nm[within] * np.gradient(lit)[:, None]
    own = np.isin(lit, grid.wavelengths)
    measured = linear_matrix(grid.wavelengths, lit[~own]).T @ at_lit[~own]
    measured[np.searchsorted(grid.wavelengths, lit[own])] += at_lit[own]
    return measured
