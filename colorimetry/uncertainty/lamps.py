"""The uncertainty of a lamp's chromaticity, colour temperature and colour rendering.

The unrounded indices are differentiated, with the kind of reference source kept; rounding them adds
0.10 to u(Ra). Where 100 − Ra is below ten times the largest u of R1–R8, each 100 − Ri is a length,
and U of Ra is at least the mean of theirs. Within 2u of 5000 K, the difference between an index
under the two reference sources is added, as a bound.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from colorimetry.cct import cct_and_duv, xyz_to_uv
from colorimetry.grids import Grid, grid_of
from colorimetry.lamp_sums import COLOURS, ascending_weights
from colorimetry.limits import Bounds
from colorimetry.radiators import DAYLIGHT_FROM
from colorimetry.readings import Floats
from colorimetry.rendering import (
    INDEX_SCALE,
    SPECIAL_INDICES,
    LampColours,
    colour_shifts,
    source_of,
)
from colorimetry.rulings import LATEST, Rulings
from colorimetry.uncertainty import batching
from colorimetry.uncertainty.batching import (
    Block,
    CharacteristicLike,
    SampleLike,
    SpecificationLike,
)
from colorimetry.uncertainty.errors import Errors
from colorimetry.uncertainty.estimates import Assessment
from colorimetry.uncertainty.operands import Points, Weighing
from colorimetry.uncertainty.propagation import NEAR_ZERO, Linearised, Spread, Uncertainties
from colorimetry.uncertainty.recording import record

_LENGTHS = ("dC_uv", *SPECIAL_INDICES)
_PLAIN = ("x", "y", "u", "v", "cct", "duv", "Ra")
_GENERAL = 8
# Eight indices, each rounded to a whole number: 1 / √(12 · 8).
_ROUNDING = 0.10
# In sums whose Y is 100.
_STEP = 1e-5
_SUMS = 3 * COLOURS
_UNLIMITED = ("x", "y", "cct", "duv", "Ra")
# Figures go one at a time, beside the shapes of the terms.
_AT_ONCE = 8
_WEIGHING = Weighing(ascending_weights, luminance=lambda grid: ascending_weights(grid)[:, COLOURS])


def _columns(source: LampColours, sums: Floats, *, as_vectors: bool) -> Floats:
    """A row for each of `_PLAIN`, with Ra at 0; then ΔC and each 100 − Ri, or their vectors."""
    in_u, in_v, in_w = colour_shifts(source, sums)
    zero = np.zeros(len(sums))
    if as_vectors:
        distance, shifts = [*source.offset, zero], np.concatenate(np.stack([in_u, in_v, in_w], 1))
    else:
        distance, shifts = [np.hypot(*source.offset)], np.sqrt(in_u**2 + in_v**2 + in_w**2)
    return np.vstack([*source[:-1], zero, *distance, INDEX_SCALE * shifts])


@np.errstate(divide="ignore", invalid="ignore")
def _linearise(
    grid: Grid, sums: Floats, warm: NDArray[np.bool_], *, as_vectors: bool
) -> Linearised:
    """Differentiate the figures. An index rests on its own sample alone, so five steps serve."""
    columns, size = partial(_columns, as_vectors=as_vectors), 3 if as_vectors else 1
    source, step, count = source_of(grid, sums, warm), _STEP, len(sums)
    base = columns(source, sums)
    first = len(_PLAIN) + size
    slopes = np.zeros((_SUMS, len(base), count))
    samples = np.repeat(np.arange(1, COLOURS), size)
    for start in range(0, _SUMS, COLOURS):
        moved = sums.copy(order="F")
        moved[:, start + 1 : start + COLOURS] += step
        of_samples = (columns(source, moved) - base)[first:] / step
        slopes[start + samples, np.arange(first, len(base))] = of_samples
        if start != COLOURS:
            moved = sums.copy(order="F")
            moved[:, start] += step
            slopes[start] = (columns(source_of(grid, moved, warm), moved) - base) / step
    # No figure depends on the lamp's scale, which gives the derivative by its own Y of 100.
    slopes[COLOURS] = np.einsum("kfn,kn->fn", slopes, sums.T) / -100

    general = slice(first, first + size * _GENERAL)
    vectors = base[general].reshape(_GENERAL, size, count)
    along = (vectors / (np.linalg.norm(vectors, axis=1, keepdims=True) + 1e-300)).reshape(-1, count)
    slopes[:, _PLAIN.index("Ra")] = np.einsum("kfn,fn->kn", slopes[:, general], along) / -_GENERAL
    rest = base[len(_PLAIN) :].reshape(COLOURS, 3, count).mT if as_vectors else base[len(_PLAIN) :]
    figures = dict(zip([*_PLAIN, *_LENGTHS], [*base[: len(_PLAIN)], *rest], strict=True))
    return Linearised(figures, slopes.T)


def _lengths(spread: Spread) -> Floats:
    """ΔC and each 100 − Ri, a column each."""
    return (
        spread.lengths
        if spread.lengths.size
        else np.column_stack([spread.figures[key] for key in _LENGTHS])
    )


def _add_choice_of_source(
    spread: Spread, grid: Grid, sums: Floats, warm: NDArray[np.bool_]
) -> None:
    close = np.abs(spread.figures["cct"] - DAYLIGHT_FROM) < 2 * spread.u("cct")
    if close.any():
        other = _columns(source_of(grid, sums[close], ~warm[close]), sums[close], as_vectors=False)
        bounds = np.zeros((len(_LENGTHS), len(sums)))
        bounds[:, close] = other[len(_PLAIN) :] - _lengths(spread)[close].T
        named = dict(zip(_LENGTHS, bounds, strict=True), Ra=bounds[1 : 1 + _GENERAL].mean(axis=0))
        spread.add("source", {key: bound / math.sqrt(3) for key, bound in named.items()})


def _mend_cusp(spread: Spread, table: Uncertainties) -> None:
    """Widen U(Ra) near 100, where it is a mean of lengths near zero whose errors add."""
    general = [table.keys.index(key) for key in SPECIAL_INDICES[:_GENERAL]]
    indices, ra = [place - spread.plain for place in general], table.keys.index("Ra")
    lengths, deviations = spread.lengths[:, indices], spread.deviations[:, indices]
    near = lengths.sum(axis=1) < NEAR_ZERO * deviations.sum(axis=1)
    own = sum(spread.added["Ra"].values())
    reach = np.hypot(table.expanded[:, general].mean(axis=1), 2 * np.sqrt(own))
    wider = near & (reach > table.expanded[:, ra])
    table.expanded[wider, ra], table.drawn[wider, ra] = reach[wider], True


def _add_least_index(spread: Spread, table: Uncertainties, *, is_limited: bool) -> None:
    first = table.keys.index(SPECIAL_INDICES[0])
    least = np.nan_to_num(_lengths(spread)[:, 1:]).argmax(axis=1)
    table.append("Ri_min", table, first + least)
    if is_limited:
        budgets = [spread.budget(key) for key in SPECIAL_INDICES]
        table.budgets["Ri_min"] = {
            term: np.choose(least, [budget[term] for budget in budgets]) for term in budgets[0]
        }


def _as_lengths(limits: Mapping[str, Bounds]) -> dict[str, Bounds]:
    return dict(limits) | {
        key: (None if upper is None else 100 - upper, None if lower is None else 100 - lower)
        for key, (lower, upper) in limits.items()
        if key in SPECIAL_INDICES
    }


def _table(
    block: Block, lamps: Sequence[Points], limits: Mapping[str, Bounds], *, as_vectors: bool
) -> tuple[Uncertainties, NDArray[np.bool_]]:
    """The lamps' uncertainties, and which are so near Ra = 100 that they need vectors."""
    grid = grid_of(lamps[0][0].reading.wavelengths)
    errors = Errors([block.operand(lamps, flat=True)], _WEIGHING)
    sums = np.asfortranarray(errors.means[0])
    warm = cct_and_duv(*xyz_to_uv(*sums[:, ::COLOURS].T))[0] < DAYLIGHT_FROM
    spread = Spread(errors, _linearise(grid, sums, warm, as_vectors=as_vectors))
    largest = np.max([spread.u(key) for key in SPECIAL_INDICES[:_GENERAL]], axis=0)
    near = _lengths(spread)[:, 1 : 1 + _GENERAL].mean(axis=1) < NEAR_ZERO * largest
    _add_choice_of_source(spread, grid, sums, warm)
    spread.add("rounding", {"Ra": _ROUNDING})
    table = block.expand(spread, _as_lengths(limits), () if limits else _UNLIMITED)
    if as_vectors:
        _mend_cusp(spread, table)
    _add_least_index(spread, table, is_limited="Ri_min" in limits)
    return table, near


def assess_lamps(
    samples: Sequence[SampleLike],
    agreed: SpecificationLike,
    characteristics: Iterable[CharacteristicLike],
    rulings: Rulings = LATEST,
) -> list[Assessment]:
    assessments = [Assessment(sample.uncertainty, rulings=rulings) for sample in samples]
    decimals, limits = batching.decimals_of(characteristics), batching.bounds_of(agreed.limits)
    lamps = [sample.points for sample in samples]
    for block in batching.blocks(lamps, assessments, sums=_AT_ONCE):
        table, near = _table(block, [lamps[row] for row in block.rows], limits, as_vectors=False)
        record(table, [assessments[row] for row in block.rows], "", decimals)
        again = np.array(block.rows)[near].tolist()
        size = len(block.rows) * _AT_ONCE // _SUMS + 1
        for rows in (again[start : start + size] for start in range(0, len(again), size)):
            for row in rows:
                del assessments[row].block["parts"]
            table, _ = _table(block, [lamps[row] for row in rows], limits, as_vectors=True)
            record(table, [assessments[row] for row in rows], "", decimals)
    return assessments
