"""Taking an instrument out of service, and returning it."""

from datetime import date, timedelta

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import QuerySet
from django.utils.translation import gettext as _

from labsite import clock
from labsite.accounts.access import require
from labsite.accounts.models import STAFF, Role, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.inputs import stated
from labsite.equipment.models import Check, Instrument, Material, Outage


def _proofs_of_repair(failed: Check, day: date) -> QuerySet[Check]:
    """Good checks of the same kind since, on the same material while that may be used."""
    later = Check.objects.good().after(failed).filter(made_on__lte=day)
    later = later.filter(instrument=failed.instrument_id, kind=failed.kind)
    if Material.objects.usable_on(day).filter(pk=failed.material_id).exists():
        later = later.filter(material=failed.material_id)
    mode = {"geometry": failed.geometry, "specular": failed.specular}
    return later.filter(**{name: value for name, value in mode.items() if value})


def proofs_of_return(outage: Outage) -> QuerySet[Check]:
    if outage.cause is None or outage.returned_on is None:
        return Check.objects.none()
    return _proofs_of_repair(outage.cause, outage.returned_on)


def awaited_checks(instrument: Instrument) -> list[str]:
    """What must be passed before the instrument may return."""
    outages = Outage.objects.open().filter(instrument=instrument).select_related("cause__material")
    text = _("First repeat and pass the check: %(kind)s, on “%(material)s”.")
    awaited = [
        text % {"kind": outage.cause.get_kind_display(), "material": outage.cause.material}
        for outage in outages
        if outage.cause and not _proofs_of_repair(outage.cause, clock.today()).exists()
    ]
    return list(dict.fromkeys(awaited))


def was_used_today(instrument: Instrument) -> bool:
    """Whether the open outages put in doubt a measurement or a typed value of today."""
    records = (instrument.measurements.counted(), instrument.typed_values.counted())
    return any(_is_doubted_today(instrument, rows) for rows in records)


def _is_doubted_today(instrument: Instrument, counted: QuerySet) -> bool:
    measured = counted.filter(measured_on=clock.today()).exclude(order__state="cancelled")
    for outage in Outage.objects.open().filter(instrument=instrument):
        earlier_stand = outage.acceptance and outage.first_day == clock.today()
        doubted = measured.filter(created_at__gte=outage.recorded_at) if earlier_stand else measured
        if doubted.exists():
            return True
    return False


@transaction.atomic
def take_out(*, instrument: Instrument, first_day: date, reason: str, by: User) -> Outage:
    require(by, *STAFF)
    if Outage.objects.open().filter(instrument=instrument.lock()).exists():
        raise ValidationError(_("The instrument is out of service already."))
    if first_day > clock.today() + timedelta(days=1):
        raise ValidationError({"first_day": _("Give tomorrow at the latest.")})
    outage = Outage(instrument=instrument, first_day=first_day, reason=stated(reason))
    return trail.save(outage, by=by, parent=instrument, reason=reason)


@transaction.atomic
def return_to_service(*, instrument: Instrument, reason: str, today_counts: bool, by: User) -> None:
    """End the outages. `today_counts` vouches that nothing was measured today before now."""
    require(by, Role.MANAGER)
    outages = list(Outage.objects.open().filter(instrument=instrument.lock()))
    if not outages:
        raise ValidationError(_("The instrument is in service."))
    if awaited := awaited_checks(instrument):
        raise ValidationError(awaited)
    if today_counts and was_used_today(instrument):
        text = _(
            "Measurements of today are on record already. Exclude them first, or let "
            "the instrument serve from tomorrow."
        )
        raise ValidationError({"today_counts": text})
    for outage in outages:
        outage.returned_on, outage.return_day_counts = clock.today(), today_counts
        outage.remedy = stated(reason)
        trail.save(outage, by=by, parent=instrument, reason=reason)


@transaction.atomic
def accept_earlier_results(*, outage: Outage, reason: str, by: User) -> None:
    """Record that the fault spared what was measured since the last good check."""
    require(by, Role.MANAGER)
    if outage.cause_id is None or outage.acceptance or outage.void_reason:
        raise ValidationError(_("No results are in doubt here."))
    outage.acceptance = stated(reason)
    trail.save(outage, by=by, parent=outage.instrument, reason=reason)


@transaction.atomic
def void_outage(*, outage: Outage, reason: str, by: User) -> None:
    """Void a mistaken outage. One that a check caused falls only with that check."""
    require(by, Role.MANAGER)
    if outage.void_reason:
        raise ValidationError(_("This record is void already."))
    if outage.cause and not outage.cause.void_reason:
        raise ValidationError(_("A failed check caused this. Void the check, if it was a mistake."))
    outage.void_reason = stated(reason)
    trail.save(outage, by=by, action=Action.CANCELLED, parent=outage.instrument, reason=reason)
