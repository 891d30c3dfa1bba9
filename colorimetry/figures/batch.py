"""The further figures of many samples at once, each with the reason where it is absent."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypedDict

import numpy as np

from colorimetry.figures.base import Formula, Found, Setting
from colorimetry.figures.known import FORMULAS
from colorimetry.grids import by_grid
from colorimetry.messages import Message, MessageJSON, say
from colorimetry.readings import Floats, Reading

# A reading, or anything with a `reading`, a `position` and perhaps a `backing`.
Point = Any


class Further(TypedDict):
    """A sample's figures. `absent` says why one is None, and `drawn` is what the charts need."""

    figures: dict[str, float | None]
    absent: dict[str, MessageJSON]
    drawn: dict[str, Any]


def _reading(point: Point) -> Reading:
    return point if isinstance(point, Reading) else point.reading


def _over(backing: str, points: Sequence[Point]) -> list[Point]:
    return [point for point in points if getattr(point, "backing", "") == backing]


def operands_of(formula: Formula, points: Sequence[Point]) -> list[list[Point]]:
    """A sample's points for each of the formula's backings."""
    return [
        _over(backing, points) or ([] if backing else _over("white", points))
        for backing in formula.backings
    ]


def _shares(formula: Formula, points: Sequence[Point]) -> list[float]:
    """Each point's share in the mean: a position counts once, however often it was measured."""
    named = (formula.has_positions and getattr(point, "position", "") for point in points)
    positions = [position or place for place, position in enumerate(named)]
    return [1 / (positions.count(position) * len(set(positions))) for position in positions]


def _hindrance(formula: Formula, operands: list[list[Point]], setting: Setting) -> Message | None:
    if not all(operands):
        return say("figure.needs_backings" if any(formula.backings) else "figure.only_over_black")
    needed = formula.figures[0].quantity
    for reading in (_reading(point) for points in operands for point in points):
        if not reading.has_spectrum:
            if formula.of_coordinates(reading, setting) is None:
                return say("figure.needs_spectrum")
        elif needed and reading.quantity != needed:
            return say(f"figure.needs_{needed}")
    return None


def sums_of(formula: Formula, setting: Setting, readings: Sequence[Reading]) -> Floats:
    """A row a reading; NaN for a colorimeter's values that cannot give them."""
    rows: list[Any] = [
        None if reading.has_spectrum else formula.of_coordinates(reading, setting)
        for reading in readings
    ]
    for grid, places, spectra in by_grid(readings):
        for place, sums in zip(places, formula.sums(grid, spectra, setting), strict=True):
            rows[place] = sums
    return np.array([np.full(3, np.nan) if row is None else row for row in rows])


def _mean_sums(formula: Formula, samples: Sequence[Sequence[Point]], setting: Setting) -> Floats:
    sums = sums_of(formula, setting, [_reading(point) for points in samples for point in points])
    shares = np.array([share for points in samples for share in _shares(formula, points)])
    starts = np.cumsum([0, *map(len, samples[:-1])])
    return np.add.reduceat(sums * shares[:, None], starts)


@np.errstate(divide="ignore", invalid="ignore")
def _found(formula: Formula, samples: Sequence[Sequence[Point]], setting: Setting) -> list[Found]:
    operands = [operands_of(formula, points) for points in samples]
    refusal = formula.refusal(setting)
    found = [Found({}, refusal or _hindrance(formula, own, setting)) for own in operands]
    usable = [row for row, item in enumerate(found) if item.reason is None]
    firsts = [_reading(operands[row][0][0]) for row in usable]
    alike = defaultdict(list)
    for grid, places, _ in by_grid(firsts):
        alike[grid] = [usable[place] for place in places]
    alike[setting.grid] += [
        row for row, first in zip(usable, firsts, strict=True) if not first.has_spectrum
    ]
    for grid, rows in alike.items():
        if rows:
            by_backing = zip(*(operands[row] for row in rows), strict=True)
            sums = [_mean_sums(formula, points, setting) for points in by_backing]
            results = formula.results(Setting(setting.conditions, grid), *sums)
            for row, result in zip(rows, results, strict=True):
                found[row] = result
    return found


def further_figures(
    keys: Iterable[str], samples: Sequence[Sequence[Point]], conditions: Mapping[str, Any]
) -> list[Further]:
    """The figures that `keys` ask for, of each sample's mean. Its readings must be admitted."""
    asked = set(keys)
    results: list[Further] = [{"figures": {}, "absent": {}, "drawn": {}} for _ in samples]
    for formula in FORMULAS:
        if not (own := [figure for figure in formula.figures if figure.key in asked]):
            continue
        every = _found(formula, samples, Setting(conditions))
        for result, found in zip(results, every, strict=True):
            result["drawn"] |= found.drawn
            for figure in own:
                reason = found.reason or found.reason_of.get(figure.key)
                if reason is None and math.isfinite(found.figures[figure.key]):
                    result["figures"][figure.key] = found.figures[figure.key] + 0.0
                    continue
                reason = reason or say("figure.no_light")
                absent = say("figure.absent", symbol=figure.symbol, reason=reason)
                result["figures"][figure.key] = None
                result["absent"][figure.key] = absent.to_json()
    return results
