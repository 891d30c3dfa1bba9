"""Keeping the list of the laboratory's own characteristics."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from labsite.accounts.access import require
from labsite.accounts.models import Laboratory, Role, User
from labsite.audit import trail
from labsite.equipment.models import KEEPERS, Instrument
from labsite.specifications.models import (
    Characteristic,
    CharacteristicKind,
    StatedUncertainty,
    Summary,
)
from labsite.ui.search import name_key


class Common(NamedTuple):
    name: Any
    unit: Any = ""
    kind: str = CharacteristicKind.NUMBER


# To start from. The program does not hold their standards, so the laboratory gives the rest.
COMMON = {
    "gloss20": Common(_("Gloss at 20°"), _("GU")),
    "gloss60": Common(_("Gloss at 60°"), _("GU")),
    "gloss85": Common(_("Gloss at 85°"), _("GU")),
    "thickness": Common(_("Coating thickness"), _("µm")),
    "adhesion": Common(_("Adhesion"), _("rating")),
    "hardness": Common(_("Hardness"), _("rel. units")),
    "appearance": Common(_("Appearance"), kind=CharacteristicKind.TEXT),
    "visual": Common(_("Visual comparison of colour"), kind=CharacteristicKind.TEXT),
    "power": Common(_("Power"), _("W")),
    "flux": Common(_("Luminous flux"), _("lm")),
}


@transaction.atomic
def save_characteristic(*, characteristic: Characteristic, by: User) -> Characteristic:
    """Save it. Its unit and kind are fixed once a limit, a value or a U is stored in them."""
    require(by, Role.MANAGER)
    Laboratory.lock()
    stored = Characteristic.objects.select_for_update().filter(pk=characteristic.pk).first()
    characteristic.clean_fields()
    if stored and stored.is_in_use():
        _require_same_meaning(stored, characteristic)
    if characteristic.is_text:
        _require_no_figures(characteristic)
    others = Characteristic.objects.offered().exclude(pk=characteristic.pk)
    taken = {name_key(name) for name in others.values_list("name", flat=True)}
    if not characteristic.is_retired and name_key(characteristic.name) in taken:
        raise ValidationError({"name": _("There is already a characteristic of this name.")})
    return trail.save(characteristic, by=by)


def _require_same_meaning(stored: Characteristic, edited: Characteristic) -> None:
    text = _(
        "Limits or values are already recorded for it, and this would change what they mean. "
        "Mark it as no longer used, and add a new characteristic."
    )
    if changed := [n for n in ("kind", "unit") if getattr(stored, n) != getattr(edited, n)]:
        raise ValidationError(dict.fromkeys(changed, text))


def _require_no_figures(description: Characteristic) -> None:
    description.decimals, description.summary = 0, Summary.MEAN
    given = {"unit": description.unit, "uncertainty": description.uncertainty}
    if extra := [name for name, value in given.items() if value not in ("", None)]:
        raise ValidationError(dict.fromkeys(extra, _("A description has none. Leave it empty.")))


def measured_by(instrument: Instrument) -> list[Characteristic]:
    """The numbers that it may measure, for each of which it may have a stated U."""
    if instrument.is_auxiliary:
        return []
    numbers = Characteristic.objects.offered().filter(kind=CharacteristicKind.NUMBER)
    return [item for item in numbers if item.equipment_kind_id in (None, instrument.own_kind_id)]


def stated_for(instrument: Instrument) -> dict[int, StatedUncertainty]:
    """The instrument's stated uncertainties, by the id of the characteristic."""
    rows = StatedUncertainty.objects.filter(instrument=instrument)
    return {row.characteristic_id: row for row in rows}


@transaction.atomic
def state_uncertainties(
    *, instrument: Instrument, values: Mapping[Characteristic, float | None], by: User
) -> None:
    """Save the instrument's U's. None withdraws one; what `values` leaves out stays."""
    require(by, *KEEPERS)
    allowed, stored = measured_by(instrument.lock()), stated_for(instrument)
    for item, value in values.items():
        if item not in allowed:
            text = _("%(instrument)s does not measure “%(name)s”.")
            raise ValidationError(text % {"instrument": instrument, "name": item.name})
        row = stored.get(item.pk) or StatedUncertainty(characteristic=item, instrument=instrument)
        if row.uncertainty != value:
            row.uncertainty = value
            row.clean_fields()
            trail.save(row, by=by, parent=instrument)
