"""Limits that cannot be meant, such as a fraction that was typed in per cent."""

import math

from colorimetry.limits import decide
from colorimetry.messages import Message, say
from colorimetry.methods.base import Characteristic, Method
from colorimetry.methods.job import Limit, Specification
from colorimetry.rulings import Ruling

# Nearest first.
_POWERS_OF_TEN = [10.0**power for size in range(1, 6) for power in (-size, size)]


def _is_natural(kind: Characteristic, value: float) -> bool:
    return decide(value, *kind.natural_range) == "pass"


def _probably_meant(kind: Characteristic, bound: float, *, is_lower: bool) -> float | None:
    guesses = [bound * factor for factor in filter(None, [kind.other_unit, *_POWERS_OF_TEN])]
    if bound < 0 and kind.natural_range[0] == 0:
        guesses = [0.0 if is_lower else -bound]
    return next((float(f"{one:.10g}") for one in guesses if _is_natural(kind, one)), None)


def _fault(kind: Characteristic, limit: Limit) -> Message | None:
    # A lower bound of zero is a way of giving none.
    for bound, is_lower in ((limit.lower or None, True), (limit.upper, False)):
        if bound is None or _is_natural(kind, bound):
            continue
        least, most = kind.natural_range
        is_above = bound > (math.inf if most is None else most)
        side = say("problem.above", end=most) if is_above else say("problem.below", end=least)
        named = {"symbol": kind.symbol, "bound": float(bound), "side": side}
        meant = _probably_meant(kind, bound, is_lower=is_lower)
        if meant is None:
            return say("problem.limit_unnatural", **named)
        return say("problem.limit_probably", **named, meant=meant)
    return None


def unnatural_limits(method: Method, specification: Specification) -> dict[Limit, Message]:
    """Those with a bound outside their characteristic's natural range, and what is wrong."""
    if not method.follows(Ruling.NATURAL_RANGES):
        return {}
    return {
        limit: fault
        for limit in specification.limits
        if (fault := _fault(method.characteristic(limit.characteristic), limit))
    }


def idle_limits(method: Method, specification: Specification) -> list[Message]:
    """Warnings of limits such as ρv ≤ 1, which may be right, but which nothing can fail."""
    kinds = ((one, method.characteristic(one.characteristic)) for one in specification.limits)
    return [
        say("warning.idle_limit", symbol=kind.symbol, meant=kind.other_unit)
        for limit, kind in kinds
        if kind.other_unit and not limit.lower and limit.upper == kind.most == 1
    ]
