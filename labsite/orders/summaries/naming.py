"""Methods, limits and figures in words.

A figure is a characteristic's key, perhaps with an illuminant and a stage of exposure: "Ra",
"dL/D65", "change_dE76/D65/500". A plain limit in an exposure is at stage 0.
"""

from django.utils.translation import gettext as _

from colorimetry.messages import say
from colorimetry.methods import METHODS
from colorimetry.methods.base import Characteristic
from colorimetry.methods.results import Check
from labsite.ui.words import spell

# A key means the same in every method.
CHARACTERISTICS = {item.key: item for method in METHODS.values() for item in method.characteristics}


def method_name(key: str) -> str:
    return spell(METHODS[key].designation)


def limits_in(listed: str) -> list[str]:
    """The keys of a list such as ",dE76,dL,"."""
    return [key for key in listed.split(",") if key]


def figure_of(check: Check) -> str:
    stage = 0 if check.get("before_exposure") else check.get("stage")
    parts = (check["characteristic"], check["illuminant"], "" if stage is None else f"{stage:g}")
    return "/".join(parts).rstrip("/")


def characteristic_of(figure: str) -> Characteristic:
    return CHARACTERISTICS[figure.partition("/")[0]]


def symbol(figure: str) -> str:
    illuminant, stage = (*figure.split("/"), "", "")[1:3]
    when = (
        spell(say("exposure.before")) if stage == "0" else _("stage %(stage)s") % {"stage": stage}
    )
    said = ", ".join(filter(None, [illuminant, stage and when]))
    return characteristic_of(figure).symbol + (f" ({said})" if said else "")


def figure_name(figure: str) -> str:
    return f"{symbol(figure)} — {spell(characteristic_of(figure).label)}"


def decimals(figure: str) -> int:
    return characteristic_of(figure).decimals
