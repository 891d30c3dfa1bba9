"""CIE whiteness W and tint Tw (CIE 15), always under D65.

xn and yn come from the sum of the weights, so a perfect diffuser has W = 100 and Tw = 0.
"""

import numpy as np

from colorimetry.figures.base import Columns, Figure, Found, ObjectFormula, Setting
from colorimetry.messages import say
from colorimetry.readings import Floats
from colorimetry.rounding import round_half_away
from colorimetry.tristimulus import chromaticity, spectrum_to_xyz

_TINT_FACTOR = {10: 900, 2: 1000}


class Whiteness(ObjectFormula):
    figures = (
        Figure("whiteness", "W", 1, "paint", within=(10, 470)),
        Figure("tint", "Tw", 1, "paint", ideal=0, within=(-10, 10)),
    )

    def light(self, setting: Setting) -> tuple[str, int]:
        return "D65", setting.observer

    def values(self, setting: Setting, *sums: Floats) -> Columns:
        (xyz,) = sums
        # The sum of the weights, not a printed white: a perfect diffuser must come to 100 and 0.
        white = spectrum_to_xyz(range(380, 781, 5), np.ones(81), *self.light(setting))
        short_x, short_y = (chromaticity(white) - chromaticity(xyz)).T
        return {
            "whiteness": xyz[:, 1] + 800 * short_x + 1700 * short_y,
            "tint": _TINT_FACTOR[setting.observer] * short_x - 650 * short_y,
        }

    def results(self, setting: Setting, *sums: Floats) -> list[Found]:
        results = super().results(setting, *sums)
        for found, luminance in zip(results, sums[0][:, 1].tolist(), strict=True):
            whiteness, tint = found.figures["whiteness"], found.figures["tint"]
            if not 40 < whiteness < 5 * luminance - 280:
                found.reason = say("figure.not_white", luminance=round_half_away(luminance, 2))
            elif not -4 < tint < 2:
                found.reason = say("figure.greenish" if tint > 0 else "figure.reddish")
        return results
