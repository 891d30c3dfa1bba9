"""The test methods of orders. One that has only typed values rests on no standard of colour."""

from collections.abc import Sequence

from django.db.models import Exists, OuterRef

from labsite.orders.models import Measurement, Order
from labsite.orders.summaries.naming import is_own, method_name
from labsite.specifications.models import Characteristic
from reports.formatting import joined


def methods_of(orders: Sequence[Order]) -> dict[int, str]:
    """By the orders' keys: those that each has used, or that its specification asks for."""
    standards = {key: method_name(key) for key in {order.method for order in orders}}
    named = {order.pk: standards[order.method] for order in orders}
    if not (today := {item.key: item.test_method for item in Characteristic.objects.all()}):
        return named
    rows = Order.objects.filter(pk__in=named).values_list(
        *("pk", "calculation__summary__own", "specification__content__limits"),
        Exists(Measurement.objects.counted().filter(order=OuterRef("pk"))),
    )
    for pk, judged, limits, is_measured in rows:
        limited = [limit["characteristic"] for limit in limits or ()]
        own = {key: today[key] for key in limited if is_own(key)}
        own |= {item["key"]: item["test_method"] for item in judged or ()}
        has_colour = is_measured or not own or not all(map(is_own, limited))
        named[pk] = joined([named[pk] * has_colour, *own.values()])
    return named
