"""A lamp's chromaticity against the quadrangles of ГОСТ 34819—2021, table К.1.

The figure is the distance in x, y to the edge of the declared quadrangle, positive inside. Unlike
a yes or a no, it has an uncertainty, a guard band and a trend.
"""

import numpy as np

from colorimetry.cct import planckian_uv
from colorimetry.figures.base import Columns, Figure, Found, LampFormula, Setting, found_in
from colorimetry.messages import say
from colorimetry.readings import Floats
from colorimetry.rounding import round_array
from colorimetry.tables import table
from colorimetry.tristimulus import chromaticity

_TABLE = table("gost34819-quadrangles")
_DECIMALS = 4

DECLARED_CCTS = tuple(int(kelvin) for kelvin in _TABLE.wavelengths)


def corners_of(kelvin: int) -> Floats:
    """x, y of the four corners, anticlockwise."""
    return _TABLE.values[DECLARED_CCTS.index(kelvin), 2:].reshape(4, 2)


def planckian_xy(temperatures: Floats) -> Floats:
    u, v = planckian_uv(temperatures).T
    return np.column_stack([3 * u, 2 * v]) / (2 * u - 8 * v + 4)[:, None]


def margin(xy: Floats, kelvin: int) -> Floats:
    corners = corners_of(kelvin)
    edges = np.roll(corners, -1, axis=0) - corners
    offsets = xy[:, None, :] - corners
    along = ((offsets * edges).sum(axis=-1) / (edges**2).sum(axis=-1)).clip(0, 1)
    distance = np.linalg.norm(offsets - along[..., None] * edges, axis=-1).min(axis=-1)
    leftwards = edges[:, 0] * offsets[..., 1] - edges[:, 1] * offsets[..., 0]
    return np.where((leftwards >= 0).all(axis=-1), distance, -distance)


def printed_margin(xy: Floats, kelvin: int) -> Floats:
    """The margin of x, y as printed, rounded down: an edge gives 0, and no point outside does."""
    scale = 10**_DECIMALS
    return np.floor(margin(round_array(xy, _DECIMALS), kelvin) * scale + 1e-9) / scale


class Quadrangle(LampFormula):
    figures = (
        Figure(
            "quadrangle",
            "Δxy",
            _DECIMALS,
            "lamp",
            limit=(0, None),
            needs=("declared_cct",),
            within=(-0.1, 0.1),
        ),
    )

    def values(self, setting: Setting, *sums: Floats) -> Columns:
        xy, kelvin = chromaticity(sums[0]), setting.declared_cct
        if kelvin is None or kelvin not in DECLARED_CCTS:
            return {"quadrangle": np.full(len(xy), np.nan)}
        return {"quadrangle": margin(xy, kelvin)}

    def results(self, setting: Setting, *sums: Floats) -> list[Found]:
        xy, declared = chromaticity(sums[0]), setting.declared_cct
        margins = {kelvin: printed_margin(xy, kelvin) for kelvin in DECLARED_CCTS}
        if declared is not None and declared in margins:
            results = found_in({"quadrangle": margins[declared]})
        else:
            reason = say("figure.no_quadrangle", kelvin=declared)
            results = [Found({}, reason if declared else say("figure.undeclared")) for _ in xy]
        inside = (np.column_stack(list(margins.values())) >= 0).tolist()
        for found, holds in zip(results, inside, strict=True):
            nominal = [kelvin for kelvin, held in zip(margins, holds, strict=True) if held]
            found.drawn = {"declared": declared, "nominal": nominal}
        return results
