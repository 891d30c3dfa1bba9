"""After every step, the summaries equal a plain count of the current results."""

from collections import Counter

import pytest
from django.db import transaction

from labsite.dashboard import tasks
from labsite.dashboard.models import Batch, Series, Tally
from labsite.dashboard.recounting import TALLIED
from labsite.jobs.running import run_due
from labsite.orders.intake import editing, placements, samples
from labsite.orders.issue import amending, signing
from labsite.orders.models import Evaluation, Measurement
from tests.dashboard.work import glass_lot, greys, measured
from tests.orders import making


def counted():
    run_due()
    current = Evaluation.objects.counted_once()
    tallied, batched = Counter(), Counter()
    for *key, count in Tally.objects.values_list(*TALLIED, "samples"):
        tallied[tuple(key)] += count
    for *key, count in Batch.objects.values_list("order", "version", "samples"):
        batched[tuple(key)] += count
    assert tallied == Counter(current.values_list(*TALLIED))
    assert batched == Counter(current.values_list("order", "specification"))
    assert all(series.batch_count == series.batches.count() for series in Series.objects.all())
    return Counter(current.values_list("verdict", flat=True))


@pytest.fixture
def order(technician, customer, specification):
    return measured(technician, customer, specification, {"one": 50, "b": 50.2, "c": 60})


def test_exclusions_count_nowhere(order, technician):
    assert counted() == {"pass": 2, "fail": 1}
    making.measure(order, technician, greys({"one": 70}))
    assert counted() == {"pass": 1, "unjudged": 1, "fail": 1}
    placements.exclude_measurement(Measurement.objects.latest("pk"), by=technician, reason="Пыль")
    assert counted() == {"pass": 2, "fail": 1}
    samples.exclude_samples(order, [order.samples.get(name="c").pk], by=technician, reason="Скол")
    assert counted() == {"pass": 2}
    everything = list(order.samples.values_list("pk", flat=True))
    samples.exclude_samples(order, everything, by=technician, reason="Скол")
    assert counted() == {}


def test_cancelled_order_counts_nowhere(order, technician, customer, specification):
    measured(technician, customer, specification, {"other": 50})
    editing.cancel_order(order, by=technician, reason="Ошибка")
    assert counted() == {"pass": 1}


def test_renamed_product_leaves_its_old_series(order, technician):
    order.product = "Эмаль светлая"
    editing.edit_order(order, by=technician)
    assert counted() == {"pass": 2, "fail": 1}
    batches = dict(Series.objects.values_list("product", "batch_count"))
    assert batches == {"Эмаль серая": 0, "Эмаль светлая": 3}


def test_returned_replaced_and_withdrawn(order, technician, manager, issue):
    making.submit(order, technician)
    signing.return_order(order, by=manager, reason="Проверьте")
    assert counted() == {"pass": 2, "fail": 1}
    issue(order)
    amending.start_amendment(order, by=manager, reason="Перемер")
    placements.exclude_measurement(order.measurements.get(name="c"), by=technician, reason="Пыль")
    making.measure(order, technician, greys({"c": 50.4}))
    assert counted() == {"pass": 3}
    correction = issue(order)
    assert counted() == {"pass": 3}
    amending.withdraw(correction, by=manager, reason="Прибор неисправен")
    assert counted() == {}
    amending.start_amendment(order, by=manager, reason="Прибор исправен")
    assert counted() == {"pass": 3}


def test_summaries_roll_back_with_their_step(order, technician):
    with transaction.atomic():
        editing.cancel_order(order, by=technician, reason="Ошибка")
        transaction.set_rollback(True)
    assert counted() == {"pass": 2, "fail": 1}


def test_lot_has_a_verdict_of_its_own(manager, technician, customer):
    order = glass_lot(manager, technician, customer)
    assert counted() == {"pass": 2}
    lot = Batch.objects.get()
    assert (lot.verdict, lot.failed_together) == ("fail", ",lot_dE,")
    assert lot.figures["lot_dE"]["mean"] == pytest.approx(1.6, abs=1e-3)
    samples.exclude_samples(order, [order.samples.first().pk], by=technician, reason="Скол")
    assert counted() == {"pass": 1}
    assert Batch.objects.get().failed_together == ""


def test_worker_renews_what_an_earlier_release_summed(
    order, technician, customer, specification, monkeypatch
):
    latest = measured(technician, customer, specification, {"other": 47})
    Batch.objects.all().delete()
    Tally.objects.update(causes="")
    monkeypatch.setattr(tasks, "ORDERS_AT_A_TIME", 1)
    tasks.recount_orders.request(latest.pk)
    assert counted() == {"pass": 2, "fail": 2}
    assert set(Tally.objects.values_list("causes", flat=True)) == {"", "dE76:up"}
