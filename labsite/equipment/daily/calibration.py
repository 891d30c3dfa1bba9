"""The day's setting of zero and white: ГОСТ Р 71216, 7.7."""

from collections.abc import Collection
from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from labsite.accounts.access import require
from labsite.accounts.models import TESTERS, User
from labsite.audit import trail
from labsite.audit.models import Action
from labsite.equipment.inputs import require_past, stated
from labsite.equipment.models import Calibration, Instrument


def uncalibrated(instrument: Instrument, days: Collection[date]) -> list[date]:
    if not instrument.needs_calibration:
        return []
    done = Calibration.objects.standing().filter(instrument=instrument, day__in=days)
    return sorted(set(days) - set(done.values_list("day", flat=True)))


@transaction.atomic
def record_calibration(*, instrument: Instrument, days: Collection[date], by: User) -> None:
    """Record the calibration on each of these days that needs one and has none."""
    require(by, *TESTERS)
    for day in uncalibrated(instrument.lock(), days):
        require_past(day, "day")
        made = Calibration(instrument=instrument, day=day, recorded_by=by)
        trail.save(made, by=by, parent=instrument)


@transaction.atomic
def void_calibration(*, calibration: Calibration, reason: str, by: User) -> None:
    require(by, *TESTERS)
    if calibration.void_reason:
        raise ValidationError(_("This record is void already."))
    calibration.void_reason = stated(reason)
    parent = calibration.instrument
    trail.save(calibration, by=by, action=Action.REVOKED, parent=parent, reason=reason)
