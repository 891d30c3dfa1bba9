"""Polished black glass with the gloss trap and without it: ГОСТ Р 71216 6.2."""

from collections.abc import Sequence

import numpy as np

from colorimetry.checks.photometric import side_by_side
from colorimetry.checks.result import Comparison, Result
from colorimetry.messages import Refusal, say
from colorimetry.readings import SPECULAR_MODES, Reading

GREATEST_RATIO = 0.05
# A polished surface with a refractive index near 1.5 reflects about 0.04.
BLACK_GLASS = (0.01, 0.15)


def judge_gloss_trap(readings: Sequence[Reading]) -> Result:
    """Judge the share of the glass's reflection that the trap lets through.

    Readings that state both modes are averaged by mode. Else there are two, in any order.
    """
    modes = np.array([reading.specular for reading in readings])
    is_stated = set(modes) == set(SPECULAR_MODES)
    if not is_stated and (len(readings) != 2 or (modes[0] == modes[1] != "")):
        raise Refusal(say("check.trap_pair"))
    wavelengths, values = side_by_side(readings, "reflectance")
    if is_stated:
        whole, trapped = (values[modes == mode].mean(axis=0) for mode in SPECULAR_MODES)
    else:
        trapped, whole = values[values.mean(axis=1).argsort()]
    if whole.min() < BLACK_GLASS[0] or whole.max() > BLACK_GLASS[1]:
        low, high = (round(100 * float(value), 2) for value in (whole.min(), whole.max()))
        raise Refusal(say("check.not_black_glass", low=low, high=high))
    # Noise may take the trapped reading below zero, which is no fault of the trap.
    ratio = np.maximum(trapped / whole, 0).tolist()
    limit = [GREATEST_RATIO] * len(ratio)
    comparison = Comparison(say("check.trap_ratio"), "ratio", wavelengths.tolist(), ratio, limit)
    return Result([comparison], [] if is_stated else [say("check.trap_darker")])
