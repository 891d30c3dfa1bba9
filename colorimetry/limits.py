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


def share_of_tolerance(
    value: float, lower: float | None, upper: float | None, ideal: float | None = None
) -> float | None:
    """How far a figure has gone towards a bound, which is at 1, on the way of `is_near_limit`.

    >>> share_of_tolerance(-0.35, -0.7, 0.5, 0), share_of_tolerance(85, 80, None, 100)
    (0.5, 0.75)
    """
    start = _start_of_way(lower, upper, ideal)
    margins = [(lower, value - lower)] if lower is not None else []
    margins += [(upper, upper - value)] if upper is not None else []
    ways = [(abs(bound if start is None else bound - start), margin) for bound, margin in margins]
    return max((max(0.0, 1 - margin / way) for way, margin in ways if way), default=None)


def _start_of_way(lower: float | None, upper: float | None, ideal: float | None) -> float | None:
    if ideal is not None and decide(ideal, lower, upper) == "pass":
        return ideal
    return None if lower is None or upper is None else (lower + upper) / 2


def is_near_limit(
    printed: float, lower: float | None, upper: float | None, level: float, ideal: float | None
) -> bool:
    """Whether the figure has gone more than `level` of the way to a bound.

    The way starts at the ideal value (0 for a difference, 100 for an index) if the bounds admit
    it, else at the middle of a range. A lone bound with no ideal is as far away as it is large.
    """
    start = _start_of_way(lower, upper, ideal)

    def band(bound: float) -> float:
        return (1 - level) * abs(bound if start is None else bound - start) - SLACK

    return (lower is not None and printed - lower < band(lower)) or (
        upper is not None and upper - printed < band(upper)
    )
