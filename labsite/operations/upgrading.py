"""What an upgrade leaves to the running release."""

from django.db import transaction

from colorimetry.methods.results import CORE_VERSION
from labsite.orders.locks import locked
from labsite.orders.models import OPEN_STATES, Calculation
from labsite.orders.results.calculating import recalculate


def recalculate_open_orders() -> None:
    """Those whose results are of earlier rules, and so could not be signed."""
    outdated = Calculation.objects.exclude(core__in=("", CORE_VERSION))
    for order_id in outdated.filter(order__state__in=OPEN_STATES).values_list("order", flat=True):
        with transaction.atomic():
            if (order := locked(order_id)).is_open:
                recalculate(order)
