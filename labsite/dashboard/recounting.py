"""Summaries are made anew in the transaction that changes an order's results, under its lock."""

import hashlib
import json
from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from django.db.models import Count, QuerySet

from colorimetry.drift import MOST_BATCHES
from colorimetry.limits import FAILING
from labsite.dashboard.causes import EXPLAINED, causes_of
from labsite.dashboard.models import Batch, Series, Tally
from labsite.orders.bulk import insert_rows
from labsite.orders.models import Calculation, Evaluation, Order
from labsite.orders.summaries import batches as summed
from labsite.orders.summaries.drift import drifts_in, share_used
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
_TOLD_APART = (*TALLIED, "causes")
LATEST_FIRST = ("-tested_on", "-sequence", "-pk")
RECENT_BATCHES = 30


def _results(order_id: int) -> QuerySet:
    return Evaluation.objects.filter(order=order_id).counted_once()


def on_results_changed(order: Order, added: Collection[int] = (), **kwargs: Any) -> None:
    """`added` are the samples that a log has gained, where nothing else in it has changed."""
    if added:
        _append(order, _results(order.pk).filter(sample__in=added))
        return
    Tally.objects.filter(order=order).delete()
    if counted := _count(order, _results(order.pk)):
        _keep_tallies(order, counted)
    else:
        _keep_batches(order, [], replaced=Batch.objects.filter(order=order))


def on_calculation_saved(instance: Calculation, created: bool, raw: bool, **kwargs: Any) -> None:
    """The verdicts of lots are saved with the calculation, after the samples' results."""
    if not (created or raw):
        order = instance.order
        batches = summed.batches_of(
            _results(order.pk), instance.lots, is_open=order.is_open, is_log=order.is_control
        )
        _keep_batches(order, batches, replaced=Batch.objects.filter(order=order))


def on_order_saved(instance: Order, raw: bool, **kwargs: Any) -> None:
    """An exposure that is signed as it stands is no longer under way."""
    if raw or instance.is_open:
        return
    if Tally.objects.filter(order=instance, verdict=UNDER_WAY).exists():
        recount(instance)


def recount(order: Order) -> None:
    on_results_changed(order)
    on_calculation_saved(Calculation.objects.get(order=order), created=False, raw=False)


def _append(order: Order, results: QuerySet) -> None:
    """Add a log's new results without reading its earlier days, so that a long log is no slower."""
    counted = _count(order, results)
    days = {key[_TOLD_APART.index("tested_on")] for key in counted}
    earlier = Tally.objects.filter(order=order, tested_on__in=days)
    for *key, samples in earlier.values_list(*_TOLD_APART, "samples"):
        counted[tuple(key)] += samples
    earlier.delete()
    _keep_tallies(order, counted)
    batches = summed.batches_of(results, is_open=order.is_open, is_log=True)
    _keep_batches(order, batches, replaced=Batch.objects.none())


def _count(order: Order, results: QuerySet) -> Counter[tuple[Any, ...]]:
    """By the values of `_TOLD_APART`. Only results that have a cause to tell are read."""
    counted: Counter[tuple[Any, ...]] = Counter()
    plain = results.exclude(verdict__in=EXPLAINED).values_list(*TALLIED).annotate(Count("pk"))
    for *key, samples in plain:
        counted[*key, ""] = samples
    explained = results.filter(verdict__in=EXPLAINED)
    read = (*TALLIED, "is_under_way", "result__checks", "result__reasons")
    for row in explained.values(*read).iterator():
        if row["is_under_way"] and order.is_open:
            row["verdict"] = UNDER_WAY
        causes = causes_of(row["verdict"], row["result__checks"], row["result__reasons"])
        counted[*(row[name] for name in TALLIED), causes] += 1
    return counted


def _keep_tallies(order: Order, counted: Counter[tuple[Any, ...]]) -> None:
    Tally.objects.bulk_create(
        Tally(**dict(zip(_TOLD_APART, key, strict=True)), purpose=order.purpose, samples=samples)
        for key, samples in counted.items()
    )


def series_key(identity: dict[str, Any]) -> str:
    """The digest that identifies a series. It is stored, so its recipe must never change."""
    return hashlib.sha256(json.dumps(identity, sort_keys=True).encode()).hexdigest()


def _keep_batches(order: Order, batches: Sequence[summed.Batch], replaced: QuerySet) -> None:
    def kind(batch: summed.Batch) -> tuple[int, str, str, int | None]:
        return batch.customer_id, batch.method, batch.product, batch.version_id

    versions = Version.objects.filter(pk__in={batch.version_id for batch in batches})
    specifications = dict(versions.values_list("pk", "specification"))
    keys, wanted = {}, {}
    for customer, method, product, version in set(map(kind, batches)):
        identity = {
            "customer_id": customer,
            "method": method,
            "product": product,
            "specification_id": specifications.get(version or 0),
        }
        key = keys[customer, method, product, version] = series_key(identity)
        wanted[key] = identity
    # Other orders share these series. Locked in one order, they take turns and never deadlock.
    locking = Series.objects.select_for_update(no_key=True)
    touched = {
        key: locking.get_or_create(key=key, defaults=wanted.get(key))[0]
        for key in sorted({*wanted, *replaced.values_list("series__key", flat=True).distinct()})
    }
    replaced.delete()
    rows = (vars(batch) | {"series_id": touched[keys[kind(batch)]].pk} for batch in batches)
    insert_rows(Batch, rows, purpose=order.purpose)
    for series in touched.values():
        review(series)


def review(series: Series) -> None:
    """Store what the dashboard says of a series, so that it reads no batch."""
    read = ("series", "order", "version", "tested_on", "verdict", "swatch", "figures")
    batches = list(series.batches.order_by(*LATEST_FIRST).only(*read)[:MOST_BATCHES])[::-1]
    series.batch_count = series.batches.count()
    series.tested_on = batches[-1].tested_on if batches else None
    series.verdict = batches[-1].verdict if batches else ""
    series.swatch = next((batch.swatch for batch in reversed(batches) if batch.swatch), "")
    drifts = sorted(drifts_in(batches).items())
    series.drifting = " ".join(f"{key}:{one.direction}" for key, one in drifts if one.direction)
    series.recent = [
        [round(share, 3), batch.verdict in FAILING, batch.order_id]
        for batch in batches[-RECENT_BATCHES:]
        if (share := share_used(batch.figures)) is not None
    ]
    series.save()
