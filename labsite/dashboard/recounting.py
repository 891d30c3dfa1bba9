"""Summaries are made anew in the transaction that changes an order's results, under its lock."""

import hashlib
import json
from typing import Any

from django.db.models import Count

from labsite.dashboard.drift import MOST_BATCHES, drifting_figures
from labsite.dashboard.models import Batch, Series, Tally
from labsite.orders.models import Calculation, Evaluation, Order
from labsite.orders.summaries.batches import batches_of
from labsite.specifications.models import Version
from labsite.ui.verdicts import UNDER_WAY

TALLIED = (
    "order_id",
    "customer_id",
    "method",
    "product",
    "instrument_id",
    "technician_id",
    "tested_on",
    "verdict",
    "failed_limits",
)
LATEST_FIRST = ("-tested_on", "-order_id", "-name")


def on_results_changed(order: Order, **kwargs: Any) -> None:
    alike = list(
        order.evaluations.current().values(*TALLIED, "is_under_way").annotate(samples=Count("*"))
    )
    for row in alike:
        if row.pop("is_under_way") and order.is_open:
            row["verdict"] = UNDER_WAY
    Tally.objects.filter(order=order).delete()
    if not Tally.objects.bulk_create(Tally(**row) for row in alike):
        _keep_batches(order.pk, [])


def on_calculation_saved(instance: Calculation, created: bool, raw: bool, **kwargs: Any) -> None:
    """The verdicts of lots are saved with the calculation, after the samples' results."""
    if not (created or raw):
        current = Evaluation.objects.filter(order=instance.pk).current()
        batches = batches_of(current, instance.lots, is_open=instance.order.is_open)
        _keep_batches(instance.pk, [Batch(**vars(one)) for one in batches])


def on_order_saved(instance: Order, raw: bool, **kwargs: Any) -> None:
    """An exposure that is signed as it stands is no longer under way."""
    if raw or instance.is_open:
        return
    if Tally.objects.filter(order=instance, verdict=UNDER_WAY).exists():
        on_results_changed(instance)
        on_calculation_saved(Calculation.objects.get(order=instance), created=False, raw=False)


def series_key(identity: dict[str, Any]) -> str:
    """Stored, so it never changes."""
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()


def _keep_batches(order_id: int, batches: list[Batch]) -> None:
    earlier = Batch.objects.filter(order=order_id)
    versions = Version.objects.filter(pk__in={batch.version_id for batch in batches})
    specifications = dict(versions.values_list("pk", "specification"))
    identities = [
        {
            "customer_id": batch.customer_id,
            "method": batch.method,
            "product": batch.product,
            "specification_id": specifications.get(batch.version_id or 0),
        }
        for batch in batches
    ]
    wanted = {series_key(identity): identity for identity in identities}
    # Other orders share these series. Locked in one order, they take turns and never deadlock.
    locking = Series.objects.select_for_update(no_key=True)
    touched = {
        key: locking.get_or_create(key=key, defaults=wanted.get(key))[0]
        for key in sorted({*wanted, *earlier.values_list("series__key", flat=True)})
    }
    earlier.delete()
    for batch, identity in zip(batches, identities, strict=True):
        batch.series = touched[series_key(identity)]
    Batch.objects.bulk_create(batches, batch_size=500)
    for series in touched.values():
        review(series)


def review(series: Series) -> None:
    latest = list(series.batches.order_by(*LATEST_FIRST)[:MOST_BATCHES])
    series.batch_count = series.batches.count()
    series.tested_on = latest[0].tested_on if latest else None
    series.verdict = latest[0].verdict if latest else ""
    series.drifting = " ".join(drifting_figures(latest))
    series.save()
