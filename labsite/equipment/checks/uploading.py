"""Uploading a check, and taking back a mistaken one."""

from collections.abc import Sequence
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, Role, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.inputs import File, require_past, stated
from labsite.equipment.models import (
    Check,
    CheckFile,
    CheckKind,
    CheckState,
    Instrument,
    InstrumentKind,
    Material,
    MaterialKind,
    Outage,
)
from labsite.equipment.models.check import checks_of
from labsite.equipment.models.material import Quantity
from labsite.equipment.records import service
from labsite.equipment.tasks import judge_check
from reports.files import store

KIND_OF_CHECK: dict[str, CheckKind] = {
    MaterialKind.TILE: CheckKind.REPEATABILITY,
    MaterialKind.TABLET: CheckKind.REPEATABILITY,
    MaterialKind.GREYS: CheckKind.LINEARITY,
    MaterialKind.LINES: CheckKind.WAVELENGTH,
    MaterialKind.BLACK: CheckKind.GLOSS_TRAP,
}


def suits(material: Material, instrument: Instrument) -> bool:
    if instrument.kind == InstrumentKind.SPECTRORADIOMETER:
        return material.quantity == Quantity.EMISSION
    return KIND_OF_CHECK[material.kind] in checks_of(instrument)


def _require_usable(material: Material | None, day: date, field: str) -> None:
    if material and not Material.objects.usable_on(day).filter(pk=material.pk).exists():
        text = _("“%(material)s” was expired, not yet valid or written off on %(day)s.")
        raise ValidationError({field: text % {"material": material, "day": f"{day:%d.%m.%Y}"}})


def _require_unused(files: Sequence[CheckFile], material: Material) -> None:
    """Refuse a file that has served: last month's good one would clear the instrument today."""
    names = {item.file for item in files}
    if len(names) < len(files):
        raise ValidationError({"files": _("Two of the files are the same.")})
    counting = Check.objects.filter(material=material, void_reason="")
    used = counting.exclude(state=CheckState.UNJUDGED).filter(files__file__in=names).first()
    if used:
        text = _("This file has served already, in the check %(check)s.")
        raise ValidationError({"files": text % {"check": used}})


def _start(check: Check, files: Sequence[CheckFile], by: User) -> Check:
    _require_unused(files, check.material)
    if not check.has_mode:
        check.specular = ""
    check.save()
    for item in files:
        item.of_check = check
    CheckFile.objects.bulk_create(files)
    trail.log(Action.UPLOADED, check, by=by, parent=check.instrument, reason=check.restart_reason)
    judge_check.request(check.pk)
    return check


@transaction.atomic
def upload_check(
    *,
    instrument: Instrument,
    material: Material,
    files: Sequence[File],
    by: User,
    made_on: date | None = None,
    tablet: Material | None = None,
    geometry: str = "",
    specular: str = "",
    quantity: str = "",
    scale: str = "",
    restart_reason: str = "",
) -> Check:
    """Store a check for a worker to judge. The material decides its kind."""
    require(by, *((Role.MANAGER,) if restart_reason else TESTERS))
    instrument, made_on = instrument.lock(), made_on or clock.today()
    if instrument.is_retired:
        raise ValidationError(_("The instrument is written off."))
    if not files:
        raise ValidationError({"files": _("Choose at least one file.")})
    require_past(made_on, "made_on")
    if not suits(material, instrument):
        raise ValidationError(
            {"material": _("This material does not suit this kind of instrument.")}
        )
    _require_usable(material, made_on, "material")
    _require_usable(tablet, made_on, "tablet")
    kind = KIND_OF_CHECK[material.kind]
    check = Check(
        instrument=instrument,
        kind=kind,
        material=material,
        tablet=tablet,
        made_on=made_on,
        operator=by,
        geometry=geometry or next(iter(instrument.geometries), ""),
        specular=specular,
        quantity=quantity,
        scale=scale,
        restart_reason=restart_reason if kind == CheckKind.REPEATABILITY else "",
    )
    return _start(check, [CheckFile(name=name, file=store(data)) for name, data in files], by)


@transaction.atomic
def void_check(*, check: Check, reason: str, by: User) -> None:
    check.instrument.lock()
    check.refresh_from_db()
    require(by, *((Role.MANAGER,) if check.is_decisive else TESTERS))
    if check.void_reason:
        raise ValidationError(_("This record is void already."))
    outages = list(
        Outage.objects.standing().filter(instrument=check.instrument_id).exclude(cause=None)
    )
    proved = [
        item for item in outages if service.proofs_of_return(item).filter(pk=check.pk).exists()
    ]
    bounded = [item for item in outages if item.acceptance and item.last_good_check == check]

    check.change(void_reason=stated(reason))
    trail.log(Action.CANCELLED, check, by=by, parent=check.instrument, reason=reason)
    for outage in outages:
        if outage.cause_id == check.pk:
            outage.cause = check
            service.void_outage(outage=outage, reason=reason, by=by)
    # Neither a return to service nor an acceptance of results outlives the check it rested on.
    for outage in {*proved, *bounded}:
        if outage in proved and not service.proofs_of_return(outage).exists():
            outage.returned_on, outage.return_day_counts, outage.remedy = None, False, ""
        if outage in bounded:
            outage.acceptance = ""
        trail.save(outage, by=by, parent=check.instrument, reason=reason)


@transaction.atomic
def read_again(
    *, check: Check, quantity: str, scale: str, specular: str, reason: str, by: User
) -> Check:
    """Void the check, and judge its files anew with what they leave unsaid now stated."""
    void_check(check=check, reason=reason, by=by)
    kept = ("instrument", "kind", "material", "tablet", "made_on", "operator", "geometry")
    again = Check(
        **{name: getattr(check, name) for name in kept},
        quantity=quantity,
        scale=scale,
        specular=specular,
        restart_reason=check.restart_reason,
    )
    files = [CheckFile(name=item.name, file=item.file) for item in check.files.all()]
    return _start(again, files, by)
