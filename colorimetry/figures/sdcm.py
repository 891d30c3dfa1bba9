"""SDCM: a lamp's distance from its declared colour, in steps of the ellipses of IEC 60081.

The centres are not the quadrangles', so a protocol prints the centre. The coefficients are those
that instruments hold, and the row for 2700 K has one source only.
"""

import numpy as np

from colorimetry.figures.base import Columns, Figure, Found, LampFormula, Setting
from colorimetry.messages import Message, say
from colorimetry.readings import Floats
from colorimetry.tables import table
from colorimetry.tristimulus import chromaticity

_TABLE = table("iec60081-ellipses")
_ELLIPSES = {
    int(kelvin): (np.array([x, y]), np.array([[g11, g12], [g12, g22]]))
    for kelvin, (x, y, g11, g12, g22) in zip(_TABLE.wavelengths, _TABLE.values, strict=True)
}


def ellipse_of(kelvin: int, steps: float) -> Floats:
    """A closed outline in x, y."""
    centre, metric = _ELLIPSES[kelvin]
    angles = np.linspace(0, 2 * np.pi, 73)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    return centre + steps * circle @ np.linalg.inv(np.linalg.cholesky(metric))


class Sdcm(LampFormula):
    figures = (
        Figure("sdcm", "SDCM", 1, "lamp", ideal=0, unsigned=True, least=0, needs=("declared_cct",)),
    )

    def refusal(self, setting: Setting) -> Message | None:
        if setting.declared_cct is None:
            return say("figure.undeclared")
        if setting.declared_cct not in _ELLIPSES:
            return say("figure.no_ellipse", kelvin=setting.declared_cct)
        return None

    def vectors(self, setting: Setting, *sums: Floats) -> Columns:
        centre, metric = _ELLIPSES[setting.conditions["declared_cct"]]
        steps = (chromaticity(sums[0]) - centre) @ np.linalg.cholesky(metric)
        return {"sdcm": np.column_stack([steps, np.zeros(len(steps))])}

    def values(self, setting: Setting, *sums: Floats) -> Columns:
        return {"sdcm": np.linalg.norm(self.vectors(setting, *sums)["sdcm"], axis=-1)}

    def results(self, setting: Setting, *sums: Floats) -> list[Found]:
        results, declared = super().results(setting, *sums), setting.conditions["declared_cct"]
        for found in results:
            found.drawn = {"declared": declared, "centre": _ELLIPSES[declared][0].tolist()}
        return results
