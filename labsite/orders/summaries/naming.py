"""Methods, limits and figures in words.

A figure is a characteristic's key, perhaps with an illuminant and a stage of exposure: "Ra",
"dL/D65", "change_dE76/D65/500". A plain limit in an exposure is at stage 0. One in a further
specular mode is as "dE76@excluded/D65", and one of the laboratory's own as "own_3".
"""

from collections.abc import Callable, Iterable
from functools import cache

from django.utils.translation import gettext as _

from colorimetry.messages import say
from colorimetry.methods import METHODS, OwnCharacteristic
from colorimetry.methods.base import MODE_MARKS, Characteristic
from colorimetry.methods.results import Check, figure_key
from labsite.specifications import models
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
    parts = (figure_key(check), check["illuminant"], "" if stage is None else f"{stage:g}")
    return "/".join(parts).rstrip("/")


def key_of(figure: str) -> str:
    """Its key in a result's `figures`."""
    return figure.partition("/")[0]


def is_own(figure: str) -> bool:
    return figure.startswith(models.KEY_PREFIX)


def standard_of(figure: str) -> Characteristic | None:
    """None for one of the laboratory's own. It asks nothing of the database."""
    if is_own(figure):
        return None
    key, _at, mode = key_of(figure).partition("@")
    return CHARACTERISTICS[key].in_mode(mode) if mode else CHARACTERISTICS[key]


def characteristic_of(figure: str) -> Characteristic:
    stored = models.Characteristic.objects.with_keys([key_of(figure)])
    return standard_of(figure) or Characteristic.of_own(stored.get().definition)


Finder = Callable[[str], Characteristic]


def finder(fixed: Iterable[OwnCharacteristic] = ()) -> Finder:
    """A `characteristic_of` for many rows. `fixed` are definitions as a protocol froze them."""
    known = {own.key: Characteristic.of_own(own) for own in fixed}
    return cache(lambda figure: known.get(key_of(figure)) or characteristic_of(figure))


def own_characteristics() -> dict[str, Characteristic]:
    rows = models.Characteristic.objects.all()
    return {row.key: Characteristic.of_own(row.definition) for row in rows}


def symbol(figure: str, find: Finder = characteristic_of) -> str:
    illuminant, stage = (*figure.split("/"), "", "")[1:3]
    when = (
        spell(say("exposure.before")) if stage == "0" else _("stage %(stage)s") % {"stage": stage}
    )
    key, _at, mode = key_of(figure).partition("@")
    said = ", ".join(filter(None, [MODE_MARKS.get(mode), illuminant, stage and when]))
    # Its figure is the distance to the quadrangle's edge, which no specification states.
    short = _("Chromaticity") if key == "quadrangle" else find(key).symbol
    return short + (f" ({said})" if said else "")


def figure_name(figure: str, find: Finder = characteristic_of) -> str:
    """The symbol of one of the laboratory's own is its name already."""
    short = symbol(figure, find)
    return short if is_own(figure) else f"{short} — {spell(find(figure).label)}"
