"""From errors of spectra to errors of their weighted sums, such as X, Y and Z."""

import math
from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from colorimetry.readings import Floats
from colorimetry.uncertainty import shapes
from colorimetry.uncertainty.operands import Operand, Stack, Weighing


class _Source(NamedTuple):
    """Errors of one term. Readings share them where `owner` is equal."""

    term: str
    owner: Hashable


class _Spectral(NamedTuple):
    """An error's shape times its `decay`, a row a wavelength, and the weights of all sums there."""

    wavelengths: Floats
    shape: Floats
    weights: Floats


class _Correlated:
    """A partly correlated term of one instrument, as independent errors on a common lattice."""

    def __init__(self, parts: list[_Spectral], count: int) -> None:
        self.parts, self.count = parts, count
        self.lattice = np.unique(np.concatenate([part.wavelengths for part in parts]))
        self.variances = shapes.new_variances(self.lattice)

    def _gathered(self, each: list[Floats]) -> Floats:
        effects = each[0]
        if len(each) > 1 or effects.shape[-1] < self.count:
            effects = np.zeros((len(self.lattice), *effects.shape[1:-1], self.count))
            for part, own in zip(self.parts, each, strict=True):
                is_whole = len(own) == len(effects)
                effects[... if is_whole else self.lattice.searchsorted(part.wavelengths)] += own
        shapes.decorrelate(effects)
        return effects

    def on_sums(self) -> Floats:
        """The effects of errors of variance 1, shaped (results, errors, sums)."""
        each = [part.weights[:, :, None] * part.shape[:, None] for part in self.parts]
        scales = np.sqrt(self.variances)[:, None]
        return np.multiply(self._gathered(each).transpose(2, 0, 1), scales, order="C")

    def variance(self, sums: NDArray[np.intp], gradient: Floats) -> Floats:
        """Of a figure, from its gradient by these sums, a row each."""
        each = [part.weights[:, sums] @ gradient for part in self.parts]
        for part, own in zip(self.parts, each, strict=True):
            own *= part.shape
        effects = self._gathered(each)
        return self.variances @ np.square(effects, out=effects)


class _Noise(NamedTuple):
    """Its covariance in the sums is `variances`, a number for each result, times `pattern`."""

    variances: Floats
    pattern: Floats


class Errors:
    """Errors of the operands' sums, side by side. `means` are each operand's sums.

    An operand of one group, such as a reference, serves every row of the others. Effects are what
    independent errors of variance 1 do. `scatters` hold those of each operand's points, shaped
    (results, errors, sums), with their degrees of freedom.
    """

    def __init__(self, operands: Sequence[Operand], weighing: Weighing) -> None:
        sums = [operand.sums(weighing) for operand in operands]
        self._count, self._width = max(one.count for one in operands), sums[0].shape[1]
        self._operands = len(operands)
        self.means: list[Floats] = []
        self.scatters: list[tuple[Floats, Floats]] = []
        self._single: dict[_Source, Floats] = {}
        self._spectral: dict[_Source, list[_Spectral]] = defaultdict(list)
        self._noises: list[_Noise] = []
        for place, (operand, values) in enumerate(zip(operands, sums, strict=True)):
            self.means.append(np.broadcast_to(operand.mean(values), (self._count, self._width)))
            if (scatter := operand.scatter(values)) is not None:
                freedom = np.maximum(operand.sizes - 1.0, 1)
                effects = self._among_all(scatter, place)
                whole = np.broadcast_to(effects, (self._count, *effects.shape[1:]))
                self.scatters.append((whole, freedom))
            for stack in operand.stacks:
                weights = self._among_all(weighing.weights(stack.grid), place)
                scales = weighing.scales(stack)
                self._add_systematic(operand, stack, weights, scales)
                self._add_random(operand, stack, weights, scales)
        self.has_drift = False
        if len(operands) > 1 and all(operand.stacks for operand in operands):
            self._add_drift(operands)

    def _among_all(self, values: Floats, place: int) -> Floats:
        """An operand's columns, with zeros for the others'."""
        if self._operands == 1:
            return values
        padded = np.zeros((*values.shape[:-1], self._width * self._operands))
        padded[..., place * self._width : (place + 1) * self._width] = values
        return padded

    def _add_single(self, source: _Source, effect: Floats) -> None:
        total = self._single.get(source, 0) + effect
        self._single[source] = np.broadcast_to(total, (self._count, effect.shape[1]))

    def _add_systematic(
        self, operand: Operand, stack: Stack, weights: Floats, scales: Floats
    ) -> None:
        first, last = np.flatnonzero(weights.any(axis=1))[[0, -1]]
        used, factors = slice(first, last + 1), operand.shares[stack.places, None] * scales
        for term, shape in stack.shapes.items():
            source = _Source(term, stack.budget.instrument)
            if term in shapes.PARTLY_CORRELATED:
                total = operand.total(factors * shape[:, used], stack.places)
                nm = stack.grid.wavelengths[used]
                decayed = np.multiply(total.T, shapes.decay(nm)[:, None], order="C")
                self._spectral[source].append(_Spectral(nm, decayed, weights[used]))
            else:
                self._add_single(source, operand.total(factors * (shape @ weights), stack.places))

    def _add_random(self, operand: Operand, stack: Stack, weights: Floats, scales: Floats) -> None:
        """Noise and repeatability are a single reading's, however many are averaged."""
        shares = operand.shares[stack.places, None]
        if noise := stack.budget.terms.get("noise"):
            variances = operand.total(
                shares * (noise * stack.full_scale * scales) ** 2, stack.places
            )
            self._noises.append(_Noise(variances, weights.T @ weights))
        if repeat := stack.budget.terms.get("repeat"):
            term, shape = "repeat", repeat * stack.spectra
        elif operand.allowed_repeat and not noise:
            term, shape = "allowed_repeat", shapes.allowed_repeat(stack.spectra)
        else:
            return
        level = operand.total(shares * scales * (shape @ weights), stack.places)
        share = operand.total(shares, stack.places)
        self._add_single(_Source(term, id(stack)), level / np.sqrt(np.where(share > 0, share, 1)))

    def _add_drift(self, operands: Sequence[Operand]) -> None:
        """Once in each difference whose two sides were measured on different days."""
        bound = max(stack.budget.terms.get("drift", 0) for one in operands for stack in one.stacks)
        if not bound:
            return
        self.has_drift = True
        days = list(
            zip(*(one.days() * (self._count // one.count) for one in operands), strict=True)
        )
        sizes = (
            np.array([[len(frozenset().union(*row)) > 1] for row in days]) * bound / math.sqrt(3)
        )
        if len(operands) == 2:
            self._add_single(_Source("drift", 0), self._among_all(sizes * self.means[1], 1))
            return
        # Any two of several may be the sides, so each day has half of the variance.
        for place, means in enumerate(self.means):
            effect = self._among_all(sizes * means / math.sqrt(2), place)
            firsts = np.array([[row.index(row[place])] for row in days])
            for first in np.unique(firsts).tolist():
                self._add_single(_Source("drift", first), effect * (firsts == first))

    @cached_property
    def _correlated(self) -> list[tuple[str, _Correlated]]:
        shared = self._spectral.items()
        return [(source.term, _Correlated(parts, self._count)) for source, parts in shared]

    @cached_property
    def _on_sums(self) -> list[tuple[str, Floats]]:
        """The effects, shaped (results, errors, sums), of the terms that have few errors."""
        return [
            *((source.term, effect[:, None]) for source, effect in self._single.items()),
            *(("points", effects) for effects, _ in self.scatters),
        ]

    def covariance(self) -> Floats:
        size = self._width * self._operands
        covariance = np.zeros((self._count, size, size))
        each = [correlated.on_sums() for _, correlated in self._correlated]
        if self._on_sums:
            each.append(np.concatenate([effects for _, effects in self._on_sums], axis=1))
        for effects in each:
            covariance += effects.mT @ effects
        for noise in self._noises:
            covariance += noise.variances[:, :, None] * noise.pattern
        return covariance

    def by_term(self, gradients: Floats) -> dict[str, Floats]:
        """The variances, shaped (results, figures), from gradients (results, figures, sums)."""
        variances: dict[str, Floats] = defaultdict(lambda: np.zeros(gradients.shape[1::-1]))
        few = [(term, np.ascontiguousarray(effects.T)) for term, effects in self._on_sums]
        for figure, whole in enumerate(np.ascontiguousarray(gradients.T).swapaxes(0, 1)):
            # A lamp's index rests on only six of its 45 sums.
            sums = np.flatnonzero(whole.any(axis=1))
            gradient = whole[sums]
            for term, correlated in self._correlated:
                variances[term][figure] += correlated.variance(sums, gradient)
            for term, on_sums in few:
                effects = np.einsum("ken,kn->en", on_sums[sums], gradient)
                variances[term][figure] += np.einsum("en,en->n", effects, effects)
            for noise in self._noises:
                weighed = np.einsum("kn,kn->n", noise.pattern[sums][:, sums] @ gradient, gradient)
                variances["noise"][figure] += noise.variances[:, 0] * weighed
        return {term: values.T.clip(0) for term, values in variances.items()}
