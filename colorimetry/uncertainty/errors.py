"""From errors of spectra to errors of their weighted sums, such as X, Y and Z."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from colorimetry.readings import Floats
from colorimetry.uncertainty import modes
from colorimetry.uncertainty.operands import Operand, Stack, Weighing


class _Source(NamedTuple):
    """Errors of one term. Readings share them where `owner` is equal."""

    term: str
    owner: Hashable


class _Spectral(NamedTuple):
    """An error's shape at some wavelengths, a row a result, and the weights of all sums there."""

    wavelengths: Floats
    shape: Floats
    weights: Floats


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
        self._correlated: dict[_Source, list[_Spectral]] = defaultdict(list)
        self._noises: list[_Noise] = []
        for place, (operand, values) in enumerate(zip(operands, sums, strict=True)):
            self.means.append(np.broadcast_to(operand.mean(values), (self._count, self._width)))
            if (scatter := operand.scatter(values)) is not None:
                freedom = np.maximum(operand.sizes - 1.0, 1)
                self.scatters.append((self._among_all(scatter, place), freedom))
            for stack in operand.stacks:
                weights = self._among_all(weighing.weights(stack.grid), place)
                scales = weighing.scales(stack)
                self._add_systematic(operand, stack, weights, scales)
                self._add_random(operand, stack, weights, scales)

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
            if term in modes.PARTLY_CORRELATED:
                total = operand.total(factors * shape[:, used], stack.places)
                part = _Spectral(stack.grid.wavelengths[used], total, weights[used])
                self._correlated[source].append(part)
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
            level = operand.total(shares * scales * (stack.spectra @ weights), stack.places)
            share = operand.total(shares, stack.places)
            effect = repeat * level / np.sqrt(np.where(share > 0, share, 1))
            self._add_single(_Source("repeat", id(stack)), effect)

    def _effects(
        self, parts: list[_Spectral], gradients: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """Of a partly correlated term on the sums, or else on figures.

        They are shaped (errors, sums or figures, results), and come with each error's variance.
        """
        lattice = np.unique(np.concatenate([part.wavelengths for part in parts]))
        each = []
        for wavelengths, shape, weights in parts:
            across = np.ascontiguousarray((shape * modes.decay(wavelengths)).T)[:, None]
            if gradients is None:
                own = weights[:, :, None] * across
            else:
                own = np.tensordot(weights, gradients, 1)
                own *= across
            each.append((np.searchsorted(lattice, wavelengths), own))
        effects = each[0][1]
        if effects.shape[::2] == (len(lattice), self._count):
            del each[0]
        else:
            effects = np.zeros((len(lattice), effects.shape[1], self._count))
        for nodes, own in each:
            effects[slice(None) if len(nodes) == len(lattice) else nodes] += own
        return effects, modes.decorrelate(lattice, effects)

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
        each = [
            np.multiply(effects.transpose(2, 0, 1), np.sqrt(variances)[:, None], order="C")
            for effects, variances in map(self._effects, self._correlated.values())
        ]
        if self._on_sums:
            each.append(np.concatenate([effects for _, effects in self._on_sums], axis=1))
        for effects in each:
            covariance += effects.mT @ effects
        for noise in self._noises:
            covariance += noise.variances[:, :, None] * noise.pattern
        return covariance

    def by_term(self, gradients: Floats) -> dict[str, Floats]:
        """The variances, shaped (results, figures), from gradients (results, figures, sums)."""
        # With the results along the last axis, every step runs over long rows.
        across = np.ascontiguousarray(gradients.T)
        variances: dict[str, Floats] = defaultdict(lambda: np.zeros(across.shape[1:]))
        for source, parts in self._correlated.items():
            effects, own = self._effects(parts, across)
            variances[source.term] += np.tensordot(own, np.square(effects, out=effects), 1)
        for term, on_sums in self._on_sums:
            effects = np.einsum("ken,kfn->efn", np.ascontiguousarray(on_sums.T), across)
            variances[term] += np.square(effects).sum(axis=0)
        for noise in self._noises:
            weighed = np.einsum("kfn,kfn->fn", np.tensordot(noise.pattern, across, 1), across)
            variances["noise"] += noise.variances.T * weighed
        return {term: values.T for term, values in variances.items()}
