"""The yellowness index of ASTM E313."""

import numpy as np

from colorimetry.figures.base import Columns, Figure, ObjectFormula, Setting
from colorimetry.messages import Message, say
from colorimetry.readings import Floats

# Cx and Cz, by illuminant and observer.
_COEFFICIENTS = {
    ("C", 2): (1.2769, 1.0592),
    ("D65", 2): (1.2985, 1.1335),
    ("C", 10): (1.2871, 1.0781),
    ("D65", 10): (1.3013, 1.1498),
}


class Yellowness(ObjectFormula):
    figures = (Figure("yellowness", "YI", 2, "paint", ideal=0),)

    def refusal(self, setting: Setting) -> Message | None:
        if self.light(setting) in _COEFFICIENTS:
            return None
        return say("figure.only_c_and_d65", illuminant=setting.illuminant)

    def values(self, setting: Setting, *sums: Floats) -> Columns:
        x, y, z = sums[0].T
        of_x, of_z = _COEFFICIENTS[self.light(setting)]
        return {"yellowness": 100 * (of_x * x - of_z * z) / np.where(y > 0, y, np.nan)}
