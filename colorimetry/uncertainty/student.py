"""Student's distribution for whole degrees of freedom, and the coverage factor from it."""

import math
from functools import cache

import numpy as np

from colorimetry.readings import Floats

# Above this, and with no scatter at all, k is 2 and the distribution is normal.
MOST_FREEDOM = 30
NORMAL = 0


def share_below(t: float, freedom: int) -> float:
    """The distribution function, by the finite series of Abramowitz and Stegun 26.7.3, 26.7.4."""
    if freedom == NORMAL:
        return 0.5 * math.erfc(-t / math.sqrt(2))
    angle = math.atan(t / math.sqrt(freedom))
    cosine, odd = math.cos(angle), freedom % 2
    total, term = 0.0, cosine if odd else 1.0
    for power in range(odd, freedom - 1, 2):
        total += term
        term *= cosine * cosine * (power + 1) / (power + 2)
    within = math.sin(angle) * total
    return 0.5 + 0.5 * ((angle + within) * 2 / math.pi if odd else within)


@cache
def coverage_factor(freedom: int) -> float:
    """The two-sided 95 % point, to the three decimals of the printed tables."""
    if freedom == NORMAL:
        return 2.0
    point, step = 0.0, 16.0
    while (step := step / 2) > 1e-7:
        if share_below(point + step, freedom) < 0.975:
            point += step
    return round(point, 3)


def coverage_factors(freedom: Floats) -> Floats:
    known = np.array([coverage_factor(count) for count in range(MOST_FREEDOM + 1)])
    return known[freedom.astype(np.intp)]


def effective_freedom(variance: Floats, scatter: Floats) -> Floats:
    """By Welch and Satterthwaite, rounded down. `scatter` is the sum of u_A⁴/ν."""
    with np.errstate(divide="ignore", invalid="ignore"):
        freedom = np.floor(variance**2 / scatter + 1e-6)
    return np.where(freedom <= MOST_FREEDOM, np.maximum(freedom, 1), NORMAL)
