"""Whether a figure drifts from batch to batch. It is advice, and no part of a verdict.

An exponentially weighted moving average (EWMA) is held against the mean of the first batches.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import sqrt
from statistics import fmean

from colorimetry.limits import Bounds

LEAST_BATCHES, MOST_BATCHES = 12, 60
BASE = 20
WEIGHT = 0.2
SIGMAS = 3
# The mean range of two normal values, in standard deviations.
D2 = 1.128
LEAST_SHARE = 0.1
# Watched whether or not they have limits.
COMPONENTS = ("dL", "da", "db")
# Equal values differ by rounding alone.
_NOTHING = 1e-9


@dataclass(frozen=True)
class Drift:
    """`smoothed` has the average at each batch after the `base`, of the last `MOST_BATCHES`.

    It drifts once that is farther than `threshold` from `centre`. `direction` is "up", "down",
    or empty for a steady series.
    """

    base: int
    centre: float
    sigma: float
    threshold: float
    smoothed: list[float]
    direction: str


def size_of_limit(lower: float | None, upper: float | None) -> float | None:
    """Half the width of a range, or a lone bound. A range from zero is its upper bound."""
    if lower and upper is not None:
        return abs(upper - lower) / 2
    bound = lower if upper is None else upper
    return None if bound is None else abs(bound)


def drift_of(values: Sequence[float], limit: float | None = None) -> Drift | None:
    """The drift of values in order of measurement, or None if too few. See `size_of_limit`.

    >>> drift_of([0.0, 0.1] * 10 + [0.5, 0.6] * 3, limit=1.0).direction
    'up'
    """
    if len(values) < LEAST_BATCHES:
        return None
    values = values[-MOST_BATCHES:]
    base = min(BASE, len(values) // 2)
    centre = fmean(values[:base])
    sigma = fmean(abs(later - earlier) for earlier, later in pairwise(values)) / D2
    average, smoothed = centre, []
    for value in values[base:]:
        average = WEIGHT * value + (1 - WEIGHT) * average
        smoothed.append(average)
    by_chance = max(SIGMAS * sigma * sqrt(WEIGHT / (2 - WEIGHT) + 1 / base), _NOTHING)
    least, shift = LEAST_SHARE * (limit or 0), average - centre
    drifts = abs(shift) > by_chance and abs(shift) >= least
    direction = ("up" if shift > 0 else "down") if drifts else ""
    return Drift(base, centre, sigma, max(by_chance, least), smoothed, direction)


def drifts_of(
    series: Mapping[str, Sequence[float]], limits: Mapping[str, Bounds]
) -> dict[str, Drift]:
    """For ΔL*, Δa*, Δb* and each limited figure that has enough values, steady or not.

    A component with no limit of its own is weighed against the tightest limit on a ΔE.
    """
    sizes = {key: size for key, own in limits.items() if (size := size_of_limit(*own)) is not None}
    overall = min((size for key, size in sizes.items() if key.startswith("dE")), default=None)
    found = {
        key: drift_of(series.get(key, ()), sizes.get(key, overall))
        for key in dict.fromkeys([*COMPONENTS, *sizes])
    }
    return {key: drift for key, drift in found.items() if drift}
