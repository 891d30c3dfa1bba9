"""The uncertainty of a lamp's chromaticity, colour temperature and colour rendering."""

import math
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from colorimetry.cct import cct_and_duv, xyz_to_uv
from colorimetry.grids import Grid, grid_of
from colorimetry.lamp_sums import COLOURS, ascending_weights
from colorimetry.radiators import DAYLIGHT_FROM
from colorimetry.readings import Floats
from colorimetry.rendering import INDEX_SCALE, Source, colour_shifts, source_of
from colorimetry.uncertainty import batching
from colorimetry.uncertainty.batching import Agreed, Block, Printed, Tested
from colorimetry.uncertainty.errors import errors_of
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.operands import Operand, Weighing
from colorimetry.uncertainty.propagation import (
    NEAR_ZERO,
    STEP,
    Bounds,
    Figures,
    Linearised,
    Spread,
    Table,
)
from colorimetry.uncertainty.recording import record

_SPECIAL = [f"R{number}" for number in range(1, COLOURS)]
_PLAIN = ("x", "y", "u", "v", "cct", "duv", "Ra")
_GENERAL = 8
# Eight indices, each rounded to a whole number: 1 / √(12 · 8).
_ROUNDING = 0.10
_SUMS = 3 * COLOURS
_UNLIMITED = ("x", "y", "cct", "duv", "Ra")


_WEIGHING = Weighing(ascending_weights, luminance=lambda grid: ascending_weights(grid)[:, COLOURS])


def _columns(source: Source, sums: Floats) -> Floats:
    """A row for each of `_PLAIN`, with Ra left at 0; then vectors of ΔC and of each 100 − Ri."""
    shifts = np.stack(colour_shifts(source, sums * (100 / sums[:, COLOURS, None])), axis=1)
    zero = np.zeros(len(sums))
    return np.vstack(
        [*source[:-1], zero, *source.offset, zero, INDEX_SCALE * np.concatenate(shifts)]
    )


def _named(columns: Floats) -> Figures:
    vectors = columns[len(_PLAIN) :].reshape(COLOURS, 3, -1).mT
    return dict(
        zip([*_PLAIN, "dC_uv", *_SPECIAL], [*columns[: len(_PLAIN)], *vectors], strict=True)
    )


@np.errstate(divide="ignore", invalid="ignore")
def _linearise(grid: Grid, sums: Floats, warm: NDArray[np.bool_]) -> Linearised:
    """An index depends only on the source's sums and its own sample's, so six steps serve all."""
    source, step = source_of(grid, sums, warm), 100 * STEP
    base = _columns(source, sums)
    first, count = len(base) - 3 * len(_SPECIAL), len(sums)
    jacobian = np.zeros((count, len(base), _SUMS))
    samples = np.repeat(np.arange(1, COLOURS), 3)
    for start in range(0, _SUMS, COLOURS):
        moved = sums.copy()
        moved[:, start] += step
        jacobian[:, :, start] = (_columns(source_of(grid, moved, warm), moved) - base).T / step
        moved = sums.copy()
        moved[:, start + 1 : start + COLOURS] += step
        slopes = (_columns(source, moved) - base)[first:].T / step
        jacobian[:, np.arange(first, len(base)), start + samples] = slopes
    general = slice(first, first + 3 * _GENERAL)
    vectors = base[general].reshape(_GENERAL, 3, count)
    along = (vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-300)).reshape(-1, count)
    jacobian[:, _PLAIN.index("Ra")] = -(along.T[:, None] @ jacobian[:, general])[:, 0] / _GENERAL
    return Linearised(_named(base), jacobian)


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
        other = _lengths(_named(_columns(source_of(grid, sums, warm ^ close), sums)))
        spread.add("source", {key: (own[key] - other[key]) * close / math.sqrt(3) for key in own})


def _mend_cusp(spread: Spread, table: Table) -> None:
    """Near 100, Ra is a mean of lengths near zero: its errors do not average out, but add."""
    general = [table.keys.index(key) for key in _SPECIAL[:_GENERAL]]
    indices, ra = [place - spread.plain for place in general], table.keys.index("Ra")
    near = spread.lengths[:, indices].sum(axis=1) < NEAR_ZERO * spread.deviations[:, indices].sum(
        axis=1
    )
    own = sum(spread.added["Ra"].values())
    reach = np.hypot(table.expanded[:, general].mean(axis=1), 2 * np.sqrt(own))
    wider = near & (reach > table.expanded[:, ra])
    table.expanded[wider, ra], table.drawn[wider, ra] = reach[wider], True


def _add_least_index(spread: Spread, table: Table, *, is_limited: bool) -> None:
    first = table.keys.index(_SPECIAL[0])
    least = np.nan_to_num(spread.lengths[:, first - spread.plain :]).argmax(axis=1)
    table.append("Ri_min", table, first + least)
    if is_limited:
        budgets = [spread.budget(key) for key in _SPECIAL]
        table.budgets["Ri_min"] = {
            term: np.choose(least, [budget[term] for budget in budgets]) for term in budgets[0]
        }


def _as_lengths(limits: Mapping[str, Bounds]) -> dict[str, Bounds]:
    return dict(limits) | {
        key: (None if upper is None else 100 - upper, None if lower is None else 100 - lower)
        for key, (lower, upper) in limits.items()
        if key in _SPECIAL
    }


def _table(block: Block, operand: Operand, limits: Mapping[str, Bounds]) -> Table:
    grid = grid_of(operand.readings[0].wavelengths)
    errors = errors_of([operand], _WEIGHING)
    (sums,) = errors.means
    warm = cct_and_duv(*xyz_to_uv(*sums[:, ::COLOURS].T))[0] < DAYLIGHT_FROM
    spread = Spread(errors, _linearise(grid, sums, warm))
    _add_choice_of_source(spread, grid, sums, warm)
    spread.add("rounding", {"Ra": _ROUNDING})
    table = block.expand(spread, _as_lengths(limits), () if limits else _UNLIMITED)
    _mend_cusp(spread, table)
    _add_least_index(spread, table, is_limited="Ri_min" in limits)
    return table


def assess_lamps(
    samples: Sequence[Tested], agreed: Agreed, characteristics: Iterable[Printed]
) -> list[Assessment]:
    assessments = [Assessment(sample.uncertainty) for sample in samples]
    decimals, limits = batching.decimals_of(characteristics), batching.bounds_of(agreed.limits)
    for block in batching.blocks([sample.points for sample in samples], assessments, sums=_SUMS):
        operand = block.operand([samples[row].points for row in block.rows], flat=True)
        own = [assessments[row] for row in block.rows]
        record(_table(block, operand, limits), own, "", decimals)
    return assessments
