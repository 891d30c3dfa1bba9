"""The work that an instrument's fault, or a late change of a record, may have touched."""

from datetime import date, timedelta
from typing import Any

from django.db.models import Q, QuerySet
from django.utils import timezone

from labsite.accounts.models import User
from labsite.equipment.models import Ambient, Budget, Outage
from labsite.orders.models import Measurement, Order, State
from labsite.orders.models.evaluation import UNAPPROVED
from labsite.orders.models.value import SOURCES
from labsite.orders.results.dependents import measured_with, resting_on
from reports.models import Protocol


def _touched(outage: Outage, field: str) -> Q:
    """For records whose `field` is the key of their order."""
    last_day = date.max
    if outage.returned_on:
        last_day = outage.returned_on - timedelta(days=int(outage.return_day_counts))
    # What an amendment excludes is still in the protocol that the customer holds.
    amended = ~Q(order__amendment_reason="") | Q(order__protocol__replaces__isnull=False)
    found = Q()
    for source in SOURCES:
        rows = measured_with(outage.instrument, source, (outage.doubted_from, last_day))
        found |= Q(**{f"{field}__in": (rows.counted() | rows.filter(amended)).values("order")})
    return found


def protocols(outage: Outage, user: User) -> QuerySet[Protocol]:
    """Those whose samples, reference or room the instrument measured from its last good check
    until its return.
    """
    return Protocol.objects.visible_to(user).filter(_touched(outage, "order_id"))


def unissued_orders(outage: Outage, user: User) -> QuerySet[Order]:
    orders = Order.objects.visible_to(user).filter(_touched(outage, "pk"))
    return orders.filter(state__in=UNAPPROVED).select_related("customer").order_by("-pk")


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
    found = Q()
    for source in SOURCES:
        rows: Any = resting_on(record, source)
        found |= Q(order_id__in=rows.counted().values("order"))
    return Protocol.objects.visible_to(user).in_force().filter(found)
