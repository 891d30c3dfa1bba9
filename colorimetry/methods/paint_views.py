"""The figures of a batch of painted samples under each illuminant."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from colorimetry.cielab import chroma, xyz_to_lab
from colorimetry.differences import delta_e_76, lab_differences, metamerism_index
from colorimetry.dominant import dominant_wavelength
from colorimetry.methods.base import Method
from colorimetry.methods.details import PaintPoint, PaintView
from colorimetry.methods.job import Limit, Sample, Specification
from colorimetry.methods.judging import OUTSIDE, Values
from colorimetry.methods.positions import Positions
from colorimetry.objects import (
    Figures,
    colour_columns,
    plain,
    rows_of,
    tristimulus_of,
    without_surface_reflection,
)
from colorimetry.paint_conditions import (
    WEIGHTED,
    Conditions,
    metamerism_pair,
    rho0_of,
    weighted_difference,
)
from colorimetry.readings import Floats
from colorimetry.rounding import round_array
from colorimetry.rulings import Ruling
from colorimetry.swatches import object_swatches
from colorimetry.tristimulus import white_point

# ГОСТ Р 71216 8.6, GB 11186.3 3.6.
NOT_FOR_WHITES = ("dC", "dH")
# Nearer to grey, the hue angle is an instrument's noise.
LEAST_CHROMA = 0.5
# The standards give no threshold for "near white".
_WHITE_LIGHTNESS, _WHITE_CHROMA = 80, 6
_OTHER_WAVELENGTH = {"dominant": "complementary", "complementary": "dominant"}


class Measured(NamedTuple):
    """One sample. `views` lacks the illuminants that its coordinates cannot give.

    `alone` has a row for each of several readings, with its own figure for each limit. `darkest`
    is the least Y of a reading, as measured.
    """

    views: dict[str, PaintView]
    points: list[PaintPoint]
    metamerism: float | None
    scatter: float
    alone: Sequence[Values]
    darkest: float


def is_near_white(xyz: Floats, conditions: Conditions) -> bool:
    """Whether a colour is near white, by its printed L* and C* under the main illuminant."""
    lab = xyz_to_lab(xyz, white_point(conditions["illuminant"], conditions["observer"]))
    lightness, saturation = round_array(np.array([lab[0], chroma(lab)]), 2)
    return bool(lightness >= _WHITE_LIGHTNESS and saturation <= _WHITE_CHROMA)


def difference_columns(
    reference: Floats, samples: Floats, conditions: Conditions, keys: Collection[str]
) -> dict[str, Floats]:
    columns = lab_differences(reference, samples)
    if conditions.get("near_white"):
        columns |= dict.fromkeys(NOT_FOR_WHITES, np.full(len(samples), np.nan))
    for key in WEIGHTED:
        if key in keys:
            columns[key] = weighted_difference(key, reference, samples, conditions)
    return columns


def lab_under(illuminant: str, measured: Floats, conditions: Conditions) -> Floats:
    """L*, a*, b* in the mode of the conditions; NaN where the correction leaves nothing."""
    white = white_point(illuminant, conditions["observer"])
    return xyz_to_lab(without_surface_reflection(measured, white, rho0_of(conditions)), white)


def scatter_of(each: Floats, means: Floats, positions: Positions, conditions: Conditions) -> Floats:
    """Each sample's largest ΔE*ab from a reading to its mean, from X, Y, Z as measured.

    What the correction leaves below zero counts as zero here, so that every sample has a figure.
    """
    white = white_point(conditions["illuminant"], conditions["observer"])
    surface = (rho0_of(conditions) or 0) * white
    own, mean = (xyz_to_lab(np.maximum(xyz - surface, 0), white) for xyz in (each, means))
    return positions.largest(delta_e_76(positions.for_readings(mean), own))


def value_for(key: str, figures: Figures) -> float | None:
    """A figure as a limit takes it: a purple is outside any limit on λd, and no other has a λc."""
    other = _OTHER_WAVELENGTH.get(key)
    if other and figures[key] is None and figures[other] is not None:
        return OUTSIDE
    return figures.get(key)


class _Batch:
    """Every reading's X, Y, Z, and each sample's mean, under each illuminant."""

    def __init__(
        self, method: Method, samples: Sequence[Sample], spec: Specification, names: Sequence[str]
    ) -> None:
        self.method, self.samples = method, samples
        self.conditions = conditions = method.complete(spec.conditions)
        apart = not method.follows(Ruling.REPEATS_AVERAGED_FIRST)
        self.positions = Positions([one.points for one in samples], apart=apart)
        readings = [point.reading for sample in samples for point in sample.points]
        self.each = tristimulus_of(readings, names, conditions["observer"])
        self.means = {name: self.positions.of_samples(xyz) for name, xyz in self.each.items()}
        self.reference: dict[str, Floats] = {}
        if spec.reference:
            given = tristimulus_of([spec.reference], names, conditions["observer"])
            self.reference = {name: xyz for name, xyz in given.items() if np.isfinite(xyz).all()}

    def _colours(self, name: str, measured: Floats, keys: Collection[str]) -> dict[str, Floats]:
        white = white_point(name, self.conditions["observer"])
        xyz = without_surface_reflection(measured, white, rho0_of(self.conditions))
        columns = colour_columns(xyz, xyz_to_lab(xyz, white))
        if self.method.follows(Ruling.HUE_ON_CIRCLE):
            has_hue = round_array(columns["C"], 2) >= LEAST_CHROMA
            columns["h"] = np.where(has_hue, columns["h"], np.nan)
        if any(key in keys for key in ("purity", *_OTHER_WAVELENGTH)):
            columns |= dominant_wavelength(xyz, white, self.conditions["observer"])
        return columns

    def _differences(self, name: str, measured: Floats, keys: Collection[str]) -> dict[str, Floats]:
        if name not in self.reference:
            return {}
        reference = lab_under(name, self.reference[name], self.conditions)[0]
        lab = lab_under(name, measured, self.conditions)
        return difference_columns(reference, lab, self.conditions, keys)

    def metamerism(self, xyz: Mapping[str, Floats]) -> list[float | None]:
        pair = metamerism_pair(self.conditions)
        if not pair or not self.reference.keys() >= set(pair):
            return [None] * len(xyz[self.conditions["illuminant"]])
        shifts = [
            lab_under(name, xyz[name], self.conditions)
            - lab_under(name, self.reference[name], self.conditions)
            for name in pair
        ]
        return plain(metamerism_index(*shifts))

    def views(self, name: str) -> Iterator[tuple[int, PaintView]]:
        """The view, with its row, of each sample that the illuminant can be had for."""
        keys = {item.key for item in self.method.characteristics}
        means, white = self.means[name], white_point(name, self.conditions["observer"])
        compared = name in self.reference
        measured = np.vstack([means, self.reference[name]]) if compared else means
        colours = rows_of(self._colours(name, measured, keys))
        differences = rows_of(self._differences(name, means, keys)) if compared else []
        swatches, printed_white = object_swatches(xyz_to_lab(measured, white)), plain(white)
        for row in np.flatnonzero(np.isfinite(means[:, 0])).tolist():
            view: PaintView = {
                "illuminant": name,
                "white": printed_white,
                "sample": colours[row],
                "reference": colours[-1] if compared else None,
                "differences": differences[row] if compared else {},
                "swatch": swatches[row],
                "reference_swatch": swatches[-1] if compared else "",
            }
            yield row, view

    def points(self) -> list[list[PaintPoint]]:
        main = self.conditions["illuminant"]
        lab = lab_under(main, self.each[main], self.conditions)
        means = self.positions.for_readings(lab_under(main, self.means[main], self.conditions))
        labs, distances = iter(plain(lab)), iter(plain(delta_e_76(means, lab)))
        return [
            [
                {"key": p.key, "position": p.position, "lab": next(labs), "dE76": next(distances)}
                for p in sample.points
            ]
            for sample in self.samples
        ]

    def alone(self, limit: Limit) -> list[float | None]:
        """The limited figure of every reading, as if it were its sample's only one."""
        key, name = limit.characteristic, limit.illuminant or self.conditions["illuminant"]
        if key == "metamerism":
            return self.metamerism(self.each)
        if self.method.characteristic(key).needs_reference:
            column = self._differences(name, self.each[name], [key]).get(key)
            return [None] * len(self.each[name]) if column is None else plain(column)
        columns = self._colours(name, self.each[name], [key])
        if key in _OTHER_WAVELENGTH:
            rows = rows_of({either: columns[either] for either in _OTHER_WAVELENGTH})
            return [value_for(key, row) for row in rows]
        return plain(columns[key])


def measure(
    method: Method,
    samples: Sequence[Sample],
    specification: Specification,
    illuminants: Sequence[str],
    limits: Sequence[Limit],
) -> list[Measured]:
    """Each sample's figures, from its mean X, Y, Z. `limits` are on the standard's own."""
    batch, main = _Batch(method, samples, specification, illuminants), illuminants[0]
    views: list[dict[str, PaintView]] = [{} for _ in samples]
    for illuminant in illuminants:
        for row, view in batch.views(illuminant):
            views[row][illuminant] = view
    positions = batch.positions
    scatter = scatter_of(batch.each[main], batch.means[main], positions, batch.conditions)
    columns = [batch.alone(limit) for limit in limits] if positions.has_several else []
    parts = (
        batch.points(),
        batch.metamerism(batch.means),
        scatter.tolist(),
        positions.split(columns),
        (-positions.largest(-batch.each[main][:, 1])).tolist(),
    )
    return [Measured(*row) for row in zip(views, *parts, strict=True)]
