"""The uncertainty of any further figure, from its formula alone."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from colorimetry.figures import FORMULAS, Formula, Setting, operands_of
from colorimetry.figures.batch import sums_of
from colorimetry.grids import Grid, grid_of
from colorimetry.readings import Floats
from colorimetry.uncertainty import batching
from colorimetry.uncertainty.batching import CharacteristicLike, LimitLike
from colorimetry.uncertainty.errors import Errors
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.operands import Operand, Points, Weighing
from colorimetry.uncertainty.propagation import STEP, Figures, Linearised, Spread, linearise
from colorimetry.uncertainty.recording import record

# The 303 sums of Rf move almost wholly within this many directions.
_MOST_DIRECTIONS = 24


@lru_cache(maxsize=16)
def _directions(formula: Formula, grid: Grid) -> Floats:
    """The directions, in columns, in which a change of the spectrum moves the sums most."""
    weights = formula.weights(grid, Setting({}, grid))
    if weights.shape[1] <= _MOST_DIRECTIONS:
        return np.eye(weights.shape[1])
    directions = np.linalg.svd(weights, full_matrices=False).Vh[:_MOST_DIRECTIONS].T
    # A direction's sign is the library's choice, and must not show in the last digits.
    return directions * np.sign(directions.sum(axis=0))


def _spread(formula: Formula, setting: Setting, operands: list[Operand]) -> Spread:
    directions = _directions(formula, setting.grid)
    weighing = Weighing(
        lambda grid: formula.weights(grid, setting) @ directions,
        lambda readings: sums_of(formula, setting, readings) @ directions,
        (lambda grid: formula.weights(grid, setting)[:, 1]) if formula.is_of_emission else None,
    )
    errors = Errors(operands, weighing)
    whole = [operand.mean(sums_of(formula, setting, operand.readings)) for operand in operands]

    def figures(*moved: Floats) -> Figures:
        sums = [
            own + (new - old) @ directions.T
            for own, new, old in zip(whole, moved, errors.means, strict=True)
        ]
        return formula.values(setting, *sums) | formula.vectors(setting, *sums)

    # A step may cross a jump, as where a colour changes its hue bin. The other one then does not.
    ahead, behind = (linearise(figures, errors.means, step) for step in (STEP, -STEP))
    gentler = np.abs(ahead.jacobian) <= np.abs(behind.jacobian)
    return Spread(
        errors, Linearised(ahead.figures, np.where(gentler, ahead.jacobian, behind.jacobian))
    )


def assess_further(
    assessments: Sequence[Assessment],
    samples: Sequence[Points],
    keys: Collection[str],
    conditions: Mapping[str, Any],
    characteristics: Iterable[CharacteristicLike],
    limits: Iterable[LimitLike] = (),
) -> None:
    """Add the figures that `keys` ask for to each sample's assessment."""
    decimals = batching.decimals_of(item for item in characteristics if item.key in keys)
    bounds = batching.bounds_of(limits)
    for formula in FORMULAS:
        own = [figure for figure in formula.figures if figure.key in keys]
        if not own or formula.refusal(Setting(conditions)):
            continue
        groups = [operands_of(formula, points) for points in samples]
        measured = [
            [point for points in parts for point in points] if all(parts) else []
            for parts in groups
        ]
        for block in batching.blocks(measured, assessments, sums=_MOST_DIRECTIONS):
            first = measured[block.rows[0]][0].reading
            setting = Setting(conditions, *[grid_of(first.wavelengths)] if block.budgets else ())
            by_backing = zip(*(groups[row] for row in block.rows), strict=True)
            spread = _spread(formula, setting, [block.operand(points) for points in by_backing])
            chosen = [assessments[row] for row in block.rows]
            record(block.expand(spread, bounds, keys), chosen, "", decimals)
