"""The work that an instrument's fault, or a late change of a record, may have touched."""

from datetime import date, timedelta

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from labsite.accounts.models import User
from labsite.equipment.models import Ambient, Budget, Outage
from labsite.orders.models import Measurement, Order, State
from labsite.specifications.models import Version
from reports.models import Protocol


def _order_ids(outage: Outage) -> QuerySet:
    instrument, last_day = outage.instrument, date.max
    if outage.returned_on:
        last_day = outage.returned_on - timedelta(days=int(outage.return_day_counts))
    days = outage.doubted_from, last_day
    if instrument.is_auxiliary:
        read = instrument.ambient_days.filter(
            room=OuterRef("order__room"), day=OuterRef("measured_on")
        )
        touched = Measurement.objects.filter(Exists(read), measured_on__range=days)
    else:
        references = Version.objects.filter(
            reference_measured_with=instrument, reference_measured_on__range=days
        )
        touched = Measurement.objects.filter(
            Q(instrument=instrument, measured_on__range=days)
            | Q(sample__specification__in=references)
        )
    # What an amendment excludes is still in the protocol that the customer holds.
    amended = ~Q(order__amendment_reason="") | Q(order__protocol__replaces__isnull=False)
    return (touched.counted() | touched.filter(amended)).values("order")


def protocols(outage: Outage, user: User) -> QuerySet[Protocol]:
    """Those whose samples, reference or room the instrument measured from its last good check
    until its return.
    """
    return Protocol.objects.visible_to(user).filter(order_id__in=_order_ids(outage))


def unissued_orders(outage: Outage, user: User) -> QuerySet[Order]:
    orders = Order.objects.visible_to(user).filter(pk__in=_order_ids(outage))
    unissued = (State.IN_WORK, State.RETURNED, State.SUBMITTED)
    return orders.filter(state__in=unissued).select_related("customer").order_by("-pk")


def issued_before(budget: Budget, user: User) -> QuerySet[Protocol]:
    """Those in force that were measured on this version's days, and signed before it was known."""
    measured = Measurement.objects.counted().filter(
        instrument=budget.instrument_id, measured_on__gte=budget.valid_from
    )
    later = (
        budget.instrument.budgets.filter(number__gt=budget.number).order_by("valid_from").first()
    )
    if later:
        measured = measured.filter(measured_on__lt=later.valid_from)
    measured = measured.exclude(
        order__state=State.ISSUED, order__submitted_at__gt=budget.created_at
    )
    in_force = Protocol.objects.visible_to(user).in_force()
    return in_force.filter(
        order_id__in=measured.values("order"), issued_on__lte=timezone.localdate(budget.created_at)
    )


def issued_with(record: Ambient, user: User) -> QuerySet[Protocol]:
    """Those in force that were measured in this room on this day."""
    measured = Measurement.objects.counted().filter(
        order__room=record.room_id, measured_on=record.day
    )
    return (
        Protocol.objects.visible_to(user).in_force().filter(order_id__in=measured.values("order"))
    )
