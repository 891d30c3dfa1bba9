"""The test methods of orders. One that has only typed values rests on no standard of colour."""

from collections.abc import Sequence

from django.db.models import Exists, OuterRef

from labsite.orders.models import Measurement, Order
from labsite.orders.summaries.naming import is_own, method_name
from labsite.specifications.models import Characteristic
from reports.formatting import joined


def _unmeasured(keys: set[int]) -> list[int]:
    measured = Measurement.objects.counted().filter(order=OuterRef("pk"))
    return list(Order.objects.filter(~Exists(measured), pk__in=keys).values_list("pk", flat=True))


def methods_of(orders: Sequence[Order]) -> dict[int, str]:
    """By the orders' keys: those that each has used, or that its specification asks for."""
    standards = {key: method_name(key) for key in {order.method for order in orders}}
    named = {order.pk: standards[order.method] for order in orders}
    if not (today := {item.key: item.test_method for item in Characteristic.objects.all()}):
        return named
    rows = Order.objects.filter(pk__in=list(named)).values_list(
        "pk", "calculation__summary__own", "specification__content__limits"
    )
    typed, in_doubt = {}, set()
    for pk, judged, limits in rows:
        limited = [limit["characteristic"] for limit in limits or ()]
        own = {key: today[key] for key in limited if is_own(key)}
        own |= {item["key"]: item["test_method"] for item in judged or ()}
        if own:
            typed[pk] = own.values()
            if all(map(is_own, limited)):
                in_doubt.add(pk)
    for pk in in_doubt and _unmeasured(in_doubt):
        named[pk] = ""
    return named | {pk: joined([named[pk], *methods]) for pk, methods in typed.items()}
