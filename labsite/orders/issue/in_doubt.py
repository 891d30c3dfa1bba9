"""The work that an instrument's fault may have touched."""

from datetime import timedelta

from django.db.models import Q, QuerySet

from labsite.accounts.models import User
from labsite.equipment.models import Outage
from labsite.orders.models import Measurement, Order, State
from reports.models import Protocol


def _order_ids(outage: Outage) -> QuerySet:
    # What an amendment excludes is still in the protocol that the customer holds.
    amended = ~Q(order__amendment_reason="") | Q(order__protocol__replaces__isnull=False)
    since = Measurement.objects.filter(
        instrument=outage.instrument_id, measured_on__gte=outage.doubted_from
    )
    measurements = since.counted() | since.filter(amended)
    if outage.returned_on:
        last_day = outage.returned_on - timedelta(days=int(outage.return_day_counts))
        measurements = measurements.filter(measured_on__lte=last_day)
    return measurements.values("order")


def protocols(outage: Outage, user: User) -> QuerySet[Protocol]:
    """Those measured on the instrument from its last good check until its return."""
    return Protocol.objects.visible_to(user).filter(order_id__in=_order_ids(outage))


def unissued_orders(outage: Outage, user: User) -> QuerySet[Order]:
    orders = Order.objects.visible_to(user).filter(pk__in=_order_ids(outage))
    unissued = (State.IN_WORK, State.RETURNED, State.SUBMITTED)
    return orders.filter(state__in=unissued).select_related("customer").order_by("-pk")
