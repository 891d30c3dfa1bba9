"""What pages and protocols read from a result. One with no uncertainty gives None or nothing.

A result's `uncertainty` holds:

- parts: by place, which is "" for the main figures, another illuminant, or "specimen N". In each,
  keys, u and U are parallel lists; u has five significant digits, and null is no uncertainty.
- parts.*.k: by key, [k, ν, whether U is a length's point], where that is not [2, 0, false]. ν is 0
  for normal.
- parts.*.terms, budget: each term's share of u, for each judged figure, or else the coordinates.
- parts.*.shares, withheld: the share of draws inside a limit; the code of the reason for no U.
- typed: the typed U, by characteristic.
- ellipse: the variance of a*, the covariance, and the variance of b*, each times (k/2)².
- illuminant, reference: the main illuminant; whether the reference's errors are "shared", "other",
  "assumed" or "nominal".
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from colorimetry.messages import Message, say
from colorimetry.readings import Floats
from colorimetry.rounding import format_number, format_unrounded
from colorimetry.uncertainty.estimates import Estimate, estimate_from, place_of

Result = Mapping[str, Any]

_SPECIMEN = "specimen "
# The radius that holds 95 % of a normal distribution in two dimensions.
_ELLIPSE_RADIUS = math.sqrt(-2 * math.log(0.05))
_CORNERS = 48
# Advice is given where its terms make up this share of the variance.
_WORTH_ADVICE = 0.3
_RANDOM = ("noise", "repeat", "allowed_repeat", "drift", "points", "extra", "typed")
_OF_DIFFERENCES = ("dE", "dL", "da", "db", "dC", "dH", "metamerism", "specimen_")


def in_own_mode(result: Result, key: str) -> tuple[Result, str]:
    """For a key such as "dE76@excluded", the result in that mode and the figure's key there."""
    plain, _, mode = key.partition("@")
    return (result["modes"][mode], plain) if mode in result.get("modes", ()) else (result, key)


def estimate_in(
    result: Result, key: str, illuminant: str = "", specimen: str = ""
) -> Estimate | None:
    result, key = in_own_mode(result, key)
    if typed := result.get("typed", {}).get(key):
        return Estimate(*typed["estimate"]) if "estimate" in typed else None
    block = result.get("uncertainty", {})
    if not place_of(block, illuminant, specimen) and result.get("figures", {}).get(key, 0) is None:
        return None
    return estimate_from(block, key, illuminant, specimen)


def format_uncertainty(expanded: float | None, decimals: int, language: str) -> str:
    """To the figure's last digit. A finer U, as earlier versions judged by, keeps its digits."""
    if not expanded:
        return format_number(expanded, decimals, language)
    return format_unrounded(expanded, decimals, language)


def notes_of(result: Result) -> list[Message]:
    """Those of a result's notes that belong beside its U."""
    notes = result.get("notes", ())
    return [Message.from_json(note) for note in notes if note["code"].startswith("uncertainty.")]


def _part(result: Result, illuminant: str, specimen: str) -> Mapping[str, Any]:
    block = result.get("uncertainty", {})
    return block.get("parts", {}).get(place_of(block, illuminant, specimen), {})


def why_none(result: Result, key: str, illuminant: str = "", specimen: str = "") -> Message | None:
    """Why a figure has no U, or None if it has one."""
    result, key = in_own_mode(result, key)
    if typed := result.get("typed", {}).get(key):
        return None if "estimate" in typed else say("own.no_uncertainty")
    if estimate_from(result.get("uncertainty", {}), key, illuminant, specimen):
        return None
    part = _part(result, illuminant, specimen)
    reason = part.get("withheld", {}).get(key)
    return say(f"uncertainty.{reason or ('not_calculated' if part else 'not_stated')}")


def budgeted(result: Result) -> list[tuple[str, str, str]]:
    """The key, illuminant and specimen of each figure that has `contributions`."""
    found = []
    for place, part in result.get("uncertainty", {}).get("parts", {}).items():
        where = ("", place.removeprefix(_SPECIMEN)) if place.startswith(_SPECIMEN) else (place, "")
        found += [
            (key, *where) for key in part.get("budget", ()) if estimate_in(result, key, *where)
        ]
    return found


def budget_rows(
    result: Result, key: str, illuminant: str = "", specimen: str = ""
) -> dict[str, float]:
    """The standard uncertainty that each term gives the figure, largest first."""
    result, key = in_own_mode(result, key)
    part = _part(result, illuminant, specimen)
    rows = zip(part.get("terms", ()), part.get("budget", {}).get(key, ()), strict=False)
    return dict(sorted((row for row in rows if row[1]), key=lambda row: -row[1]))


def contributions(
    result: Result, key: str, illuminant: str = "", specimen: str = ""
) -> list[tuple[Message, float]]:
    rows = budget_rows(result, key, illuminant, specimen)
    return [(say(f"uncertainty.term.{term}"), u) for term, u in rows.items()]


def advice(result: Result, key: str, illuminant: str = "", specimen: str = "") -> list[Message]:
    """What would narrow this figure's U."""
    result, key = in_own_mode(result, key)
    variances = {term: u * u for term, u in budget_rows(result, key, illuminant, specimen).items()}
    least = _WORTH_ADVICE * sum(variances.values())
    estimate = estimate_in(result, key, illuminant, specimen)
    if not variances or estimate is None:
        return []
    said = []
    if variances.get("points", 0) >= least or estimate.freedom:
        said.append("more_points")
    elsewhere = result["uncertainty"].get("reference") in ("other", "assumed")
    cancelling = sum(variance for term, variance in variances.items() if term not in _RANDOM)
    if elsewhere and key.startswith(_OF_DIFFERENCES) and cancelling >= least:
        said.append("same_instrument")
    if variances.get("drift", 0) >= least:
        said.append("same_day")
    if variances.get("allowed_repeat", 0) >= least:
        said.append("repeatability")
    if variances.get("limit", 0) >= least:
        said.append("full_table")
    return [say(f"uncertainty.advice.{code}") for code in said]


def ellipse(result: Result) -> Floats | None:
    """The closed outline, about (0, 0), that holds 95 % of the errors of a* and b*."""
    if not (stored := result.get("uncertainty", {}).get("ellipse")):
        return None
    in_a, between, in_b = stored
    variances, axes = np.linalg.eigh([[in_a, between], [between, in_b]])
    angles = np.linspace(0, 2 * np.pi, _CORNERS + 1)
    circle = np.column_stack([np.cos(angles), np.sin(angles)])
    return _ELLIPSE_RADIUS * (circle * np.sqrt(variances.clip(0))) @ axes.T
