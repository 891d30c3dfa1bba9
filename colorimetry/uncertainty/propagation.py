"""The GUM's linear propagation from sums to figures, with draws for a length near zero."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from colorimetry.readings import Floats
from colorimetry.uncertainty import draws
from colorimetry.uncertainty.errors import Errors
from colorimetry.uncertainty.student import NORMAL, coverage_factors, effective_freedom

STEP = 1e-6
# A length shorter than this many of its largest standard deviation is not linear in its errors.
NEAR_ZERO = 10
# Terms that are added to a figure itself, and not to its spectrum.
_OUTSIDE = ("extra", "typed", "source")

Bounds = tuple[float | None, float | None]
Figures = dict[str, Floats]


@dataclass(frozen=True)
class Linearised:
    """A figure is shaped (results,), or (results, 3) for a vector whose length is meant.

    `jacobian` is shaped (results, sums, `columns_of(figures)`).
    """

    figures: Figures
    jacobian: Floats


def columns_of(figures: Figures) -> Floats:
    """The plain figures first, then the vectors."""
    return np.column_stack(sorted(figures.values(), key=np.ndim))


@np.errstate(invalid="ignore", divide="ignore")
def linearise(
    function: Callable[..., Figures], means: Sequence[Floats], step: float = STEP
) -> Linearised:
    """Differentiate a function of each operand's sums. `step` is a share of the largest sum."""
    figures = function(*means)
    base, slopes = columns_of(figures), []
    for place, sums in enumerate(means):
        size = step * np.maximum(np.abs(sums).max(axis=1, keepdims=True), 1e-3)
        for unit in np.eye(sums.shape[1]):
            moved = function(*means[:place], sums + size * unit, *means[place + 1 :])
            slopes.append((columns_of(moved) - base) / size)
    return Linearised(figures, np.stack(slopes, axis=1))


@dataclass
class Table:
    """Arrays are shaped (results, keys), and `u` is NaN where there is none.

    `variances` are by term. `drawn` marks a U from draws, and `shares` are the shares of those
    draws inside a figure's limit. `withheld` gives, by a reason's code, where there is no U.
    """

    keys: list[str]
    variances: dict[str, Floats]
    u: Floats
    expanded: Floats
    freedom: Floats
    drawn: NDArray[np.bool_]
    shares: Figures = field(default_factory=dict)
    withheld: dict[str, NDArray[np.bool_]] = field(default_factory=dict)

    def withhold(self, reason: str, keys: Sequence[str], rows: NDArray[np.bool_]) -> None:
        where = rows[:, None] & np.isin(self.keys, keys) & np.isfinite(self.u)
        self.withheld[reason] = self.withheld.get(reason, False) | where
        self.u[where] = np.nan


class Spread:
    """The variance of each figure, by term."""

    def __init__(self, errors: Errors, linear: Linearised) -> None:
        self.figures = linear.figures
        self.keys = sorted(self.figures, key=lambda key: self.figures[key].ndim)
        self.plain = sum(figure.ndim == 1 for figure in self.figures.values())
        count, size = errors.effects.shape[:2]
        lengths = len(self.keys) - self.plain
        values = columns_of(self.figures)
        self.known = np.column_stack(
            [
                np.isfinite(values[:, : self.plain]),
                np.isfinite(values[:, self.plain :]).reshape(count, lengths, 3).all(axis=2),
            ]
        )
        self.vectors = values[:, self.plain :].reshape(count, lengths, 3)
        self.lengths = np.linalg.norm(self.vectors, axis=2)
        jacobian = linear.jacobian[:, :, self.plain :]
        of_vectors = (jacobian.mT @ errors.effects.mT).reshape(count, lengths, 3, size)
        self.covariances = np.einsum("nlie,nlje->nlij", of_vectors, of_vectors)
        self.deviations = np.sqrt(draws.largest_eigenvalue(self.covariances))

        self._effects = linear.jacobian[:, :, : self.plain].mT @ errors.effects.mT
        along = self.vectors / (self.lengths[:, :, None] + 1e-300)
        of_lengths = np.einsum("nli,nlie->nle", along, of_vectors) ** 2
        # A vector shorter than its error has no direction, so all of the error counts.
        aimless = self.lengths < self.deviations
        of_lengths[aimless] = (of_vectors[aimless] ** 2).sum(axis=1)
        squares = np.concatenate([self._effects**2, of_lengths], axis=1)

        names = list(dict.fromkeys(errors.terms))
        belongs = np.array(errors.terms, dtype=str)[:, None] == np.array(names, dtype=str)
        by_term = belongs.T.astype(np.float64) @ squares.reshape(count * len(self.keys), size).T
        self.variances = dict(
            zip(names, by_term.reshape(len(names), count, len(self.keys)), strict=True)
        )
        self._scatter = np.zeros((count, len(self.keys)))
        for part, freedom in errors.scatters:
            self._scatter += squares[:, :, part].sum(axis=2) ** 2 / freedom[:, None]

    def total(self) -> Floats:
        return sum(self.variances.values(), np.zeros_like(self._scatter))

    def u(self, key: str) -> Floats:
        place = self.keys.index(key)
        return np.sqrt(
            sum((part[:, place] for part in self.variances.values()), self._scatter[:, place] * 0)
        )

    def covariance(self, first: str, second: str) -> Floats:
        """Of two plain figures."""
        one, other = (self._effects[:, self.keys.index(key)] for key in (first, second))
        return np.einsum("ne,ne->n", one, other)

    def add(self, term: str, deviations: Mapping[str, Floats | float]) -> None:
        """Standard uncertainties from outside the spectra, by figure."""
        for key in deviations.keys() & set(self.keys):
            variances = self.variances.setdefault(term, np.zeros_like(self._scatter))
            variances[:, self.keys.index(key)] = deviations[key] ** 2

    def expand(self, limits: Mapping[str, Bounds]) -> Table:
        variance = np.where(self.known, self.total(), np.nan)
        freedom = effective_freedom(variance, self._scatter)
        u, factors = np.sqrt(variance), coverage_factors(freedom)
        drawn = np.zeros(u.shape, dtype=bool)
        table = Table(self.keys, self.variances, u, factors * u, freedom, drawn)
        near = (self.lengths < NEAR_ZERO * self.deviations) & np.isfinite(u[:, self.plain :])
        outside = sum(
            (part for term, part in self.variances.items() if term in _OUTSIDE), np.zeros_like(u)
        )
        for index in np.flatnonzero(near.any(axis=0)).tolist():
            rows, place = np.flatnonzero(near[:, index]), self.plain + index
            vectors, covariances = self.vectors[rows, index], self.covariances[rows, index]
            reach = draws.upper_points(vectors, covariances) - self.lengths[rows, index]
            k, linear = factors[rows, place], table.expanded[rows, place]
            # The draws are normal, and know nothing of what is added to the figure itself.
            reach = np.hypot(reach * k / 2, k * np.sqrt(outside[rows, place]))
            is_normal = freedom[rows, place] == NORMAL
            drawn[rows, place] = is_normal | (reach > linear)
            table.expanded[rows, place] = np.where(drawn[rows, place], reach, linear)
            if self.keys[place] in limits:
                shares = np.full(len(u), np.nan)
                inside = _shares(vectors, covariances, *limits[self.keys[place]])
                shares[rows] = np.where(is_normal & (outside[rows, place] == 0), inside, np.nan)
                table.shares[self.keys[place]] = shares
        return table


def _shares(
    vectors: Floats, covariances: Floats, lower: float | None, upper: float | None
) -> Floats:
    shares = np.ones(len(vectors))
    if upper is not None:
        shares = draws.shares_within(vectors, covariances, upper)
    if lower is not None and lower > 0:
        shares -= draws.shares_within(vectors, covariances, lower)
    return shares
