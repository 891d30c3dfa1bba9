"""Reading an order's stored results."""

from django.db.models import Max, QuerySet

from colorimetry.methods import Method, OwnCharacteristic, method_of
from colorimetry.methods.results import CORE_VERSIONS, Outcome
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


def judged_by(order: Order) -> Method:
    """The method as it made the stored results: a figure is shown to the digit that was judged."""
    core = order.calculation.core
    method = method_of(order.method, core) if core in CORE_VERSIONS else order.standard
    return method.knowing(own_as_judged(order))


def own_as_judged(order: Order) -> list[OwnCharacteristic]:
    """The laboratory's characteristics as they stood for the stored results."""
    return [OwnCharacteristic(**own) for own in order.calculation.summary.get("own", ())]


def stored_outcome(order: Order) -> Outcome:
    calculation = Calculation.objects.get(order=order)
    results = order.evaluations.current().order_by("sample__number")
    outcome: Outcome = {
        "core": calculation.core,
        "verdict": calculation.verdict,
        "samples": list(results.values_list("result", flat=True)),
        "lots": calculation.lots,
        "deviations": calculation.deviations,
    }
    if calculation.is_under_way:
        outcome["under_way"] = True
    return outcome


def summary_of(order: Order, calculation: Calculation) -> Summary:
    """The stored summary, or one made now: the first release stored none."""
    if calculation.summary:
        return calculation.summary
    if not calculation.done:
        return summarise(order.standard, [])
    rows = shown_evaluations(order).order_by("sample__number")
    judged = [(str(pk or ""), result) for pk, result in rows.values_list("specification", "result")]
    return summarise(order.standard, judged)
