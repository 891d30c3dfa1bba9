"""From errors of spectra to errors of their weighted sums, such as X, Y and Z."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from colorimetry.grids import Grid
from colorimetry.readings import Floats
from colorimetry.uncertainty import modes
from colorimetry.uncertainty.operands import Operand, Stack, Weighing


class Noise(NamedTuple):
    """Its covariance in the sums is `variances`, a number for each result, times `pattern`."""

    variances: Floats
    pattern: Floats


@dataclass(frozen=True)
class Errors:
    """`means` are each operand's sums, and errors are of all those sums side by side.

    `effects` is shaped (results, errors, sums): what each independent error of variance 1 does.
    `terms` say whose errors those are, and `scatters` which are of an operand's points, with
    their degrees of freedom.
    """

    means: list[Floats]
    effects: Floats
    terms: list[tuple[str, slice]]
    noises: list[Noise]
    scatters: list[tuple[slice, Floats]]

    def covariance(self) -> Floats:
        covariance = self.effects.mT @ self.effects
        for noise in self.noises:
            covariance += noise.variances[:, None, None] * noise.pattern
        return covariance

    def by_term(self, gradients: Floats) -> dict[str, Floats]:
        """The variances, shaped (results, figures), from gradients (results, figures, sums)."""
        squares = np.square(gradients @ self.effects.mT)
        variances: dict[str, Floats] = defaultdict(lambda: np.zeros(gradients.shape[:2]))
        for term, errors in self.terms:
            variances[term] += squares[:, :, errors].sum(axis=2)
        for noise in self.noises:
            weighed = np.einsum("nfk,nfk->nf", gradients @ noise.pattern, gradients)
            variances["noise"] += noise.variances[:, None] * weighed
        return dict(variances)


class _Source(NamedTuple):
    """Errors of one term. Readings share them where `owner` is equal."""

    term: str
    owner: Hashable


class _Gathered:
    """Every error's effects, shaped (errors, results, sums) while they are added up."""

    def __init__(self, operands: Sequence[Operand], weighing: Weighing) -> None:
        self.weighing = weighing
        self.sums = [operand.sums(weighing) for operand in operands]
        self.width, self.count = self.sums[0].shape[1], max(one.count for one in operands)
        stacks = [(place, stack) for place, one in enumerate(operands) for stack in one.stacks]
        self.weights = {stack.grid: weighing.weights(stack.grid) for _, stack in stacks}
        wavelengths = [grid.wavelengths[self._used(grid)] for grid in self.weights]
        self.lattice = np.unique(np.concatenate([[], *wavelengths]))
        scatters = [one.scatter(sums) for one, sums in zip(operands, self.sums, strict=True)]

        sizes: dict[_Source, int] = {}
        for place, stack in stacks:
            for term in stack.shapes:
                size = len(self.lattice) if term in modes.PARTLY_CORRELATED else 1
                sizes[_Source(term, stack.budget.instrument)] = size
            if stack.budget.terms.get("repeat"):
                sizes[_Source("repeat", (place, id(stack)))] = 1
        for place, scatter in enumerate(scatters):
            if scatter is not None:
                sizes[_Source("points", place)] = len(scatter)
        ends = np.cumsum([0, *sizes.values()]).tolist()
        self.slices = dict(zip(sizes, map(slice, ends, ends[1:]), strict=True))
        self.effects = np.zeros((ends[-1], self.count, self.width * len(operands)))
        self.noises: list[Noise] = []
        for place, scatter in enumerate(scatters):
            if scatter is not None:
                self._of(place, "points", place)[:] = scatter
        for place, stack in stacks:
            self._add_systematic(place, operands[place], stack)
            self._add_random(place, operands[place], stack)
        for source, errors in self.slices.items():
            if source.term in modes.PARTLY_CORRELATED:
                modes.decorrelate(self.lattice, self.effects[errors])

    def _used(self, grid: Grid) -> slice:
        used = np.flatnonzero(self.weights[grid].any(axis=1))
        return slice(used[0], used[-1] + 1)

    def _columns(self, place: int) -> slice:
        return slice(place * self.width, (place + 1) * self.width)

    def _of(self, place: int, term: str, owner: Hashable) -> Floats:
        return self.effects[self.slices[_Source(term, owner)], :, self._columns(place)]

    def _add_systematic(self, place: int, operand: Operand, stack: Stack) -> None:
        weights, used = self.weights[stack.grid], self._used(stack.grid)
        factors = operand.shares[stack.places, None] * self.weighing.scales(stack)
        for term, shape in stack.shapes.items():
            effects = self._of(place, term, stack.budget.instrument)
            total = operand.total(factors * shape, stack.places)
            if term not in modes.PARTLY_CORRELATED:
                effects[0] += total @ weights
            elif len(operand.stacks) == 1 and used.stop - used.start == len(self.lattice):
                np.multiply(total.T[used, :, None], weights[used, None], out=effects)
            else:
                nodes = np.searchsorted(self.lattice, stack.grid.wavelengths[used])
                effects[nodes] += total.T[used, :, None] * weights[used, None]

    def _add_random(self, place: int, operand: Operand, stack: Stack) -> None:
        """Noise and repeatability are a single reading's, however many are averaged."""
        weights, shares = self.weights[stack.grid], operand.shares[stack.places, None]
        if noise := stack.budget.terms.get("noise"):
            variances = shares * (noise * stack.full_scale * self.weighing.scales(stack)) ** 2
            pattern = np.zeros((self.effects.shape[2],) * 2)
            pattern[self._columns(place), self._columns(place)] = weights.T @ weights
            self.noises.append(Noise(operand.total(variances, stack.places)[:, 0], pattern))
        if repeat := stack.budget.terms.get("repeat"):
            level = operand.total(shares * self.sums[place][stack.places], stack.places)
            share = operand.total(shares, stack.places)
            effect = repeat * level / np.sqrt(np.where(share > 0, share, 1))
            self._of(place, "repeat", (place, id(stack)))[0] = effect


def errors_of(operands: Sequence[Operand], weighing: Weighing) -> Errors:
    """An operand of one group, such as a reference, serves every row of the others."""
    gathered = _Gathered(operands, weighing)
    means = [
        np.broadcast_to(operand.mean(sums), (gathered.count, gathered.width))
        for operand, sums in zip(operands, gathered.sums, strict=True)
    ]
    scatters = [
        (errors, np.maximum(operand.sizes - 1.0, 1))
        for place, operand in enumerate(operands)
        if (errors := gathered.slices.get(_Source("points", place)))
    ]
    terms = [(source.term, errors) for source, errors in gathered.slices.items()]
    return Errors(means, gathered.effects.swapaxes(0, 1), terms, gathered.noises, scatters)
