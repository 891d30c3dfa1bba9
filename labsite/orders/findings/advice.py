"""What a signer should know, though it is neither printed nor a bar to signing."""

from typing import Any

from labsite.audit.models import Action, Event, key_of
from labsite.orders.models import Order
from labsite.orders.results.tables import SCATTER

MOST_LISTED = 20


def for_signer(order: Order) -> dict[str, Any]:
    results = order.evaluations.current()
    scattered = results.filter(result__details__spread__gt=SCATTER)
    is_paint = order.standard.subject == "paint"
    dropped = Event.objects.filter(
        parent=key_of(order), action__in=(Action.EXCLUDED, Action.CANCELLED)
    )
    return {
        "warned": results.filter(result__warning=True).count(),
        "scattered": scattered.values_list("sample_name", flat=True)[:MOST_LISTED]
        if is_paint
        else [],
        "dropped": dropped[:MOST_LISTED],
        "dropped_count": dropped.count(),
    }
