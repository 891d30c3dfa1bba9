"""The contrast ratio of a coat: Y over a black backing to Y over a white one."""

import numpy as np

from colorimetry.figures.base import Columns, Figure, Found, ObjectFormula, Setting
from colorimetry.messages import say
from colorimetry.readings import Floats

# Two places on an opaque coat may differ by this much; more, and the backings were exchanged.
_LARGEST = 1.02


class ContrastRatio(ObjectFormula):
    figures = (Figure("contrast", "Yb/Yw", 3, "paint", ideal=1, least=0, most=1),)
    backings = ("black", "white")

    def values(self, setting: Setting, *sums: Floats) -> Columns:
        over_black, over_white = (xyz[:, 1] for xyz in sums)
        return {"contrast": over_black / np.where(over_white > 0, over_white, np.nan)}

    def results(self, setting: Setting, *sums: Floats) -> list[Found]:
        results = super().results(setting, *sums)
        for found, black, white in zip(results, *(xyz[:, 1].tolist() for xyz in sums), strict=True):
            found.drawn = {"over_backings": [black, white]}
            if (ratio := found.figures["contrast"]) > _LARGEST:
                found.reason = say("figure.backings_exchanged", ratio=round(ratio, 3))
        return results
