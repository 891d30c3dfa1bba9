"""What paint and glass share: X, Y, Z as the sums, and the ellipse of a* and b*."""

from collections.abc import Sequence

import numpy as np

from colorimetry.grids import Grid
from colorimetry.objects import plain, tristimulus_of
from colorimetry.readings import Floats, Reading
from colorimetry.tristimulus import ascending_weights
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.operands import Weighing
from colorimetry.uncertainty.propagation import Spread, Uncertainties
from colorimetry.uncertainty.recording import significant
from colorimetry.uncertainty.student import coverage_factors


def tristimulus_weighing(illuminants: Sequence[str], observer: int, end: int) -> Weighing:
    """Three sums for each illuminant."""

    def sums(readings: Sequence[Reading]) -> Floats:
        return np.hstack(list(tristimulus_of(readings, illuminants, observer, end).values()))

    def weights(grid: Grid) -> Floats:
        return np.hstack([ascending_weights(grid, name, observer, end) for name in illuminants])

    return Weighing(weights, sums)


def record_ellipse(
    spread: Spread, table: Uncertainties, keys: Sequence[str], assessments: Sequence[Assessment]
) -> None:
    """Store the ellipse of errors of a* and b*. Few points widen it as they widen U."""
    a, b = keys
    freedom = table.freedom[:, [table.keys.index(key) for key in keys]]
    widening = (coverage_factors(freedom).max(axis=1, keepdims=True) / 2) ** 2
    parts = np.column_stack([spread.u(a) ** 2, spread.covariance(a, b), spread.u(b) ** 2])
    for assessment, row in zip(assessments, plain(significant(parts * widening)), strict=True):
        if None not in row:
            assessment.block["ellipse"] = row
