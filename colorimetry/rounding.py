"""Figures as a protocol prints them. Limits are held against these same roundings."""

import math
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

# 51.005 − 50 falls a hair short of 1.005 in binary, and is still a half.
_HALF = 0.5 + 1e-9


def round_half_away(value: float, decimals: int) -> float:
    """Halves go away from zero, and the result is never −0."""
    scale = 10.0**decimals
    if not math.isfinite(value * scale):
        return value
    return math.copysign(math.floor(abs(value) * scale + _HALF), value) / scale + 0.0


def round_up(value: float, decimals: int) -> float:
    """As an uncertainty is rounded. What is above zero stays so."""
    scale = 10.0**decimals
    if value <= 0 or not math.isfinite(value * scale):
        return value
    return max(math.ceil(value * scale - 1e-6), 1) / scale


def round_array(values: NDArray[np.float64], decimals: int) -> NDArray[np.float64]:
    """`round_half_away` for each element."""
    scale = 10.0**decimals
    return np.copysign(np.floor(np.abs(values) * scale + _HALF), values) / scale + 0.0


def format_number(value: float | None, decimals: int, language: str) -> str:
    """With a true minus, a decimal comma in Russian, and a dash where there is no figure."""
    if value is None or not math.isfinite(value):
        return "—"
    digits = f"{round_half_away(value, decimals):.{decimals}f}".replace("-", "−")
    return digits.replace(".", ",") if language == "ru" else digits


def format_unrounded(value: float, decimals: int, language: str) -> str:
    """The value with every digit that it was given, and at least these decimals."""
    own_decimals = -int(Decimal(f"{value:.12g}").normalize().as_tuple().exponent)
    return format_number(value, max(decimals, own_decimals), language)


def format_limit(lower: float | None, upper: float | None, decimals: int, language: str) -> str:
    """As "≤ 1,00", "≥ 80,0" or "−0,50 … +1,00". A bound keeps every digit that it was given."""
    low, high = (
        "" if bound is None else format_unrounded(bound, decimals, language)
        for bound in (lower, upper)
    )
    if lower is None:
        return f"≤ {high}" if high else "—"
    if upper is None:
        return f"≥ {low}"
    return f"{low} … {'+' if lower < 0 < upper else ''}{high}"
