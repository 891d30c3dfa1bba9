"""Keeping the register: instruments, their verifications, and reference materials."""

from datetime import date, timedelta
from itertools import pairwise

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from colorimetry import formats
from colorimetry.checks.linearity import darkest_first
from colorimetry.checks.wavelength import REACH_NM
from labsite.accounts.access import require
from labsite.accounts.models import STAFF, Laboratory, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.inputs import File, require_in_order, require_past, stated
from labsite.equipment.models import (
    KEEPERS,
    EquipmentKind,
    Instrument,
    InstrumentKind,
    Material,
    MaterialKind,
    Verification,
)
from labsite.equipment.models.material import Quantity
from labsite.equipment.records.budgets import fits
from labsite.ui.forms import worded_refusals
from labsite.ui.search import name_key
from reports.files import store

# ГОСТ Р 71216, 7.5.2.3.
TABLET_LIFE = timedelta(weeks=1)

_QUANTITIES: dict[str, tuple[str, ...]] = {
    MaterialKind.TILE: (Quantity.REFLECTANCE, Quantity.TRANSMITTANCE),
    MaterialKind.GREYS: (Quantity.REFLECTANCE, Quantity.TRANSMITTANCE),
    MaterialKind.TABLET: (Quantity.REFLECTANCE,),
    MaterialKind.BLACK: (Quantity.REFLECTANCE,),
    MaterialKind.LINES: tuple(Quantity),
}


@transaction.atomic
def save_kind(*, kind: EquipmentKind, by: User) -> EquipmentKind:
    require(by, *KEEPERS)
    kind.clean_fields()
    Laboratory.lock()
    others = EquipmentKind.objects.exclude(pk=kind.pk).values_list("name", flat=True)
    if name_key(kind.name) in {name_key(str(name)) for name in (*others, *InstrumentKind.labels)}:
        raise ValidationError({"name": _("There is already a kind of this name.")})
    papers = Verification.objects.standing().filter(instrument__kind=InstrumentKind.OTHER)
    if kind.pk and papers.filter(
        instrument__own_kind=kind, instrument__own_kind__is_attested=not kind.is_attested
    ):
        raise ValidationError({"is_attested": _papers_would_change()})
    return trail.save(kind, by=by)


def _papers_would_change() -> str:
    return _(
        "A verification that is entered cannot become an attestation, nor the reverse. "
        "Annul it first."
    )


def _require_own_kind(instrument: Instrument) -> None:
    if instrument.kind == InstrumentKind.OTHER and not instrument.own_kind:
        raise ValidationError({"own_kind": _("Choose the kind of equipment.")})
    if instrument.is_auxiliary and instrument.own_kind:
        raise ValidationError({"own_kind": _("An auxiliary instrument has no other kind.")})
    stored = Instrument.objects.filter(pk=instrument.pk).first()
    is_switched = stored and stored.is_attested != instrument.is_attested
    if is_switched and Verification.objects.standing().filter(instrument=instrument):
        raise ValidationError({"own_kind": _papers_would_change()})


@transaction.atomic
def save_instrument(*, instrument: Instrument, by: User) -> Instrument:
    require(by, *KEEPERS)
    _require_own_kind(instrument)
    start, end = instrument.wavelength_from, instrument.wavelength_to
    if (start is None) != (end is None) or (start and end and start >= end):
        text = _("Give both ends of the range, the shorter wavelength first.")
        raise ValidationError({"wavelength_to": text})
    latest = instrument.budgets.first() if instrument.pk else None
    if latest and not fits(latest, instrument):
        text = _(
            "Its uncertainty budget is for another kind. First enter a version with a stated U."
        )
        raise ValidationError({"kind": text})
    twins = Instrument.objects.filter(
        maker=instrument.maker, model=instrument.model, serial=instrument.serial
    )
    if twins.exclude(pk=instrument.pk).exists():
        raise ValidationError({"serial": _("This instrument is in the register already.")})
    return trail.save(instrument, by=by)


def _require_single(verification: Verification) -> None:
    """Refuse a double, which would stay in force when the first is annulled."""
    others = verification.instrument.verifications.standing().exclude(pk=verification.pk)
    numbers = others.filter(valid_from=verification.valid_from).values_list("number", flat=True)
    if name_key(verification.number) in map(name_key, numbers):
        raise ValidationError({"number": _("This verification is entered already.")})


@transaction.atomic
def save_verification(
    *, verification: Verification, by: User, scan: File | None = None, reason: str = ""
) -> Verification:
    """Save a verification. Taking days from it needs a reason: protocols may rest on them."""
    require(by, *KEEPERS)
    if verification.annulment_reason:
        raise ValidationError(_("This verification is annulled."))
    require_in_order(verification.valid_from, verification.valid_until)
    if scan and verification.scan:
        raise ValidationError(
            _("A scan is never replaced. Annul the verification and enter it again.")
        )
    stored = Verification.objects.filter(pk=verification.pk).first()
    has_new_day = not stored or stored.valid_from != verification.valid_from
    if has_new_day:
        require_past(verification.valid_from, "valid_from")
    if has_new_day or (stored and stored.number != verification.number):
        _require_single(verification)
    kept = stored and all(map(verification.covers, (stored.valid_from, stored.valid_until)))
    if stored and not kept and not reason.strip():
        text = _("The verification would cover fewer days. Give the reason.")
        raise ValidationError({"reason": text})
    if scan:
        verification.scan, verification.scan_name = store(scan.data), scan.name
    return trail.save(verification, by=by, parent=verification.instrument, reason=reason.strip())


@transaction.atomic
def annul_verification(*, verification: Verification, reason: str, by: User) -> None:
    require(by, *KEEPERS)
    if verification.annulment_reason:
        raise ValidationError(_("This verification is annulled."))
    verification.annulment_reason = stated(reason)
    trail.save(
        verification, by=by, action=Action.REVOKED, parent=verification.instrument, reason=reason
    )


def _take_spectra(material: Material, file: File, scale: str) -> None:
    with worded_refusals():
        parsed = formats.read(
            file.data, name=file.name, scale=scale or None, expected=material.quantity
        )
        greys = darkest_first(parsed.readings, material.quantity)
    material.spectra = [grey.to_json() for grey in greys]
    material.spectra_file, material.spectra_name = store(file.data), file.name


def _require_known_values(material: Material) -> None:
    if material.kind == MaterialKind.GREYS and not material.spectra:
        raise ValidationError({"file": _("A set of greys needs its certified spectra.")})
    if material.kind != MaterialKind.LINES:
        return
    gaps = [later - earlier for earlier, later in pairwise(sorted(material.lines))]
    if not material.lines or any(gap < 2 * REACH_NM for gap in gaps):
        text = _("Give at least one line, and none within %(gap)d nm of another.")
        raise ValidationError({"lines": text % {"gap": 2 * REACH_NM}})


@transaction.atomic
def save_material(
    *, material: Material, by: User, spectra: File | None = None, scale: str = ""
) -> Material:
    """Save a material. `spectra` is the certificate of a set of greys, in any known format."""
    require(by, *KEEPERS)
    if material.quantity not in _QUANTITIES[material.kind]:
        raise ValidationError({"quantity": _("A material of this kind is not measured so.")})
    require_in_order(material.valid_from, material.valid_until)
    is_tablet = material.kind == MaterialKind.TABLET
    if is_tablet and material.valid_until > material.valid_from + TABLET_LIFE:
        raise ValidationError({"valid_until": _("A tablet lasts one week at most.")})
    if spectra:
        _take_spectra(material, spectra, scale)
    _require_known_values(material)
    return trail.save(material, by=by)


@transaction.atomic
def register_tablet(*, name: str, lot: str, pressed_on: date, by: User) -> Material:
    require(by, *STAFF)
    require_past(pressed_on, "pressed_on")
    tablet = Material(
        kind=MaterialKind.TABLET,
        name=name,
        certificate=lot,
        valid_from=pressed_on,
        valid_until=pressed_on + TABLET_LIFE,
    )
    return trail.save(tablet, by=by)
