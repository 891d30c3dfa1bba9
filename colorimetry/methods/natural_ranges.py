"""Limits that cannot be meant, such as a fraction that was typed in per cent."""

import math

from colorimetry.limits import decide
from colorimetry.messages import Message, say
from colorimetry.methods.base import Characteristic, Method
from colorimetry.methods.job import Limit, Specification
from colorimetry.rulings import Ruling

_OF_A_HUNDRED = ("X", "Y", "Z", "L", "purity", "Rg", "whiteness")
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
    """The limits with a bound outside their natural range, and what is wrong with each."""
    if not method.follows(Ruling.NATURAL_RANGES):
        return {}
    return {
        limit: fault
        for limit in specification.limits
        if (fault := _fault(method.characteristic(limit.characteristic), limit))
    }


def _doubt(kind: Characteristic, limit: Limit) -> Message | None:
    if kind.other_unit and not limit.lower and limit.upper == kind.most == 1:
        return say("warning.idle_limit", symbol=kind.symbol, meant=kind.other_unit)
    if limit.upper is not None or not limit.lower:
        return None
    if kind.unsigned and kind.ideal == 0:
        return say("warning.limit_reversed", symbol=kind.symbol)
    if (kind.ideal == 100 or kind.key in _OF_A_HUNDRED) and 0 < limit.lower <= 1:
        return say(
            "warning.limit_as_fraction", symbol=kind.symbol, meant=round(100.0 * limit.lower, 6)
        )
    return None


def idle_limits(method: Method, specification: Specification) -> list[Message]:
    """Warnings of limits such as ρv ≤ 1 or Ra ≥ 0.8, which may be right, but pass a bad sample."""
    doubts = (
        _doubt(method.characteristic(one.characteristic), one) for one in specification.limits
    )
    return list(filter(None, doubts))
