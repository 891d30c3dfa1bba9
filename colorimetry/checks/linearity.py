"""Neutral greys against their certified spectra: ГОСТ Р 71216 7.4.4.1."""

from collections.abc import Sequence

import numpy as np

from colorimetry.checks.photometric import Bound, shared_range, side_by_side
from colorimetry.checks.result import Comparison, Result
from colorimetry.messages import Refusal, say
from colorimetry.readings import Reading

LEAST_GREYS = 3
# Closer greys could be taken for each other.
LEAST_SEPARATION = 0.01
ACCURACY = {"spectrophotometer": Bound(0.005, 0.002), "abridged": Bound(0.01, 0.004)}


def darkest_first(certified: Sequence[Reading], quantity: str) -> list[Reading]:
    """The greys in order. Raises `Refusal` unless they make a grey scale."""
    if len(certified) < LEAST_GREYS:
        raise Refusal(say("check.too_few", found=len(certified), needed=LEAST_GREYS))
    levels = side_by_side(certified, quantity)[1].mean(axis=1)
    if np.diff(np.sort(levels)).min() < LEAST_SEPARATION:
        raise Refusal(say("check.greys_alike"))
    return [certified[index] for index in levels.argsort()]


def judge_linearity(
    readings: Sequence[Reading], certified: Sequence[Reading], kind: str = "spectrophotometer"
) -> Result:
    """Judge one reading of each grey, in any order. `kind` is the instrument's."""
    greys = darkest_first(certified, certified[0].quantity)
    if len(readings) != len(greys):
        raise Refusal(say("check.grey_count", found=len(readings), needed=len(greys)))
    wavelengths, values = side_by_side(readings, greys[0].quantity)
    comparisons = []
    for grey, measured in zip(greys, values[values.mean(axis=1).argsort()], strict=True):
        spanned, known = shared_range(wavelengths, grey)
        comparisons.append(
            Comparison(
                say("check.grey", level=round(100 * float(known.mean()), 1)),
                "fraction",
                wavelengths[spanned].tolist(),
                (measured[spanned] - known).tolist(),
                ACCURACY[kind].at(known).tolist(),
            )
        )
    return Result(comparisons)
