"""Batches of a log become an order for a protocol."""

import pytest
from django.core.exceptions import ValidationError
from django.db.models import QuerySet, Sum

from labsite import clock
from labsite.dashboard.models import Batch, Tally
from labsite.jobs.running import run_due
from labsite.orders.findings.testers import work_in
from labsite.orders.intake import confirming, editing, uploading
from labsite.orders.intake.sheet import Sheet
from labsite.orders.models import Upload
from labsite.orders.routine import logs
from labsite.orders.routine.copying import order_protocol
from tests.api.calling import Caller
from tests.control.bench import greys
from tests.orders import making


@pytest.fixture
def copy(bench, customer):
    bench.send(greys(good=50.5, bad=48))

    def copy(*names, customer=customer):
        keys = list(bench.log.samples.filter(name__in=names).values_list("pk", flat=True))
        order = order_protocol(
            bench.log, keys, customer=customer, received_on=clock.today(), by=bench.by
        )
        run_due()
        return order

    return copy


def test_chosen_batches_are_issued_and_counted_once(bench, copy, manager, contact, quick_pdf):
    logs.close(bench.log, by=bench.by)
    order = copy("first", "bad")
    order.preparation, order.temperature, order.humidity = "Sprayed", 23.0, 50.0
    editing.edit_order(order, by=bench.by)
    run_due()
    protocol = making.issue(order, bench.by, manager)
    results = Caller(contact).items("/results")
    assert {item["sample_name"]: item["figures"]["dL"] for item in results} == {
        "first": pytest.approx(0.1, abs=1e-3),
        "bad": pytest.approx(-2, abs=1e-3),
    }
    assert (protocol.state, protocol.verdict) == ("issued", "fail")
    # The file also holds a batch that was not chosen.
    assert not order.uploads.get(measurements__name="bad").is_whole
    assert Batch.objects.count() == Tally.objects.aggregate(all=Sum("samples"))["all"] == 3


def test_a_watchers_file_keeps_its_tester(bench, copy, manager):
    sent = Upload.objects.filter(pk=bench.log.uploads.latest("pk").pk)
    QuerySet.update(sent, idempotency_key="watched", uploaded_by=manager, is_automatic=False)
    assert {work.person for work in work_in(copy("good"), has_values=False)} == {bench.by.pk}


def test_a_batch_goes_into_one_order_at_a_time(bench, copy):
    order = copy("good")
    with pytest.raises(ValidationError, match="already in an order"):
        copy("good", "bad")
    editing.cancel_order(order, by=bench.by, reason="Wrong customer")
    assert copy("good", "bad").samples.count() == 2


def test_correcting_the_logs_file_leaves_the_copy_alone(bench, copy):
    order = copy("first")
    uploading.correct(bench.log.uploads.earliest("pk"), by=bench.by, reason="Wrong day")
    run_due()
    confirming.confirm(Sheet.of(bench.log), by=bench.by)
    run_due()
    assert order.measurements.counted().count() == order.measurements.count() == 1


def test_a_customers_specification_serves_no_other_customer(
    bench, copy, manager, customer, other_customer
):
    own = making.make_specification(manager, customer, "Own")
    bench.log = logs.start(own.current, bench.instrument, by=bench.by)
    bench.send(greys(theirs=50.3))
    bench.confirm()
    with pytest.raises(ValidationError, match="another customer"):
        copy("theirs", customer=other_customer)


def test_nothing_chosen_makes_no_order(copy):
    with pytest.raises(ValidationError, match="Choose from 1"):
        copy()
