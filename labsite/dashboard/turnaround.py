"""Calendar days from the receipt of samples to the issue of their first protocol."""

from dataclasses import dataclass
from datetime import timedelta

from django.db.models import Count, QuerySet

from labsite import clock
from labsite.dashboard.filters import BY_PERSON_OR_INSTRUMENT, Filters
from labsite.dashboard.models import Tally
from labsite.orders.models import Order, State

BANDS = ((0, 1), (2, 3), (4, 7), (8, 14), (15, None))


def issued_orders(filters: Filters) -> QuerySet:
    """The orders that fit the filters, and were first issued within their period."""
    orders: QuerySet = Order.objects.visible_to(filters.user).filter(days_taken__isnull=False)
    orders = filters.narrow(
        orders.exclude(state=State.WITHDRAWN), ("customer", "product", "method", "purpose")
    )
    wanted = filters.wanted
    if any(name in wanted for name in BY_PERSON_OR_INSTRUMENT):
        tallies = filters.narrow(Tally.objects.all(), BY_PERSON_OR_INSTRUMENT)
        orders = orders.filter(pk__in=tallies.values("order"))
    if "since" in wanted:
        orders = orders.filter(issued_at__gte=clock.midnight(wanted["since"]))
    if "until" in wanted:
        orders = orders.filter(issued_at__lt=clock.midnight(wanted["until"] + timedelta(days=1)))
    return orders


@dataclass(frozen=True)
class Turnaround:
    orders_by_days: dict[int, int]

    @classmethod
    def of(cls, orders: QuerySet) -> "Turnaround":
        return cls(dict(sorted(orders.values_list("days_taken").annotate(count=Count("*")))))

    def count(self, least: int = 0, most: int | None = None) -> int:
        return sum(
            count
            for days, count in self.orders_by_days.items()
            if least <= days and (most is None or days <= most)
        )

    def days_for(self, percent: int) -> int | None:
        """The fewest days within which at least that share of the orders was issued."""
        needed, reached = percent * self.count(), 0
        for days, count in self.orders_by_days.items():
            reached += 100 * count
            if reached >= needed:
                return days
        return None
