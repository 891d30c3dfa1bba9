"""The orders that rest on a characteristic or a record of the equipment, which know no order.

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
from labsite.orders.models import Calculation, Measurement, Sample, TypedValue
from labsite.orders.models.evaluation import UNAPPROVED
from labsite.orders.models.value import SOURCES, Source
from labsite.orders.results.calculating import recalculate
from labsite.orders.results.circumstances import Circumstances
from labsite.specifications.models import Characteristic, StatedUncertainty, Version

WATCHED = (Instrument, Budget, Verification, Check, Ambient, Characteristic, StatedUncertainty)
Days = tuple[date, date]
EVER = (date.min, date.max)


def measured_with(instrument: Instrument, source: Source, days: Days = EVER) -> Any:
    """Those that it made on these days, or whose room or stored reference it measured then."""
    if instrument.is_auxiliary:
        read = instrument.ambient_days.filter(
            room=OuterRef("order__room"), day=OuterRef("measured_on")
        )
        return source.objects.filter(Exists(read), measured_on__range=days)
    if source is TypedValue:
        return source.objects.filter(instrument=instrument, measured_on__range=days)
    references = Version.objects.filter(
        reference_measured_with=instrument, reference_measured_on__range=days
    )
    return Measurement.objects.filter(
        Q(instrument=instrument, measured_on__range=days) | Q(sample__specification__in=references)
    )


def resting_on(record: Model, source: Source) -> QuerySet:
    """The measurements or the typed values that rest on a record, counting now or not."""
    match record:
        case Instrument():
            return measured_with(record, source)
        case Verification():
            return measured_with(record.instrument, source, (record.valid_from, record.valid_until))
        case Budget() | Check() | Calibration() if source is TypedValue:
            return source.objects.none()
        case Budget():
            return measured_with(record.instrument, source, (record.valid_from, date.max))
        case Check():
            return measured_with(record.instrument, source, (record.made_on, record.covers_until))
        case Calibration():
            return Measurement.objects.filter(instrument=record.instrument, measured_on=record.day)
        case Ambient():
            return source.objects.filter(order__room=record.room_id, measured_on=record.day)
        case Room():
            return source.objects.filter(order__room=record)
    raise TypeError(f"No measurement rests on a {type(record).__name__}")


def _users_of(record: Model) -> list[QuerySet]:
    """Rows of the orders whose results may depend on it."""
    if isinstance(record, StatedUncertainty):
        record = record.characteristic
    if isinstance(record, Characteristic):
        limited = Sample.objects.filter(specification__characteristics=record)
        return [limited, TypedValue.objects.filter(characteristic=record)]
    return [resting_on(record, source) for source in SOURCES]


@transaction.atomic
def on_record_saved(instance: Model, raw: bool, **signal: Any) -> None:
    """Queue the orders that it touches. It locks none: a step may be waiting for the record."""
    if raw:
        return
    used = (Exists(rows.filter(order=OuterRef("order"))) for rows in _users_of(instance))
    touched = Calculation.objects.filter(Q(*used, _connector=Q.OR), order__state__in=UNAPPROVED)
    touched = touched.select_related("order").defer("summary", "lots").order_by("pk")
    for stored in touched.select_for_update(of=["self"], no_key=True):
        # One that is running may have read the record as it was.
        is_behind = not stored.is_settled
        if is_behind or Circumstances(stored.order).have_changed(stored) != stored.is_overtaken:
            recalculate(stored.order)
