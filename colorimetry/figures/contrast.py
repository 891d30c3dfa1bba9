"""The contrast ratio of a coat: Y over a black backing to Y over a white one."""

import numpy as np

from colorimetry.figures.base import Columns, Figure, Found, ObjectFormula, Setting
from colorimetry.limits import SLACK
from colorimetry.messages import Message, say
from colorimetry.readings import Floats

# Above this there is no figure at all: the backings were exchanged.
_LARGEST = 1.02
# Stands for U where none is known.
_USUAL_ERROR = 0.005


class ContrastRatio(ObjectFormula):
    figures = (Figure("contrast", "Yb/Yw", 3, "paint", ideal=1, least=0, most=1, other_unit=0.01),)
    backings = ("black", "white")

    def values(self, setting: Setting, *sums: Floats) -> Columns:
        over_black, over_white = (xyz[:, 1] for xyz in sums)
        return {"contrast": over_black / np.where(over_white > 0, over_white, np.nan)}

    def doubt(self, printed: float, uncertainty: float | None) -> Message | None:
        if printed <= 1 + (uncertainty or _USUAL_ERROR) + SLACK:
            return None
        return say("figure.backings_swapped", ratio=printed)

    def results(self, setting: Setting, *sums: Floats) -> list[Found]:
        results = super().results(setting, *sums)
        for found, black, white in zip(results, *(xyz[:, 1].tolist() for xyz in sums), strict=True):
            found.drawn = {"over_backings": [black, white]}
            if (ratio := found.figures["contrast"]) > _LARGEST:
                found.reason = say("figure.backings_exchanged", ratio=round(ratio, 3))
        return results
