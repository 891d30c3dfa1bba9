"""The references nearest to a colour, by ΔE00 under D65/10°."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from django.db.models import QuerySet

from colorimetry import delta_e_2000
from labsite.specifications.models import Specification, Version


@dataclass(frozen=True)
class Match:
    specification: Specification
    distance: float
    difference: list[float]


def matches(rows: QuerySet, lab: Sequence[float], most: int) -> list[Match]:
    known = rows.filter(current__reference_lab__isnull=False).order_by("pk")
    pairs = list(known.values_list("pk", "current__reference_lab"))
    if not pairs:
        return []
    references, sample = np.array([reference for _pk, reference in pairs]), np.array(lab)
    distances = delta_e_2000(references, sample)
    nearest = np.argsort(distances, kind="stable")[:most]
    found = rows.in_bulk([pairs[row][0] for row in nearest])
    return [
        Match(found[pairs[row][0]], float(distances[row]), (sample - references[row]).tolist())
        for row in nearest
        if pairs[row][0] in found
    ]


def nearest_to(lab: Sequence[float], *, customer_id: int, method: str) -> Match | None:
    """Of the specifications that an order of this customer and method may take."""
    offered = Specification.objects.filter(current__in=Version.objects.offered(customer_id, method))
    return next(iter(matches(offered, lab, 1)), None)
