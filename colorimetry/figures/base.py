"""How a further figure describes itself.

A formula is a smooth function of sums that are linear in the spectrum. So a mean of points is a
mean of sums, and an uncertainty follows with no code of the figure's own.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import numpy as np

from colorimetry.grids import Grid, grid_of
from colorimetry.lamp_grid import lamp_weights, nodes_of
from colorimetry.messages import Message, say
from colorimetry.objects import tristimulus_of
from colorimetry.readings import Floats, Reading
from colorimetry.tables import matching_functions
from colorimetry.tristimulus import PAINT_END, ascending_weights, weigh

Columns = dict[str, Floats]


@dataclass(frozen=True)
class Figure:
    """One further figure.

    `least` and `most` are bounds of nature. `limit` holds where none is given for it. `needs` names
    the conditions that must be set. `quantity` is empty if any of the subject's will do. `within`
    and `other_unit` are as a `Characteristic`'s.
    """

    key: str
    symbol: str
    decimals: int
    subject: str
    ideal: float | None = None
    unsigned: bool = False
    least: float | None = None
    most: float | None = None
    limit: tuple[float | None, float | None] | None = None
    needs: tuple[str, ...] = ()
    quantity: str = ""
    within: tuple[float, float] | None = None
    other_unit: float | None = None

    @property
    def label(self) -> Message:
        return say(f"characteristic.{self.key}")

    @property
    def source(self) -> Message:
        return say(f"figure.{self.key}.source")


def _visible_by_five() -> Grid:
    return grid_of(np.arange(380.0, 781, 5))


@dataclass(frozen=True)
class Setting:
    """A specification's conditions, and the grid on which a lamp's reference source is summed."""

    conditions: Mapping[str, Any]
    grid: Grid = field(default_factory=_visible_by_five)

    @property
    def illuminant(self) -> str:
        return self.conditions.get("illuminant", "D65")

    @property
    def observer(self) -> int:
        return self.conditions.get("observer", 10)

    @property
    def declared_cct(self) -> int | None:
        return self.conditions.get("declared_cct") or None


class Formula(ABC):
    """Gives figures from sums: an array for each of `backings`, with a row a sample."""

    figures: tuple[Figure, ...]
    # An empty name stands for the points of the sample's main result.
    backings: tuple[str, ...] = ("",)
    is_of_emission = False
    # Whether readings that name one position are averaged first.
    has_positions = True

    @abstractmethod
    def weights(self, grid: Grid, setting: Setting) -> Floats:
        """A row for each ascending wavelength, and a column a sum."""

    @abstractmethod
    def sums(self, grid: Grid, spectra: Floats, setting: Setting) -> Floats:
        """A row for each spectrum, on a scale on which rows may be averaged."""

    @abstractmethod
    def values(self, setting: Setting, *sums: Floats) -> Columns:
        """Each figure, smooth in the sums: not rounded, and not cut at its bounds."""

    def vectors(self, setting: Setting, *sums: Floats) -> Columns:
        """For a figure that is a length, its vector of three: its U is then right near zero."""
        return {}

    def of_coordinates(self, reading: Reading, setting: Setting) -> Floats | None:
        """The sums of a colorimeter's values, if they can give them."""
        return None

    def refusal(self, setting: Setting) -> Message | None:
        """Why no sample can have these figures under the conditions."""
        return None

    def doubt(self, printed: float, uncertainty: float | None) -> Message | None:
        """Why such a value cannot be, and so gets no verdict."""
        return None

    def results(self, setting: Setting, *sums: Floats) -> list["Found"]:
        """The values as they are reported. Override it for bounds of validity, or for a chart."""
        return found_in(self.values(setting, *sums))


@dataclass
class Found:
    """One sample's figures. With a `reason` all are absent; `reason_of` rules out single ones.

    `drawn` is JSON for the charts and the tables.
    """

    figures: dict[str, float]
    reason: Message | None = None
    reason_of: dict[str, Message] = field(default_factory=dict)
    drawn: dict[str, Any] = field(default_factory=dict)


def found_in(columns: Columns) -> list[Found]:
    rows = np.column_stack(list(columns.values())).tolist()
    return [Found(dict(zip(columns, row, strict=True))) for row in rows]


class ObjectFormula(Formula):
    """The sums are X, Y, Z as measured, with no correction for surface reflection."""

    end = PAINT_END

    def light(self, setting: Setting) -> tuple[str, int]:
        """The illuminant and the observer."""
        return setting.illuminant, setting.observer

    def weights(self, grid: Grid, setting: Setting) -> Floats:
        return ascending_weights(grid, *self.light(setting), self.end)

    def sums(self, grid: Grid, spectra: Floats, setting: Setting) -> Floats:
        return weigh(grid, spectra, *self.light(setting), self.end)

    def of_coordinates(self, reading: Reading, setting: Setting) -> Floats | None:
        illuminant, observer = self.light(setting)
        xyz = tristimulus_of([reading], [illuminant], observer)[illuminant][0]
        return xyz if np.isfinite(xyz).all() else None


class LampFormula(Formula):
    """The first three sums are the lamp's X, Y, Z by the 2° observer, on any scale."""

    is_of_emission = True

    has_positions = False

    def functions(self, nodes: Floats) -> Floats:
        """What the power is multiplied by: a row a wavelength, and a column a sum."""
        return matching_functions(2).at(nodes)

    def weights(self, grid: Grid, setting: Setting) -> Floats:
        return _lamp_weights(self, grid)

    def sums(self, grid: Grid, spectra: Floats, setting: Setting) -> Floats:
        sums = spectra.take(grid.order, axis=1) @ _lamp_weights(self, grid)
        sums *= 100 / np.where(sums[:, 1:2] > 0, sums[:, 1:2], np.nan)
        return sums


@lru_cache(maxsize=16)
def _lamp_weights(formula: LampFormula, grid: Grid) -> Floats:
    nodes = nodes_of(grid)
    return lamp_weights(grid, nodes, formula.functions(nodes))
