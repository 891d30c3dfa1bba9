"""The reference that an order has measured for itself."""

from collections.abc import Sequence
from dataclasses import replace

from django.core.exceptions import ValidationError

from colorimetry.methods import Specification
from colorimetry.methods.modes import by_specular
from colorimetry.readings import Reading
from labsite.orders.models import Measurement, Order
from labsite.specifications.models import Version
from labsite.specifications.references import mean_of


def by_mode(order: Order, points: list[Reading]) -> list[list[Reading]]:
    """The points of each specular mode that has any, the order's own mode first."""
    expected = order.standard.expects(order.rules_of(order.specification).conditions)
    return list(filter(None, by_specular(points, expected.get("specular", ""))))


def mean_reference(order: Order, points: list[Reading]) -> list[Reading]:
    """One mean for each mode. Raises `ValidationError` if the points cannot be averaged."""
    conditions = order.rules_of(order.specification).conditions
    expected, scatter = order.standard.expects(conditions), conditions.get("scatter")
    return [mean_of(own, expected, scatter) for own in by_mode(order, points)]


def measured_reference(order: Order) -> list[Reading]:
    """Its mean in each mode. Empty too if changed conditions have left its points with no mean."""
    points = sorted(Measurement.objects.counted_in(order).of_reference(), key=lambda m: m.place_key)
    try:
        return mean_reference(order, [item.reading for item in points]) if points else []
    except ValidationError:
        return []


def takes_measured(order: Order, version: Version | None) -> bool:
    """Whether the measured reference serves this version. Another specification keeps its own."""
    own = order.specification
    return version is None or (own is not None and version.specification_id == own.specification_id)


def rules_with(order: Order, version: Version | None, measured: Sequence[Reading]) -> Specification:
    rules = order.rules_of(version)
    if measured and takes_measured(order, version):
        rules = replace(rules, reference=measured[0], reference_points=())
        other = measured[1] if measured[1:] else None
        return replace(rules, other_reference=other, other_reference_points=())
    return rules
