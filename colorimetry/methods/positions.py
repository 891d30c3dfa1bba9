"""How a sample's readings make its points, and how far they may lie from their mean."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from colorimetry.cielab import xyz_to_lab
from colorimetry.differences import delta_e_76
from colorimetry.messages import Message, Refusal, say
from colorimetry.methods.base import Option
from colorimetry.methods.job import Point
from colorimetry.methods.results import Counts
from colorimetry.objects import means_of, tristimulus_of
from colorimetry.readings import Floats, Reading
from colorimetry.rounding import round_half_away
from colorimetry.tristimulus import white_point
from colorimetry.uncertainty.operands import by_position


def scatter_option(name: str, default: float, minimum: float, maximum: float) -> Option:
    hint = say("hint.scatter")
    return Option(name, "number", default, (), minimum, maximum, hint, True, "scatter")


SCATTER = scatter_option("scatter", 1.0, 0.01, 100.0)


def unevenness(symbol: str, found: float, allowed: float, decimals: int = 2) -> Message | None:
    """The deviation, if the farthest reading's distance from the mean prints as too large."""
    if found <= allowed or (printed := round_half_away(found, decimals)) <= allowed:
        return None
    return say("scatter.uneven", symbol=symbol, found=printed, allowed=float(allowed))


def require_even_reference(
    readings: Sequence[Reading], illuminant: str, observer: int, allowed: float | None = None
) -> None:
    """Raise `Refusal` if a reference's readings lie too far from their mean."""
    xyz = tristimulus_of(readings, [illuminant], observer)[illuminant]
    white = white_point(illuminant, observer)
    found = delta_e_76(xyz_to_lab(xyz.mean(axis=0), white), xyz_to_lab(xyz, white)).max()
    if uneven := unevenness("ΔE*ab", float(found), allowed or SCATTER.default):
        figures = {name: uneven.params[name] for name in ("found", "allowed")}
        raise Refusal(say("scatter.uneven_reference", **figures))


def counts_of(points: Sequence[Point]) -> Counts:
    if len(points) == 1:
        return {"points": 1, "readings": 1}
    distinct = {point.position or place for place, point in enumerate(points)}
    return {"points": len(distinct), "readings": len(points)}


def first_stage(points: Sequence[Point]) -> list[Point]:
    """The points before exposure, or else those of the earliest stage."""
    first = min(point.stage or 0 for point in points)
    return [point for point in points if (point.stage or 0) == first]


def showing_colour(points: Sequence[Point]) -> list[Point]:
    """The points with no backing, or else those over white, or else those over black."""
    backings = {point.backing for point in points}
    chosen = "" if "" in backings else "white" if "white" in backings else min(backings)
    return [point for point in points if point.backing == chosen]


class Positions:
    """A batch's readings, sample after sample. Repeats are averaged first, unless kept `apart`."""

    def __init__(self, samples: Sequence[Sequence[Point]], *, apart: bool = False) -> None:
        self.sizes = [len(points) for points in samples]
        self.starts = np.cumsum([0, *self.sizes[:-1]])
        self.has_several = max(self.sizes) > 1
        self.groups = [
            [[place] for place in range(len(points))] if apart else by_position(points)
            for points in samples
        ]
        self.counts = [len(groups) for groups in self.groups]
        self._repeats = [len(group) for groups in self.groups for group in groups]
        self._order: list[int] | slice = slice(None)
        if self.counts != self.sizes:
            owned = zip(self.starts.tolist(), self.groups, strict=True)
            self._order = [start + i for start, groups in owned for group in groups for i in group]

    def of_positions(self, values: Floats) -> Floats:
        """From a row a reading to a row a position."""
        if self.counts == self.sizes:
            return values
        return means_of(values[self._order], self._repeats)

    def of_samples(self, values: Floats) -> Floats:
        """From a row a reading to a row a sample, where each position counts once."""
        return means_of(self.of_positions(values), self.counts)

    def for_readings(self, of_samples: Floats) -> Floats:
        return np.repeat(of_samples, self.sizes, axis=0)

    def largest(self, values: Floats) -> Floats:
        """The largest value among each sample's readings."""
        return np.maximum.reduceat(values, self.starts)

    def split(self, columns: Sequence[Sequence[Any]]) -> list[Sequence[Sequence[Any]]]:
        """Columns with a value a reading, as each sample's rows; none for a lone reading."""
        rows = list(zip(*columns, strict=True))
        spans = zip(self.starts.tolist(), self.sizes, strict=True)
        return [rows[start : start + size] if size > 1 else () for start, size in spans]
