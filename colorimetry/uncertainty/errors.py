"""From errors of spectra to errors of their weighted sums, such as X, Y and Z.

A figure depends on one or more operands: a sample, or a sample and its reference. An operand is
the mean of some points. Arrays have a row for each result.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from colorimetry.grids import Grid, by_grid
from colorimetry.readings import Floats, Reading
from colorimetry.uncertainty import modes
from colorimetry.uncertainty.budget import Budget
from colorimetry.uncertainty.draws import root


class Measured(Protocol):
    @property
    def reading(self) -> Reading: ...
    @property
    def position(self) -> str: ...
    @property
    def budget(self) -> Budget | None: ...


Points = Sequence[Measured]


class Single(NamedTuple):
    """A reading that is no point of a sample, such as a reference."""

    reading: Reading
    budget: Budget | None
    position: str = ""


def by_position(points: Points) -> list[list[int]]:
    """The places of the repeats at each position. A point with no position stands alone."""
    places: dict[Hashable, list[int]] = defaultdict(list)
    for place, point in enumerate(points):
        places[point.position or place].append(place)
    return list(places.values())


@dataclass
class Stack:
    """The spectra of one grid and one budget, ascending. `places` are among an operand's points."""

    grid: Grid
    budget: Budget
    places: NDArray[np.intp]
    spectra: Floats
    full_scale: Floats

    @cached_property
    def shapes(self) -> dict[str, Floats]:
        return {
            name: modes.SHAPES[name](value, self.grid.wavelengths, self.spectra, self.full_scale)
            for name, value in self.budget.terms.items()
            if value and name in modes.SHAPES
        }


class Operand:
    """The means of groups of points. Repeats at a position are averaged first, unless `flat`."""

    def __init__(self, groups: Sequence[Points], *, flat: bool = False) -> None:
        self.count = len(groups)
        self.points = [point for group in groups for point in group]
        self.readings = [point.reading for point in self.points]
        self.owners = np.repeat(np.arange(self.count), [len(group) for group in groups])
        # A unit is what scatters: a position, or a repeat where all are at one position.
        self.units = np.arange(len(self.points))
        if len(self.points) > self.count and not flat:
            start = 0
            for group in groups:
                if 1 < len(positions := by_position(group)) < len(group):
                    for places in positions:
                        self.units[[start + place for place in places]] = start + places[0]
                start += len(group)
        firsts, self.units = np.unique(self.units, return_inverse=True)
        self.unit_owners = self.owners[firsts]
        self.sizes = np.bincount(self.unit_owners)
        self.shares = 1 / (np.bincount(self.units)[self.units] * self.sizes[self.owners])

    @cached_property
    def stacks(self) -> list[Stack]:
        by_budget = defaultdict(list)
        for place, point in enumerate(self.points):
            if point.budget is not None:
                by_budget[point.budget].append(place)
        stacks = []
        for budget, places in by_budget.items():
            for grid, rows, spectra in by_grid([self.readings[place] for place in places]):
                is_lamp = self.readings[places[rows[0]]].quantity == "emission"
                full = spectra.max(axis=1, keepdims=True) if is_lamp else np.ones((len(rows), 1))
                stacks.append(
                    Stack(grid, budget, np.array(places)[rows], spectra[:, grid.order], full)
                )
        return stacks

    def total(self, values: Floats, places: NDArray[np.intp] | slice = slice(None)) -> Floats:
        """The sum for each group, of values that have a row for each of these points."""
        owners = self.owners[places]
        if len(owners) == len(self.points) == self.count:
            return values
        starts = np.flatnonzero(np.diff(owners, prepend=-1))
        totals = np.zeros((self.count, *values.shape[1:]))
        totals[owners[starts]] = np.add.reduceat(values, starts)
        return totals

    def mean(self, values: Floats) -> Floats:
        return self.total(values * self.shares[:, None])

    def scatter(self, values: Floats) -> Floats | None:
        """Independent errors whose covariance is cov(points) / n, or None with single points."""
        if len(self.points) == self.count:
            return None
        units = np.zeros((len(self.unit_owners), values.shape[1]))
        np.add.at(units, self.units, values * (self.shares * self.sizes[self.owners])[:, None])
        scale = 1 / np.sqrt(np.maximum(self.sizes * (self.sizes - 1), 1))
        apart = (units - self.mean(values)[self.unit_owners]) * scale[self.unit_owners, None]
        starts = self.sizes.cumsum() - self.sizes
        errors = np.zeros((self.count, self.sizes.max(), values.shape[1]))
        errors[self.unit_owners, np.arange(len(units)) - starts[self.unit_owners]] = apart
        return _compact(errors)


def _compact(errors: Floats) -> Floats:
    """The same covariance from no more errors than there are sums, where that saves work."""
    if errors.shape[1] <= 2 * errors.shape[2]:
        return errors
    return root(np.nan_to_num(errors.mT @ errors, copy=False))


@dataclass(frozen=True)
class Weighing:
    """`sums` gives a row for each reading, and `weights` a row for each ascending wavelength.

    A lamp's sums are scaled to a luminance of 100, whose weights `luminance` gives.
    """

    sums: Callable[[Sequence[Reading]], Floats]
    weights: Callable[[Grid], Floats]
    luminance: Callable[[Grid], Floats] | None = None


@dataclass(frozen=True)
class Errors:
    """`means` are each operand's sums. `effects` is shaped (results, errors, the sums of all the
    operands): what each independent error of variance 1 does to them. `terms` name the errors.
    `scatters` give each operand's errors of scatter, and their degrees of freedom.
    """

    means: list[Floats]
    effects: Floats
    terms: list[str]
    scatters: list[tuple[slice, Floats]]


class _Gathered:
    """Effects by error. Those that readings on one instrument share fall into one array."""

    def __init__(self, operands: Sequence[Operand], weighing: Weighing, width: int) -> None:
        self.weighing, self.width = weighing, width
        self.count, self.total_width = max(one.count for one in operands), width * len(operands)
        grids = {stack.grid for one in operands for stack in one.stacks}
        self.weights = {grid: weighing.weights(grid) for grid in grids}
        wavelengths = [grid.wavelengths[self._used(grid)] for grid in grids]
        self.lattice = np.unique(np.concatenate([[], *wavelengths]))
        self.by_error: dict[tuple[str, Hashable], Floats] = {}

    def _used(self, grid: Grid) -> slice:
        used = np.flatnonzero(self.weights[grid].any(axis=1))
        return slice(used[0], used[-1] + 1)

    def effects(self, term: str, source: Hashable, errors: int, place: int) -> Floats:
        """An operand's part of the effects, shaped (errors, results, sums), to add to."""
        if (term, source) not in self.by_error:
            self.by_error[term, source] = np.zeros((errors, self.count, self.total_width))
        return self.by_error[term, source][:, :, place * self.width : (place + 1) * self.width]

    def add(self, place: int, operand: Operand, stack: Stack) -> None:
        weights, instrument = self.weights[stack.grid], stack.budget.instrument
        factors = operand.shares[stack.places, None]
        if self.weighing.luminance:
            factors = factors * 100 / (stack.spectra @ self.weighing.luminance(stack.grid))[:, None]
        for term, shape in stack.shapes.items():
            if term not in modes.PARTLY_CORRELATED:
                effect = operand.total(factors * (shape @ weights), stack.places)
                self.effects(term, instrument, 1, place)[0] += effect
                continue
            used = self._used(stack.grid)
            each = operand.total((factors * shape)[:, used, None] * weights[used], stack.places)
            nodes = np.searchsorted(self.lattice, stack.grid.wavelengths[used])
            rows = slice(None) if len(nodes) == len(self.lattice) else nodes
            self.effects(term, instrument, len(self.lattice), place)[rows] += each.swapaxes(0, 1)
        self._add_random(place, operand, stack, factors)

    def _add_random(self, place: int, operand: Operand, stack: Stack, factors: Floats) -> None:
        """Noise and repeatability are a single reading's, however many are averaged."""
        weights, source = self.weights[stack.grid], (place, id(stack))
        alone = factors / np.sqrt(operand.shares[stack.places, None])
        if noise := stack.budget.terms.get("noise"):
            variance = (noise * stack.full_scale * alone)[:, :, None] ** 2
            effects = np.sqrt(operand.total(variance, stack.places)) * root(weights.T @ weights)
            self.effects("noise", source, self.width, place)[:] = effects.swapaxes(0, 1)
        if repeat := stack.budget.terms.get("repeat"):
            level = operand.total(factors * (stack.spectra @ weights), stack.places)
            share = operand.total(operand.shares[stack.places, None], stack.places)
            effect = repeat * level / np.sqrt(np.where(share > 0, share, 1))
            self.effects("repeat", source, 1, place)[0] = effect

    def independent(self) -> Iterator[tuple[str, Floats]]:
        for (term, _), effects in self.by_error.items():
            if term in modes.PARTLY_CORRELATED:
                modes.decorrelate(self.lattice, effects)
                yield term, _compact(effects.swapaxes(0, 1))
            else:
                yield term, effects.swapaxes(0, 1)


def errors_of(operands: Sequence[Operand], weighing: Weighing) -> Errors:
    """An operand of one group, such as a reference, serves every row of the others."""
    sums = [weighing.sums(operand.readings) for operand in operands]
    width = sums[0].shape[1]
    gathered = _Gathered(operands, weighing, width)
    for place, operand in enumerate(operands):
        for stack in operand.stacks:
            gathered.add(place, operand, stack)
    shape = (gathered.count, width)
    parts, terms, scatters = [np.zeros((gathered.count, 0, gathered.total_width))], [], []
    for term, effects in gathered.independent():
        parts.append(effects)
        terms += [term] * effects.shape[1]
    for place, (operand, values) in enumerate(zip(operands, sums, strict=True)):
        if (scatter := operand.scatter(values)) is not None:
            effects = np.zeros((gathered.count, scatter.shape[1], gathered.total_width))
            effects[:, :, place * width : (place + 1) * width] = scatter
            freedom = np.maximum(operand.sizes - 1.0, 1)
            scatters.append((slice(len(terms), len(terms) + scatter.shape[1]), freedom))
            parts.append(effects)
            terms += ["points"] * scatter.shape[1]
    means = [
        np.broadcast_to(one.mean(values), shape) for one, values in zip(operands, sums, strict=True)
    ]
    return Errors(means, np.concatenate(parts, axis=1), terms, scatters)
