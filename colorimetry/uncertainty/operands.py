"""What a figure rests on: the mean of a sample's points, a reference, or a glass specimen."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from colorimetry.grids import Grid, by_grid
from colorimetry.readings import Floats, Reading
from colorimetry.uncertainty import shapes
from colorimetry.uncertainty.budget import Budget


class PointLike(Protocol):
    @property
    def reading(self) -> Reading: ...
    @property
    def position(self) -> str: ...
    @property
    def budget(self) -> Budget | None: ...
    @property
    def day(self) -> date | None: ...


Points = Sequence[PointLike]


class LoneReading(NamedTuple):
    """A reading that is no point of a sample, such as a reference."""

    reading: Reading
    budget: Budget | None
    position: str = ""
    day: date | None = None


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
            name: shapes.SHAPES[name](value, self.grid.wavelengths, self.spectra, self.full_scale)
            for name, value in self.budget.terms.items()
            if value and name in shapes.SHAPES
        }


class Operand:
    """The means of groups of points. Repeats at a position are averaged first, unless `flat`.

    With `allowed_repeat`, a budget that lacks repeatability takes the standard's allowance.
    """

    def __init__(
        self, groups: Sequence[Points], *, flat: bool = False, allowed_repeat: bool = False
    ) -> None:
        self.count, self.allowed_repeat = len(groups), allowed_repeat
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
                ascending = spectra.take(grid.order, axis=1)
                stacks.append(Stack(grid, budget, np.array(places)[rows], ascending, full))
        return stacks

    def days(self) -> list[frozenset[date | None]]:
        """The days of each group's points, or else of their readings. None is a day not known."""
        days: list[set[date | None]] = [set() for _ in range(self.count)]
        for owner, point in zip(self.owners.tolist(), self.points, strict=True):
            stated = point.reading.measured_at
            days[owner].add(point.day or (stated.date() if stated else None))
        return [frozenset(own) for own in days]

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

    def sums(self, weighing: "Weighing") -> Floats:
        """A row for each point."""
        if not self.stacks:
            assert weighing.of_readings
            return weighing.of_readings(self.readings)
        parts = [
            one.spectra @ weighing.weights(one.grid) * weighing.scales(one) for one in self.stacks
        ]
        places = np.concatenate([stack.places for stack in self.stacks])
        return np.concatenate(parts)[places.argsort()]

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
        return errors


@dataclass(frozen=True)
class Weighing:
    """How spectra become sums. `weights` give a row a wavelength, and a column a sum.

    `of_readings` gives the sums of readings that have no budget, and may be coordinates. A lamp is
    scaled to a luminance of 100, whose weights `luminance` gives.
    """

    weights: Callable[[Grid], Floats]
    of_readings: Callable[[Sequence[Reading]], Floats] | None = None
    luminance: Callable[[Grid], Floats] | None = None

    def scales(self, stack: Stack) -> Floats:
        if self.luminance is None:
            return np.ones((len(stack.spectra), 1))
        return 100 / (stack.spectra @ self.luminance(stack.grid))[:, None]
