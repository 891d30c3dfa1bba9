"""The reference that an order has measured for itself."""

from dataclasses import replace

from django.core.exceptions import ValidationError

from colorimetry.methods import Specification
from colorimetry.readings import Reading
from labsite.orders.models import Measurement, Order
from labsite.specifications.models import Version
from labsite.specifications.references import mean_of


def mean_reference(order: Order, points: list[Reading]) -> Reading:
    """Raises `ValidationError` if the points cannot be averaged."""
    conditions = order.rules_of(order.specification).conditions
    return mean_of(points, order.standard.expects(conditions), conditions.get("scatter"))


def measured_reference(order: Order) -> Reading | None:
    """None too if a change of the conditions has left its points with no mean."""
    points = sorted(Measurement.objects.counted_in(order).of_reference(), key=lambda m: m.place_key)
    try:
        return mean_reference(order, [item.reading for item in points]) if points else None
    except ValidationError:
        return None


def takes_measured(order: Order, version: Version | None) -> bool:
    """A sample under another specification is of another colour, and keeps that reference."""
    own = order.specification
    return version is None or (own is not None and version.specification_id == own.specification_id)


def rules_with(order: Order, version: Version | None, measured: Reading | None) -> Specification:
    rules = order.rules_of(version)
    if measured and takes_measured(order, version):
        return replace(rules, reference=measured, reference_points=())
    return rules
