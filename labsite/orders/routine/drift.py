"""Which figures of an order's latest batches drift."""

from colorimetry.drift import LEAST_BATCHES, MOST_BATCHES
from labsite.orders.models import Calculation, Evaluation
from labsite.orders.summaries.batches import batches_of
from labsite.orders.summaries.drift import directions_in


def drifting(calculation: Calculation) -> dict[str, str]:
    """Each figure's direction, "up" or "down". Figures are named as in `summaries.naming`."""
    if calculation.sample_count < LEAST_BATCHES:
        return {}
    current = Evaluation.objects.filter(order=calculation.pk).current()
    latest = current.order_by("-tested_on", "-sample_id").values_list("pk", flat=True)
    rows = Evaluation.objects.filter(pk__in=list(latest[:MOST_BATCHES]))
    return directions_in(batches_of(rows, calculation.lots, is_log=True))
