"""A figure's u, k and U, and the probability that it conforms (JCGM 106)."""

import math
from collections.abc import Mapping, MutableMapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from colorimetry.messages import Message, say
from colorimetry.rounding import round_up
from colorimetry.rulings import LATEST, Rulings
from colorimetry.uncertainty.student import MOST_FREEDOM, NORMAL, coverage_factor, share_below

Stored = dict[str, Any]

# ГОСТ 32278 prints these differences without their signs.
_FOLDED = frozenset(
    f"{level}_{part}" for level in ("specimen", "product", "lot") for part in ("dL", "da", "db")
)
_USUAL = (2.0, NORMAL, False)


class Estimate(NamedTuple):
    """A figure's uncertainty.

    `U` is as printed. Where it is `drawn` from a length's distribution, k is merely U / u. `share`
    is the share of draws inside the figure's limit. A `folded` figure is a magnitude.
    """

    u: float
    k: float
    U: float
    freedom: int = NORMAL
    drawn: bool = False
    share: float | None = None
    folded: bool = False


def _typed(expanded: float, *, folded: bool = False) -> Estimate:
    return Estimate(expanded / 2, 2.0, expanded, folded=folded)


def with_scatter(expanded: float, readings: Sequence[float], decimals: int) -> Estimate:
    """A stated U (k = 2) with the standard deviation of the readings' mean (GUM 4.2.3, G.4.1)."""
    count, mean = len(readings), math.fsum(readings) / len(readings)
    if len(set(readings)) == 1:
        return Estimate(expanded / 2, 2.0, round_up(expanded, decimals))
    scatter = math.hypot(*(one - mean for one in readings)) / math.sqrt(count * (count - 1))
    u = math.hypot(expanded / 2, scatter)
    # A scatter this far below u leaves more degrees of freedom than are told apart.
    share = max(scatter / u, 0.1) if u else 1.0
    freedom = math.floor((count - 1) / share**4 + 1e-6)
    freedom = freedom if freedom <= MOST_FREEDOM else NORMAL
    k = coverage_factor(freedom)
    return Estimate(u, k, round_up(k * u, decimals), freedom)


def _is_stated(value: Any) -> bool:
    return type(value) in (int, float) and 0 <= value < math.inf


def place_of(block: Stored, illuminant: str = "", specimen: str = "") -> str:
    if specimen:
        return f"specimen {specimen}"
    return "" if illuminant == block.get("illuminant") else illuminant


def estimate_from(
    block: Stored, key: str, illuminant: str = "", specimen: str = ""
) -> Estimate | None:
    """The figure's own estimate, or the typed U where that is larger."""
    typed = block["typed"].get(key) if "typed" in block else None
    place = place_of(block, illuminant, specimen) if illuminant or specimen else ""
    part = block["parts"].get(place) if "parts" in block else None
    if part and key in (keys := part["keys"]):
        index = keys.index(key)
        u, expanded = part["u"][index], part["U"][index]
        if u is not None and (typed is None or expanded > typed):
            k, freedom, drawn = part["k"].get(key, _USUAL) if "k" in part else _USUAL
            share = part["shares"].get(key) if "shares" in part else None
            return Estimate(u, k, expanded, freedom, drawn, share, key in _FOLDED)
    return None if typed is None else _typed(typed, folded=key in _FOLDED)


def with_k_of_two(estimate: Estimate, decimals: int) -> float:
    """The U that would be printed if the same u came from many points."""
    return round_up(2 * estimate.k * estimate.u / coverage_factor(estimate.freedom), decimals)


def probability(
    estimate: Estimate, value: float, lower: float | None, upper: float | None
) -> float:
    if estimate.share is not None:
        return estimate.share
    if estimate.folded and upper is not None and not lower:
        lower = -upper
    scale = estimate.k * estimate.u / coverage_factor(estimate.freedom)
    if scale == 0:
        return float((lower is None or value >= lower) and (upper is None or value <= upper))
    below_upper = 1.0 if upper is None else share_below((upper - value) / scale, estimate.freedom)
    below_lower = 0.0 if lower is None else share_below((lower - value) / scale, estimate.freedom)
    return below_upper - below_lower


def stated(
    estimate: Estimate | None,
    of_limit: float | None,
    value: float | None,
    lower: float | None,
    upper: float | None,
) -> dict[str, Any]:
    """What a check says of uncertainty. Where the limit has its own U, the larger counts."""
    if of_limit is not None and (estimate is None or of_limit > estimate.U):
        estimate = _typed(of_limit, folded=estimate is not None and estimate.folded)
    if estimate is None or value is None:
        return {"uncertainty": estimate and estimate.U}
    return {
        "uncertainty": estimate.U,
        "u": estimate.u,
        "k": estimate.k,
        "probability": int(probability(estimate, value, lower, upper) * 10_000 + 0.5) / 10_000,
    }


@dataclass(slots=True)
class Assessment:
    """One sample's uncertainties. `block` is their JSON, which stored.py describes.

    `typed` is the expanded uncertainty that is stated for the instrument, by characteristic.
    `rulings` are those of the version that it is made by.
    """

    typed: Mapping[str, float] = field(default_factory=dict)
    block: Stored = field(default_factory=dict)
    notes: tuple[str, ...] = ()
    rulings: Rulings = LATEST

    def __post_init__(self) -> None:
        if self.typed:
            self.block["typed"] = {key: U for key, U in self.typed.items() if _is_stated(U)}

    def of(self, key: str, illuminant: str = "", specimen: str = "") -> Estimate | None:
        return estimate_from(self.block, key, illuminant, specimen) if self.block else None

    @property
    def messages(self) -> list[Message]:
        return [say(f"uncertainty.{note}") for note in self.notes]

    def attach(self, result: MutableMapping[str, Any] | Any) -> None:
        if self.block:
            result["uncertainty"] = self.block
        if self.notes:
            said = [message.to_json() for message in self.messages]
            result["notes"] = [
                *result["notes"],
                *(one for one in said if one not in result["notes"]),
            ]
