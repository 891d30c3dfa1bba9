"""Reading an order's stored results."""

from django.db.models import Max, QuerySet

from colorimetry.methods.results import Outcome
from labsite.orders.models import Calculation, Evaluation, Order, State
from labsite.orders.results.summary import Summary, summarise

LAPSED = (State.WITHDRAWN, State.CANCELLED)


def shown_evaluations(order: Order) -> QuerySet[Evaluation]:
    """Those that count; or, once the order is withdrawn or cancelled, those that last did."""
    if order.state not in LAPSED:
        return order.evaluations.current()
    kept = order.evaluations.filter(sample__is_excluded=False)
    return order.evaluations.filter(
        pk__in=kept.values("sample").annotate(last=Max("pk")).values("last")
    )


def stored_outcome(order: Order) -> Outcome:
    calculation = Calculation.objects.get(order=order)
    results = order.evaluations.current().order_by("sample__number")
    return {
        "core": calculation.core,
        "verdict": calculation.verdict,
        "samples": list(results.values_list("result", flat=True)),
        "lots": calculation.lots,
        "deviations": calculation.deviations,
    }


def summary_of(order: Order, calculation: Calculation) -> Summary:
    """The first release stored none."""
    if calculation.summary:
        return calculation.summary
    if not calculation.done:
        return summarise(order.standard, [])
    rows = shown_evaluations(order).order_by("sample__number")
    judged = [(str(pk or ""), result) for pk, result in rows.values_list("specification", "result")]
    return summarise(order.standard, judged)
