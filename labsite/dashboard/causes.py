"""Why results fail or have no verdict, as tallies store it and as people read it.

A failure's causes are its limits, each with the side that it is beyond: "dL:down dE76:up".
That of a result with no verdict is the code of its first reason: "reason.uneven".
"""

from collections.abc import Sequence

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from colorimetry.drift import COMPONENTS
from colorimetry.limits import FAILING
from colorimetry.messages import MessageJSON
from colorimetry.methods.characteristics import CHANGE
from colorimetry.methods.results import Check, figure_key
from labsite.orders.summaries.naming import Finder, symbol
from labsite.ui.words import language
from reports.results.direction import drift_words

EXPLAINED = (*FAILING, "unjudged")

_SCATTER = _("scatter between the points")
_UNCERTAINTY = _("the uncertainty is unknown or too large")
_UNMEASURED = _("not everything is measured")
_SETUP = _("the measurements' geometry or mode")
_BEYOND_METHOD = _("the method does not suit the sample")
_REASONS = {
    "reason.uneven": _SCATTER,
    "reason.unsupported_mean": _SCATTER,
    "reason.no_uncertainty": _UNCERTAINTY,
    "reason.no_room": _UNCERTAINTY,
    "reason.few_points": _("too few points"),
    "reason.no_reference": _("the reference is not measured"),
    "reason.no_points": _UNMEASURED,
    "reason.no_value": _UNMEASURED,
    "reason.not_tested": _UNMEASURED,
    "reason.no_colour": _UNMEASURED,
    "exposure.no_stage": _UNMEASURED,
    "exposure.no_start": _UNMEASURED,
    "glass.no_spread": _UNMEASURED,
    "reason.mixed_geometry": _SETUP,
    "reason.mixed_specular": _SETUP,
    "paint.gloss_texture": _BEYOND_METHOD,
    "paint.overcorrected": _BEYOND_METHOD,
    "glass.too_dark": _BEYOND_METHOD,
    "lamp.cct_out_of_range": _BEYOND_METHOD,
    "lamp.far_from_locus": _BEYOND_METHOD,
    "lamp.informative": _BEYOND_METHOD,
    "reason.no_hue": _BEYOND_METHOD,
    "reason.point": _("a measurement cannot be used"),
    "reason.specification": _("the specification cannot be used"),
}


def _side(check: Check) -> str:
    """The side of the nearer bound, since a guard band fails a value that is inside both."""
    value, lower, upper = check["value"], check["lower"], check["upper"]
    if value is None:
        return ""
    if lower is None or upper is None:
        return "up" if lower is None else "down"
    return "up" if value > (lower + upper) / 2 else "down"


def causes_of(verdict: str, checks: Sequence[Check], reasons: Sequence[MessageJSON]) -> str:
    if verdict == "unjudged" and reasons:
        # A reason in a further specular mode is wrapped in that mode's name.
        return reasons[0]["params"].get("remark", reasons[0])["code"]
    sides: dict[str, set[str]] = {}
    for check in checks if verdict in FAILING else ():
        if check["verdict"] in FAILING:
            sides.setdefault(figure_key(check), set()).add(_side(check))
    return " ".join(f"{key}:{min(own) if len(own) == 1 else ''}" for key, own in sides.items())


def reason_in_words(code: str) -> str:
    return str(_REASONS.get(code) or gettext("other reasons"))


def limit_in_words(key: str, side: str, find: Finder) -> str:
    """A failed limit and its side in words, as "ΔL*: darker"."""
    name, component = symbol(key, find), key.partition("@")[0].removeprefix(CHANGE)
    if not side or component not in COMPONENTS:
        return name
    return f"{name}: {drift_words([(component, name, side)], language())}"
