"""The uncertainty of a lamp's chromaticity, colour temperature and colour rendering."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from colorimetry.grids import Grid, by_grid, grid_of
from colorimetry.lamp_sums import COLOURS, ascending_weights, lamp_sums
from colorimetry.radiators import DAYLIGHT_FROM
from colorimetry.readings import Floats, Reading
from colorimetry.rendering import INDEX_SCALE, Source, colour_shifts, source_of
from colorimetry.uncertainty import batching
from colorimetry.uncertainty.batching import Agreed, Block, Printed, Tested
from colorimetry.uncertainty.errors import Operand, Weighing, errors_of
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.propagation import (
    NEAR_ZERO,
    STEP,
    Bounds,
    Figures,
    Linearised,
    Spread,
    Table,
    columns_of,
)
from colorimetry.uncertainty.recording import record

_SPECIAL = [f"R{number}" for number in range(1, COLOURS)]
_GENERAL = 8
# Eight indices, each rounded to a whole number: 1 / √(12 · 8).
_ROUNDING = 0.10
_SUMS = 3 * COLOURS
_UNLIMITED = ("x", "y", "cct", "duv", "Ra")


def _sums(readings: Sequence[Reading]) -> Floats:
    sums = np.empty((len(readings), _SUMS))
    for grid, rows, power in by_grid(readings):
        sums[rows] = lamp_sums(grid, power)
    return sums


def _figures(source: Source, sums: Floats) -> Figures:
    """The vectors' lengths are ΔC and each 100 − Ri. `Ra` is left for the caller to fill."""
    plain = {key: getattr(source, key) for key in ("x", "y", "u", "v", "cct", "duv")}
    shifts = INDEX_SCALE * np.array(colour_shifts(source, sums * (100 / sums[:, COLOURS, None])))
    distance = np.column_stack([*source.offset, np.zeros(len(sums))])
    return (
        plain
        | {"Ra": 0 * source.x, "dC_uv": distance}
        | dict(zip(_SPECIAL, shifts.transpose(1, 2, 0), strict=True))
    )


@np.errstate(divide="ignore", invalid="ignore")
def _linearise(grid: Grid, sums: Floats, warm: NDArray[np.bool_]) -> Linearised:
    """An index depends only on the source's sums and its own sample's, so six steps serve all."""
    source = source_of(grid, sums, warm)
    figures = _figures(source, sums)
    base, step = columns_of(figures), 100 * STEP
    count, first = len(sums), base.shape[1] - 3 * len(_SPECIAL)
    jacobian = np.zeros((count, _SUMS, base.shape[1]))
    samples = np.repeat(np.arange(1, COLOURS), 3)
    for start in range(0, _SUMS, COLOURS):
        moved = sums.copy()
        moved[:, start] += step
        jacobian[:, start] = (
            columns_of(_figures(source_of(grid, moved, warm), moved)) - base
        ) / step
        moved = sums.copy()
        moved[:, start + 1 : start + COLOURS] += step
        slopes = (columns_of(_figures(source, moved)) - base)[:, first:] / step
        jacobian[:, start + samples, np.arange(first, base.shape[1])] = slopes
    general = base[:, first : first + 3 * _GENERAL].reshape(count, _GENERAL, 3)
    along = general / (np.linalg.norm(general, axis=2, keepdims=True) + 1e-300)
    slopes = jacobian[:, :, first : first + 3 * _GENERAL] @ along.reshape(count, -1, 1)
    jacobian[:, :, list(figures).index("Ra")] = -slopes[:, :, 0] / _GENERAL
    return Linearised(figures, jacobian)


def _lengths(figures: Figures) -> Figures:
    lengths = {key: np.linalg.norm(figures[key], axis=1) for key in ("dC_uv", *_SPECIAL)}
    return lengths | {"Ra": np.mean([lengths[key] for key in _SPECIAL[:_GENERAL]], axis=0)}


@np.errstate(divide="ignore", invalid="ignore")
def _add_choice_of_source(
    spread: Spread, grid: Grid, sums: Floats, warm: NDArray[np.bool_]
) -> None:
    close = np.abs(spread.figures["cct"] - DAYLIGHT_FROM) < 2 * spread.u("cct")
    if close.any():
        own = _lengths(spread.figures)
        other = _lengths(_figures(source_of(grid, sums, warm ^ close), sums))
        spread.add("source", {key: (own[key] - other[key]) * close / math.sqrt(3) for key in own})


def _mend_cusp(spread: Spread, table: Table) -> None:
    """Near 100, Ra is a mean of lengths near zero: its errors do not average out, but add."""
    general = [table.keys.index(key) for key in _SPECIAL[:_GENERAL]]
    indices, ra = [place - spread.plain for place in general], table.keys.index("Ra")
    near = spread.lengths[:, indices].sum(axis=1) < NEAR_ZERO * spread.deviations[:, indices].sum(
        axis=1
    )
    own = sum(
        table.variances[term][:, ra] for term in ("rounding", "extra") if term in table.variances
    )
    reach = np.hypot(table.expanded[:, general].mean(axis=1), 2 * np.sqrt(own))
    wider = near & (reach > table.expanded[:, ra])
    table.expanded[wider, ra], table.drawn[wider, ra] = reach[wider], True


def _add_least_index(spread: Spread, table: Table) -> None:
    first = table.keys.index(_SPECIAL[0])
    least = first + np.nan_to_num(spread.lengths[:, first - spread.plain :]).argmax(axis=1)

    def extended(values: np.ndarray) -> np.ndarray:
        return np.column_stack([values, values[np.arange(len(least)), least]])

    table.keys = [*table.keys, "Ri_min"]
    table.u, table.expanded, table.freedom, table.drawn = map(
        extended, (table.u, table.expanded, table.freedom, table.drawn)
    )
    table.variances = {term: extended(values) for term, values in table.variances.items()}


def _as_lengths(limits: Mapping[str, Bounds]) -> dict[str, Bounds]:
    return dict(limits) | {
        key: (None if upper is None else 100 - upper, None if lower is None else 100 - lower)
        for key, (lower, upper) in limits.items()
        if key in _SPECIAL
    }


def _table(block: Block, operand: Operand, limits: Mapping[str, Bounds]) -> Table:
    grid = grid_of(operand.readings[0].wavelengths)
    errors = errors_of(
        [operand],
        Weighing(_sums, ascending_weights, lambda grid: ascending_weights(grid)[:, COLOURS]),
    )
    (sums,) = errors.means
    warm = source_of(grid, sums).cct < DAYLIGHT_FROM
    spread = Spread(errors, _linearise(grid, sums, warm))
    _add_choice_of_source(spread, grid, sums, warm)
    spread.add("rounding", {"Ra": _ROUNDING})
    table = block.expand(spread, _as_lengths(limits))
    _mend_cusp(spread, table)
    _add_least_index(spread, table)
    return table


def assess_lamps(
    samples: Sequence[Tested], agreed: Agreed, characteristics: Iterable[Printed]
) -> list[Assessment]:
    assessments = [Assessment(sample.uncertainty) for sample in samples]
    decimals, limits = batching.decimals_of(characteristics), batching.bounds_of(agreed.limits)
    for block in batching.blocks([sample.points for sample in samples], assessments, sums=_SUMS):
        operand = block.operand([samples[row].points for row in block.rows], flat=True)
        own = [assessments[row] for row in block.rows]
        record(_table(block, operand, limits), own, "", decimals, limits or _UNLIMITED)
    return assessments
