"""A printed figure against its bounds, under the decision rules of ILAC-G8."""

import math
from collections.abc import Iterable

# Worst first: a whole has the worst verdict of its parts. "none" means that nothing was asked.
VERDICTS = ("fail", "conditional_fail", "unjudged", "conditional_pass", "pass", "none")
CONFORMING, FAILING = ("pass", "conditional_pass"), ("fail", "conditional_fail")

Bounds = tuple[float | None, float | None]

# 1.00 − 0.90 is not quite 0.10 in binary, and equality must pass.
SLACK = 1e-9


def worst(verdicts: Iterable[str]) -> str:
    return min(verdicts, key=VERDICTS.index, default="none")


def decide(
    printed: float | None,
    lower: float | None,
    upper: float | None,
    rule: str = "simple",
    uncertainty: float | None = None,
) -> str:
    if printed is None or not math.isfinite(printed):
        return "unjudged"
    margin = SLACK + min(
        math.inf if lower is None else printed - lower,
        math.inf if upper is None else upper - printed,
    )
    if rule == "simple":
        return "pass" if margin >= 0 else "fail"
    if rule == "guard_band" and margin < 0:
        return "fail"
    if uncertainty is None:
        return "unjudged"
    if margin >= uncertainty:
        return "pass"
    if rule == "guard_band" or margin < -uncertainty:
        return "fail"
    return "conditional_pass" if margin >= 0 else "conditional_fail"


def on_circle(angle: float, lower: float | None, upper: float | None) -> tuple[float, Bounds]:
    """An angle and its arc, in degrees, laid on a line. The arc runs upwards from `lower`.

    >>> on_circle(1.5, 350, 10), on_circle(358.5, -10, 10)
    ((361.5, (350, 370)), (-1.5, (-10, 10)))
    """
    start, end = 0 if lower is None else lower, 360 if upper is None else upper
    if end - start >= 360:
        return angle, (None, None)
    end = start + (end - start) % 360
    middle = (start + end) / 2
    return middle + (angle - middle + 180) % 360 - 180, (start, end)


def has_room(bounds: Bounds, nature: Bounds, uncertainty: float, decimals: int) -> bool:
    """Whether any value that can be, and can be printed, lies inside both guard bands."""
    (lower, upper), (least, most), scale = bounds, nature, 10**decimals
    low = least if lower is None else lower + uncertainty
    high = most if upper is None else upper - uncertainty
    if low is None or high is None:
        return True
    return math.ceil((low - SLACK) * scale) <= (high + SLACK) * scale


def is_near_limit(
    printed: float, lower: float | None, upper: float | None, level: float, ideal: float | None
) -> bool:
    """Whether the figure has gone more than `level` of the way to a bound.

    The way starts at the ideal value (0 for a difference, 100 for an index) if the bounds admit
    it, else at the middle of a range. A lone bound with no ideal is as far away as it is large.
    """
    if ideal is not None and decide(ideal, lower, upper) == "pass":
        start: float | None = ideal
    else:
        start = None if lower is None or upper is None else (lower + upper) / 2

    def band(bound: float) -> float:
        return (1 - level) * abs(bound if start is None else bound - start) - SLACK

    return (lower is not None and printed - lower < band(lower)) or (
        upper is not None and upper - printed < band(upper)
    )
