"""The GUM's linear propagation from sums to figures, and beyond it for a length near zero.

A length is near zero below ten times its largest standard deviation. With few points, its U is at
least Student's k·u. One shorter than its own error has no direction, so its u is the root of the
sum of all three variances.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from colorimetry.limits import Bounds
from colorimetry.readings import Floats
from colorimetry.uncertainty import lengths
from colorimetry.uncertainty.errors import Errors
from colorimetry.uncertainty.student import NORMAL, coverage_factors, effective_freedom

STEP = 1e-6
# A length shorter than this many of its largest standard deviation is not linear in its errors.
NEAR_ZERO = 10
# What is left of errors that cancel wholly is smaller.
_ROUNDOFF = 1e-5

Figures = dict[str, Floats]


@dataclass(frozen=True)
class Linearised:
    """A figure is shaped (results,), or (results, 3) for a vector whose length is meant.

    `jacobian` is shaped (results, `columns_of(figures)`, sums).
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
    return Linearised(figures, np.stack(slopes, axis=2))


@dataclass
class Uncertainties:
    """u and U of many results. Arrays are shaped (results, keys); `u` is NaN for none.

    `budgets` give some figures' variances by term. `drawn` marks a U that is a length's upper
    point, and `shares` are the shares of draws inside such a figure's limit. `withheld` gives, by
    a reason's code, where there is no U.
    """

    keys: list[str]
    u: Floats
    expanded: Floats
    freedom: Floats
    drawn: NDArray[np.bool_]
    budgets: dict[str, Figures] = field(default_factory=dict)
    shares: Figures = field(default_factory=dict)
    withheld: dict[str, NDArray[np.bool_]] = field(default_factory=dict)

    def append(self, key: str, other: "Uncertainties", places: NDArray[np.intp]) -> None:
        """Add a figure, taken for each result from that place of a table."""
        rows = np.arange(len(places))
        self.keys = [*self.keys, key]
        for name in ("u", "expanded", "freedom", "drawn"):
            column = getattr(other, name)[rows, places]
            setattr(self, name, np.column_stack([getattr(self, name), column]))
        self.withheld = {why: np.pad(at, ((0, 0), (0, 1))) for why, at in self.withheld.items()}
        self.budgets |= other.budgets
        self.shares |= other.shares

    def withhold(self, reason: str, keys: Sequence[str], rows: NDArray[np.bool_]) -> None:
        where = rows[:, None] & np.isin(self.keys, keys) & np.isfinite(self.u)
        self.withheld[reason] = self.withheld.get(reason, False) | where
        self.u[where] = np.nan


class Spread:
    """The variance of each figure. `added` holds those that come from outside the spectra."""

    def __init__(self, errors: Errors, linear: Linearised) -> None:
        self.errors, self.figures = errors, linear.figures
        self.keys = sorted(self.figures, key=lambda key: self.figures[key].ndim)
        self.plain = plain = sum(figure.ndim == 1 for figure in self.figures.values())
        count, _, width = linear.jacobian.shape
        shape = (count, len(self.keys) - plain, 3)
        values = columns_of(self.figures)
        self.vectors = values[:, plain:].reshape(shape)
        self.lengths = np.sqrt(np.einsum("nli,nli->nl", self.vectors, self.vectors))
        self._along = self.vectors / (self.lengths[:, :, None] + 1e-300)
        self._gradients = linear.jacobian[:, :plain]
        self._of_vectors = linear.jacobian[:, plain:].reshape(*shape, width)

        self._by_term: Figures | None = None
        if plain == len(self.keys) and plain < width:
            # With fewer figures than sums, it is quicker to go term by term.
            self._by_term = errors.by_term(linear.jacobian)
            variances = sum(self._by_term.values(), np.zeros((count, plain)))
            self.deviations = self.lengths
        else:
            variances = self._through_covariance(np.ascontiguousarray(linear.jacobian))
        known = np.isfinite(np.column_stack([values[:, :plain], self.lengths]))
        self.variances = np.where(known, variances.clip(0), np.nan)
        self.added: dict[str, Figures] = {}

    def _through_covariance(self, jacobian: Floats) -> Floats:
        weighed = jacobian @ self.errors.covariance()
        self._weighed = weighed[:, : self.plain]
        of_vectors = weighed[:, self.plain :].reshape(self._of_vectors.shape)
        self.covariances = np.vecdot(of_vectors[:, :, :, None], self._of_vectors[:, :, None])
        self.deviations = np.sqrt(lengths.largest_eigenvalue(self.covariances).clip(0))
        # A vector shorter than its error has no direction, so all of the error counts.
        self._aimless = self.lengths < self.deviations
        of_lengths = np.where(
            self._aimless,
            np.einsum("nlii->nl", self.covariances),
            np.einsum("nli,nlij,nlj->nl", self._along, self.covariances, self._along),
        )
        return np.column_stack([np.vecdot(self._weighed, self._gradients), of_lengths])

    def u(self, key: str) -> Floats:
        return np.sqrt(self.variances[:, self.keys.index(key)])

    def covariance(self, first: str, second: str) -> Floats:
        """Of two plain figures."""
        one, other = self.keys.index(first), self.keys.index(second)
        return np.vecdot(self._weighed[:, one], self._gradients[:, other])

    def add(self, term: str, deviations: Mapping[str, Floats | float]) -> None:
        """Standard uncertainties from outside the spectra, by figure."""
        for key in deviations.keys() & set(self.keys):
            variance = np.broadcast_to(np.square(deviations[key]), len(self.variances))
            self.added.setdefault(key, {})[term] = variance
            self.variances[:, self.keys.index(key)] += variance

    def leave_out(self, term: str, keys: Collection[str]) -> None:
        """Take a term from the variances of plain figures that it does not bear on."""
        for key in keys:
            place = self.keys.index(key)
            self.variances[:, place] = (self.variances[:, place] - self.budget(key)[term]).clip(0)

    def _gradients_of(self, place: int) -> Floats:
        """Shaped (results, 1 or 3, sums). The figure's variance is the sum of theirs."""
        if place < self.plain:
            return self._gradients[:, place, None]
        index = place - self.plain
        whole, aimless = self._of_vectors[:, index], self._aimless[:, index, None, None]
        along = self._along[:, index, None] @ whole
        return np.where(aimless, whole, along * [[1], [0], [0]]) if aimless.any() else along

    def budget(self, key: str) -> Figures:
        place = self.keys.index(key)
        if self._by_term is None:
            by_term = self.errors.by_term(self._gradients_of(place))
            own = {term: parts.sum(axis=1) for term, parts in by_term.items()}
        else:
            own = {term: parts[:, place] for term, parts in self._by_term.items()}
        return own | self.added.get(key, {})

    def _scatter(self) -> Floats:
        """The sum of u_A⁴ / ν over the operands."""
        total = np.zeros_like(self.variances)
        for effects, freedom in self.errors.scatters:
            for place in range(len(self.keys)):
                variance = np.square(self._gradients_of(place) @ effects.mT).sum(axis=(1, 2))
                total[:, place] += variance**2 / freedom
        return total

    def expand(self, limits: Mapping[str, Bounds], budgeted: Collection[str] = ()) -> Uncertainties:
        """The expanded uncertainties. Figures that are limited or `budgeted` get their budgets."""
        u, freedom = np.sqrt(self.variances), effective_freedom(self.variances, self._scatter())
        drawn = np.zeros(u.shape, dtype=bool)
        table = Uncertainties(self.keys, u, coverage_factors(freedom) * u, freedom, drawn)
        table.budgets = {key: self.budget(key) for key in self.keys if key in (*limits, *budgeted)}
        near = (self.lengths < NEAR_ZERO * self.deviations) & np.isfinite(u[:, self.plain :])
        near &= self.deviations > _ROUNDOFF
        if near.any():
            rows, indices = np.nonzero(near)
            self._expand_lengths(table, rows, indices, limits)
        return table

    def _expand_lengths(
        self,
        table: Uncertainties,
        rows: NDArray[np.intp],
        indices: NDArray[np.intp],
        limits: Mapping[str, Bounds],
    ) -> None:
        cells, added = (rows, self.plain + indices), np.zeros_like(table.u)
        for key, terms in self.added.items():
            added[:, self.keys.index(key)] = sum(terms.values())
        vectors, covariances = self.vectors[rows, indices], self.covariances[rows, indices]
        reach = lengths.upper_points(vectors, covariances) - self.lengths[rows, indices]
        k, is_normal = coverage_factors(table.freedom[cells]), table.freedom[cells] == NORMAL
        # That point is of normal errors, and of none that are added to the figure itself.
        reach = np.hypot(reach * k / 2, k * np.sqrt(added[cells]))
        table.drawn[cells] = is_normal | (reach > table.expanded[cells])
        table.expanded[cells] = np.where(table.drawn[cells], reach, table.expanded[cells])
        for key in limits.keys() & set(self.keys[self.plain :]):
            own = (cells[1] == self.keys.index(key)) & is_normal & (added[cells] == 0)
            table.shares[key] = np.full(len(added), np.nan)
            table.shares[key][rows[own]] = _shares(vectors[own], covariances[own], *limits[key])


def _shares(
    vectors: Floats, covariances: Floats, lower: float | None, upper: float | None
) -> Floats:
    shares = np.ones(len(vectors))
    if upper is not None:
        shares = lengths.shares_within(vectors, covariances, upper)
    if lower is not None and lower > 0:
        shares -= lengths.shares_within(vectors, covariances, lower)
    return shares
