"""Which way a colour differs, in the short words of a screen: "darker, yellower"."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

from colorimetry.methods.characteristics import CHANGE
from colorimetry.methods.paint_words import directions
from reports.wording import phrase

_WORDS = {"dL": ("darker", "lighter"), "da": ("greener", "redder"), "db": ("bluer", "yellower")}
_MOST_WORDS = 2


def direction(lightness: float | None, a: float | None, b: float | None, language: str) -> str:
    """From ΔL*, Δa* and Δb*, the largest first. Empty where none is large enough to be named.

    What is large enough is decided as for a protocol.
    """
    if lightness is None or a is None or b is None:
        return ""
    whole = math.hypot(lightness, a, b)
    found = directions({"dL": lightness, "da": a, "db": b, "dC": 0, "dE76": whole})
    names = [words.code.removeprefix("words.") for words in found if words.code != "words.matches"]
    return ", ".join(phrase(f"direction.{name}", language) for name in names[:_MOST_WORDS])


def direction_of(result: Mapping[str, Any], language: str) -> str:
    """Of a sample's result: from its reference or nominal; if it is exposed, of its last change.

    A result that is in doubt is not described.
    """
    details, is_waiting = result["details"], result.get("under_way")
    if result.get("uneven") or (result["reasons"] and not is_waiting):
        return ""
    if stages := details.get("exposure", {}).get("stages"):
        lightness, a, b = (stages[-1]["figures"].get(CHANGE + key) for key in _WORDS)
    elif nominal := details.get("nominal"):
        pairs = [(details["mean"][key], nominal[key]) for key in "Lab"]
        lightness, a, b = (None if None in pair else pair[0] - pair[1] for pair in pairs)
    else:
        lightness, a, b = map(result["figures"].get, _WORDS)
    return direction(lightness, a, b, language)


def drift_words(drifts: Iterable[tuple[str, str, str]], language: str) -> str:
    """Each drift is a figure's key, its symbol, and "up" or "down": "darker, ΔE*ab rises"."""
    return ", ".join(
        phrase(f"direction.{_WORDS[key][way == 'up']}", language)
        if key in _WORDS
        else phrase(f"direction.{way}", language, symbol=symbol)
        for key, symbol, way in drifts
    )
