"""Making the summaries anew after an upgrade that changes what they hold."""

from django.db import transaction
from django.utils.translation import gettext as _

from labsite.dashboard.models import Tally
from labsite.dashboard.recounting import recount
from labsite.jobs.work import Subjects, work
from labsite.orders.locks import locked

# Few, so that new measurements do not wait long behind them.
ORDERS_AT_A_TIME = 20


@work("dashboard.recount")
def recount_orders(latest: int) -> None:
    """From the order with that key back to the first."""
    counted = Tally.objects.filter(order__lte=latest).values_list("order", flat=True).distinct()
    orders = list(counted.order_by("-order_id")[: ORDERS_AT_A_TIME + 1])
    for order_id in orders[:ORDERS_AT_A_TIME]:
        with transaction.atomic():
            recount(locked(order_id))
    if len(orders) > ORDERS_AT_A_TIME:
        with transaction.atomic():
            recount_orders.request(orders[-1])


@recount_orders.done_for
class _Orders(Subjects):
    def is_large(self, pk: int) -> bool:
        return True

    def describe(self, pk: int) -> tuple[str, str]:
        return _("Renewing the trends after an upgrade"), ""
