"""Light transmittance and reflectance of glass: Y / 100 under D65, by the 2° observer."""

from typing import Any

from colorimetry.figures.base import Columns, Figure, ObjectFormula, Setting
from colorimetry.readings import Floats
from colorimetry.tristimulus import GLASS_END

_FRACTION: dict[str, Any] = {"least": 0, "most": 1, "other_unit": 0.01}


class _Light(ObjectFormula):
    end = GLASS_END

    def light(self, setting: Setting) -> tuple[str, int]:
        return "D65", 2

    def values(self, setting: Setting, *sums: Floats) -> Columns:
        return {self.figures[0].key: sums[0][:, 1] / 100}


class LightTransmittance(_Light):
    figures = (Figure("tau_v", "τv", 3, "glass", **_FRACTION, quantity="transmittance"),)


class LightReflectance(_Light):
    figures = (Figure("rho_v", "ρv", 3, "glass", **_FRACTION, quantity="reflectance"),)
