"""A protocol made of a log's batches hides nothing that the log knows of them."""

from datetime import timedelta

import pytest
from django.core.exceptions import ValidationError

from labsite import clock
from labsite.accounts.models import Role
from labsite.jobs.running import run_due
from labsite.orders.findings.of_order import of_order
from labsite.orders.findings.testers import work_in
from labsite.orders.intake import editing, listening, placements, samples, uploading, values
from labsite.orders.models import Order
from labsite.orders.models.value import Entry
from labsite.orders.results.circumstances import Circumstances
from labsite.orders.routine.copying import order_protocol
from labsite.specifications.library import revise_specification
from tests.conftest import make_user
from tests.control.bench import grey, greys
from tests.orders import making
from tests.orders.pages import fields_of, text_of


@pytest.fixture
def copy(bench, customer, manager):
    """The manager, who has measured nothing, orders the protocol."""

    def copy(*names, **more):
        run_due()
        keys = list(bench.log.samples.filter(name__in=names).values_list("pk", flat=True))
        more |= {"customer": customer, "received_on": clock.today() - timedelta(1)}
        order = order_protocol(bench.log, keys, by=manager, **more)
        run_due()
        return order

    return copy


@pytest.fixture
def uneven(bench):
    """Batch A has a good point and a bad one."""
    bench.send(making.table({"A point 1": grey(50.2)}))
    return bench.send(making.table({"A point 2": grey(47)})).measurements.get()


def told(order, code):
    return " ".join(item.text for item in of_order(order) if item.code == code)


def people(order):
    return {work.person for work in work_in(order, has_values=True)}


def watched(bench, data):
    watcher = make_user("watcher", Role.TECHNICIAN)
    sent = {"instrument": bench.instrument, "idempotency_key": "one"}
    return uploading.receive(data, "export.csv", by=watcher, **sent)


def test_a_routine_batch_raises_nothing(bench, copy):
    bench.send(greys(good=50.4))
    bench.send(greys(bad=48))
    assert [item.code for item in of_order(copy("good")) if "log" in item.code] == []


def test_a_file_that_counted_by_itself_is_of_who_sent_it(bench, copy):
    bench.send(greys(second=50.4))
    assert people(copy("second")) == {bench.by.pk}


def test_a_watched_one_is_of_who_chose_the_instrument(bench, copy):
    shift = make_user("shift", Role.TECHNICIAN)
    listening.listen(bench.log, bench.instrument, by=shift)
    watched(bench, greys(second=50.4))
    listening.stop(bench.log, bench.instrument, by=bench.by)
    assert people(copy("second")) == {shift.pk}


def test_another_tester_can_be_named_only_for_a_watched_one(bench, copy):
    shift = make_user("shift", Role.TECHNICIAN)
    watched(bench, greys(second=50.4))
    assert people(copy("second", tester=shift)) == {shift.pk}
    assert people(copy("first", tester=shift)) == {bench.by.pk}


def test_who_corrected_a_file_or_a_value_has_not_tested(bench, copy, manager):
    gloss, sample = making.make_characteristic(manager), bench.log.samples.get()
    values.enter_one(sample, gloss, Entry((80.0,)), by=bench.by)
    yesterday = clock.today() - timedelta(1)
    values.enter_one(sample, gloss, Entry((80.0,)), by=manager, day=yesterday, reason="Its day")
    uploading.correct(bench.log.uploads.get(), by=manager, reason="Wrong scale")
    with pytest.raises(ValidationError, match="being corrected"):
        copy("first")
    bench.confirm()
    order = copy("first")
    assert people(order) == {bench.by.pk}
    assert "Wrong scale" in told(order, "changed_in_log")
    assert "Its day" in told(order, "changed_in_log")


def test_signers_are_told_of_a_point_excluded_in_the_log(bench, copy, uneven):
    placements.exclude_measurement(uneven, by=bench.by, reason="Dust")
    order = copy("A")
    assert order.evaluations.current().get().verdict == "pass"
    assert "A / 2" in told(order, "changed_in_log")
    assert "Dust" in told(order, "changed_in_log")
    assert not told(copy("first"), "changed_in_log")


def test_and_of_one_moved_to_another_batch(bench, copy, uneven):
    placements.split(bench.log, uneven.sample_id, by=bench.by, reason="Two panels")
    kept = bench.log.measurements.get(name="A point 1").sample
    assert "Two panels" in told(copy(kept.name), "changed_in_log")


def test_and_of_a_failure_before_the_measurement_that_was_chosen(bench, copy):
    bench.send(greys(B7=48))
    again = bench.send(greys(B7=50.3)).measurements.get().sample
    order = copy(again.name)
    assert "B7" in told(order, "left_in_log")
    failed = bench.log.samples.get(name="B7")
    samples.exclude_samples(bench.log, [failed.pk], by=bench.by, reason="Bad")
    assert "B7" in told(order, "left_in_log")


def test_and_of_a_point_that_still_waits(bench, copy):
    for name, lightness in [("A point 1", 50.2), ("B", 50.3), ("A point 2", 47)]:
        bench.send(making.table({name: grey(lightness)}), f"{lightness}.csv")
    assert "47.csv" in told(copy("A"), "waits_in_log")


@pytest.mark.parametrize("step", ["exclude", "add"])
def test_and_of_what_the_log_learns_after_the_copying(bench, copy, uneven, step):
    order = copy("A")
    assert not told(order, "log_differs")
    if step == "add":
        bench.send(making.table({"A point 3": grey(46)}))
    else:
        placements.exclude_measurement(uneven, by=bench.by, reason="Another panel")
    assert ": A." in told(order, "log_differs")


def test_the_logs_deviations_and_conditions_go_along(bench, copy):
    log = bench.log
    log.refresh_from_db()
    log.deviations, log.temperature, log.humidity = "Dried for an hour only", 34.0, 90.0
    editing.edit_order(log, by=bench.by)
    order = copy("first")
    assert order.deviations == "Dried for an hour only"
    by_day = Circumstances(order).ambient_by_day
    assert by_day == {clock.today(): {"temperature": 34.0, "humidity": 90.0}}


def test_a_log_whose_batch_is_in_an_order_cannot_be_cancelled(bench, copy):
    order = copy("first")
    with pytest.raises(ValidationError, match="Close it instead"):
        editing.cancel_order(bench.log, by=bench.by, reason="Tidying up")
    editing.cancel_order(order, by=bench.by, reason="A mistake")
    assert editing.cancel_order(bench.log, by=bench.by, reason="A mistake").state == "cancelled"


def test_the_confirmation_shows_the_tester_and_takes_another(bench, browser, customer, manager):
    upload = watched(bench, greys(second=50.4))
    run_due()
    assert f"{bench.by} (counted by itself)" in text_of(browser.get(upload.get_absolute_url()))
    url = f"/control/{bench.log.pk}/protocol/?chosen={upload.measurements.get().sample_id}"
    page = browser.get(url)
    assert [row.testers for row in page.context["table"].records] == [str(bench.by)]
    given = {"customer": customer.pk, "is_confirmed": "on", "tester": manager.pk}
    browser.post(url, fields_of(page) | given)
    assert people(Order.objects.for_protocols().get()) == {manager.pk}


@pytest.mark.parametrize(("failed", "passed"), [("Lot 9", "lot 9"), ("Q-1 point 1", "Q-1")])
def test_a_failed_batch_is_told_of_however_its_repeat_is_spelt(bench, copy, failed, passed):
    bench.send(making.table({failed: grey(48)}))
    again = bench.send(making.table({passed: grey(50.3)})).measurements.get().sample
    assert failed.removesuffix(" point 1") in told(copy(again.name), "left_in_log")


@pytest.mark.parametrize(("batch", "is_told"), [("сд 40", True), ("", True), ("СД-41", False)])
def test_and_however_its_batch_is_spelt(bench, copy, batch, is_told):
    bench.send(greys(B7=48))
    again = bench.send(greys(B7=50.3)).measurements.get().sample
    bench.log.samples.filter(name="B7").update(batch="СД-40")
    bench.log.samples.filter(pk=again.pk).update(batch=batch)
    assert ("B7" in told(copy(again.name), "left_in_log")) == is_told


def test_batches_of_an_earlier_version_make_an_order_of_that_version(bench, copy, manager):
    revise_specification(bench.log.specification.specification, by=manager, reason="New", name="X")
    order = copy("first")
    assert order.specification == bench.log.specification
    assert told(order, "newer_version")
    assert not told(order, "judged_otherwise")
