"""The orders that rest on a record of the equipment, which itself knows no order.

Saving such a record queues their calculation, in the transaction that saves it.
"""

from datetime import date
from typing import Any

from django.db import transaction
from django.db.models import Exists, Model, OuterRef, Q, QuerySet

from labsite.equipment.models import (
    Ambient,
    Budget,
    Calibration,
    Check,
    Instrument,
    Room,
    Verification,
)
from labsite.orders.models import Calculation, Measurement
from labsite.orders.models.evaluation import UNAPPROVED
from labsite.orders.results.calculating import recalculate
from labsite.orders.results.circumstances import Circumstances
from labsite.specifications.models import Version

WATCHED = (Instrument, Budget, Verification, Check, Ambient)
Days = tuple[date, date]
EVER = (date.min, date.max)


def measured_with(instrument: Instrument, days: Days = EVER) -> QuerySet[Measurement]:
    """Those that it made on these days, or whose room or stored reference it measured then."""
    if instrument.is_auxiliary:
        read = instrument.ambient_days.filter(
            room=OuterRef("order__room"), day=OuterRef("measured_on")
        )
        return Measurement.objects.filter(Exists(read), measured_on__range=days)
    references = Version.objects.filter(
        reference_measured_with=instrument, reference_measured_on__range=days
    )
    return Measurement.objects.filter(
        Q(instrument=instrument, measured_on__range=days) | Q(sample__specification__in=references)
    )


def resting_on(record: Model) -> QuerySet[Measurement]:
    """The measurements that rest on a record, whether or not they count now."""
    match record:
        case Instrument():
            return measured_with(record)
        case Verification():
            return measured_with(record.instrument, (record.valid_from, record.valid_until))
        case Budget():
            return measured_with(record.instrument, (record.valid_from, date.max))
        case Check():
            return measured_with(record.instrument, (record.made_on, record.covers_until))
        case Calibration():
            return Measurement.objects.filter(instrument=record.instrument, measured_on=record.day)
        case Ambient():
            return Measurement.objects.filter(order__room=record.room_id, measured_on=record.day)
        case Room():
            return Measurement.objects.filter(order__room=record)
    raise TypeError(f"No measurement rests on a {type(record).__name__}")


@transaction.atomic
def on_record_saved(instance: Model, raw: bool, **signal: Any) -> None:
    """It locks calculations and no orders: a step on an order may be waiting for the instrument."""
    if raw:
        return
    used = resting_on(instance).filter(order=OuterRef("order"))
    touched = Calculation.objects.filter(Exists(used), order__state__in=UNAPPROVED)
    touched = touched.select_related("order").defer("summary", "lots").order_by("pk")
    for stored in touched.select_for_update(of=["self"], no_key=True):
        # One that is running may have read the record as it was.
        is_behind = stored.done != stored.wanted
        if is_behind or Circumstances(stored.order).have_changed(stored) != stored.is_overtaken:
            recalculate(stored.order)
