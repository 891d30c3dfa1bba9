"""How far the sheet's readings are from their references, before any of them counts."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from colorimetry.differences import lab_differences
from colorimetry.objects import plain
from labsite.orders.intake import proposing
from labsite.orders.intake.sheet import Line, Sheet
from labsite.orders.results.reference import takes_measured
from labsite.specifications.models import Version

DIFFERENCES = ("dL", "da", "db", "dE76")


def differences(sheet: Sheet, lines: Sequence[Line]) -> dict[str, list[float]]:
    """By a line's key, as measured. A reference that is ticked on the sheet serves at once."""
    order = sheet.order
    if not order.standard.uses_reference:
        return {}
    admission, known = sheet.admission, sheet.registered
    ticked = [line.row.get("look") for line in sheet.taken if line.row.get("is_reference")]
    new = np.array([look for look in ticked if look]).mean(axis=0) if any(ticked) else None

    def reference_of(version: Version | None) -> object:
        if new is not None and takes_measured(order, version):
            return new
        rules, own = admission.rules(version), order.rules_of(order.specification)
        expects = order.standard.expects
        if rules.reference is None or expects(rules.conditions) != expects(own.conditions):
            return None
        return proposing.looks_of([rules.reference], order)[0]

    by_version = defaultdict(list)
    for line in lines:
        sample = known.get(line.row["sample"])
        if line.row.get("look"):
            by_version[sample.specification if sample else order.specification].append(line)
    found: dict[str, list[float]] = {}
    for version, own in by_version.items():
        if (reference := reference_of(version)) is not None:
            looks = np.array([line.row["look"] for line in own])
            apart = lab_differences(np.array(reference), looks)
            rows = plain(np.column_stack([apart[key] for key in DIFFERENCES]))
            found.update(zip((line.key for line in own), rows, strict=True))
    return found
