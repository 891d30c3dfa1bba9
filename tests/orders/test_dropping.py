"""An amendment can always be dropped, and the order is again as issued."""

import pytest
from django.db import connection
from django.forms import model_to_dict

from colorimetry.methods import Limit
from labsite import clock
from labsite.jobs.running import run_due
from labsite.orders.intake import placements, samples
from labsite.orders.models import Evaluation, Measurement, Order, OrderAmbient, Sample
from labsite.orders.results.ambient import record_day
from labsite.orders.results.stored import shown_evaluations
from labsite.specifications.library import revise_specification
from reports.models import OrderAsIssued
from tests.conftest import browser_of
from tests.orders import making, office
from tests.orders.making import GREY_50, GREY_60, table
from tests.orders.office import SigningPage
from tests.orders.pages import send

pytestmark = [pytest.mark.usefixtures("quick_pdf"), pytest.mark.slow]

_OF_SIGNING = ["revision", "signed_content", "submitted_by", "submitted_at"]


def standing(order):
    """All that counts in the order, and its results."""
    order = Order.objects.get(pk=order.pk)
    counted = Measurement.objects.counted_in(order).order_by("pk")
    results = shown_evaluations(order).order_by("sample")
    return {
        "order": model_to_dict(order, exclude=_OF_SIGNING),
        "samples": [
            model_to_dict(sample, exclude=["revision"])
            for sample in order.samples.filter(is_excluded=False).order_by("pk")
        ],
        "points": list(counted.values("pk", "instrument", "measured_on", *Measurement.changeable)),
        "results": list(results.values("sample", "result", "is_current", "is_issued", "batch")),
        "verdict": (order.calculation.shown_verdict, order.calculation.sample_count),
        "days": [day.values for day in order.ambient_days.all() if day.values],
        "waiting": order.uploads.pending().count(),
    }


def forget_what_was_kept():
    """As for an amendment that an earlier release started."""
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {OrderAsIssued._meta.db_table}")


def edit_details(order, by, **_):
    fields = {"batch": "Б-2", "product": "Грунт", "temperature": "21", "observations": "Вмятина"}
    send(browser_of(by), f"/orders/{order.pk}/edit/", language="en", **fields)


def record_the_day(order, by, **_):
    record_day(OrderAmbient(order=order, day=clock.today(), temperature=20, humidity=40), by=by)


def edit_and_undo(order, by, **_):
    for batch in ("Б-2", ""):
        send(browser_of(by), f"/orders/{order.pk}/edit/", batch=batch)


def swap_names(order, by, **_):
    first, second = (order.samples.get(name=name) for name in ("П1", "П2"))
    for sample, name in ((first, "x"), (second, "П1"), (first, "П2")):
        send(browser_of(by), f"{sample.get_absolute_url()}edit/", name=name, marking="М")


def replace_a_sample(order, by, **_):
    office.exclude(by, order, "П2")
    making.measure(order, by, table({"П2": GREY_50}))


def move_points(order, by, **_):
    points = {point.name: point for point in order.measurements.all()}
    placements.exclude_measurement(points["П2 т1"], by=by, reason="Скол")
    placements.place(order, [points["П1 т2"].pk], by=by, reason="Не та", sample="П9")
    placements.place(order, [points["П1 т3"].pk], by=by, reason="Вернуть")
    placements.place(order, [points["Образцовая"].pk], by=by, reason="Не эталон", sample="П2")
    placements.place(order, [points["П1 т1"].pk], by=by, reason="Эталон", as_reference=True)


def merge(order, by, **_):
    placements.merge(order, set(order.samples.values_list("pk", flat=True)), by=by, reason="Одна")


def upload_more(order, by, **_):
    making.measure(order, by, table({"П1 т4": GREY_60, "Новая": GREY_60}))
    making.previewed(order, by, table({"Ждёт": GREY_50}))
    making.previewed(order, by, b"unreadable")


def correct_the_file(order, by, **_):
    send(browser_of(by), f"{order.uploads.earliest('pk').get_absolute_url()}reopen/", reason="Дата")


def loosen_the_limit(order, by, manager, specification):
    rules = specification.current.rules
    looser = type(rules)(**vars(rules) | {"limits": [Limit("dE76", upper=20.0)]})
    revise_specification(specification, by=manager, reason="Шире", rules=looser)
    send(browser_of(by), f"/orders/{order.pk}/versions/", reason="Новая версия")
    assert Order.objects.get().specification.number == 2


def new_budget(order, manager, **_):
    office.new_budget(manager, order.measurements.first().instrument, 0.3)


@pytest.fixture
def first(order, technician, manager):
    """Its order has a reference of its own, and a point that was excluded before the issue."""
    levels = {"П1 т1": GREY_50, "П1 т2": GREY_50, "П1 т3": 0.5, "П2 т1": GREY_60}
    making.measure(order, technician, table(levels | {"П2 т2": GREY_60, "Образцовая": GREY_50}))
    points = {point.name: point for point in order.measurements.all()}
    emptied = {points["Образцовая"].sample_id}
    placements.exclude_measurement(points["П1 т3"], by=technician, reason="Царапина")
    placements.place(order, [points["Образцовая"].pk], by=technician, reason="!", as_reference=True)
    samples.exclude_samples(order, emptied, by=technician, reason="Пустой")
    send(browser_of(technician), f"/orders/{order.pk}/edit/", reference_name="Эталон")
    return office.issue(order, technician, manager)


@pytest.mark.parametrize("of_earlier_release", [False, True])
@pytest.mark.parametrize(
    "changes",
    [
        [edit_details, move_points, swap_names, upload_more, loosen_the_limit],
        [edit_and_undo, record_the_day, replace_a_sample, merge, correct_the_file, new_budget],
    ],
)
def test_whatever_was_changed_is_put_back(
    first, order, technician, manager, specification, contact, changes, of_earlier_release
):
    as_issued = standing(order)
    office.step(manager, order, "amend")
    for change in changes:
        change(order=order, by=technician, manager=manager, specification=specification)
        run_due()
    stored = [model.objects.count() for model in (Sample, Measurement)]
    if of_earlier_release:
        forget_what_was_kept()
    office.step(manager, order, "abandon")
    assert standing(order) == as_issued
    assert [model.objects.count() for model in (Sample, Measurement)] == stored
    assert Evaluation.objects.visible_to(contact).count() == 2
    if new_budget not in changes:
        office.step(manager, order, "amend")
        assert office.issue(order, technician, manager).snapshot["replaces"]["changes"] == []


@pytest.mark.parametrize("stage", ["submitted", "held", "withdrawn"])
def test_it_is_dropped_at_any_stage(first, order, technician, manager, stage):
    as_issued = standing(order)
    office.step(manager, order, "amend")
    office.exclude(technician, order, "П2")
    office.hold()
    office.submit(order, technician)
    if stage != "submitted":
        SigningPage(manager, order).sign("approve")
    if stage == "withdrawn":
        office.withdraw(manager, order.protocol)
    office.step(manager, order, "abandon")
    assert standing(order) == as_issued

    office.hold(False)
    office.step(manager, order, "amend")
    last = office.issue(order, technician, manager)
    first.refresh_from_db()
    assert (last.snapshot["replaces"]["number"], first.state) == (first.number, "replaced")


@pytest.mark.parametrize("withdrawn_first", [False, True])
def test_a_withdrawn_protocol_stays_withdrawn(first, order, technician, manager, withdrawn_first):
    as_issued = standing(order)
    if withdrawn_first:
        office.withdraw(manager, first)
    office.step(manager, order, "amend")
    move_points(order, technician)
    run_due()
    if not withdrawn_first:
        office.withdraw(manager, first)
    office.step(manager, order, "abandon")
    as_issued["order"]["state"] = "withdrawn"
    for result in as_issued["results"]:
        result["is_current"] = result["is_issued"] = False
    assert standing(order) == as_issued


def test_work_that_is_still_queued_changes_nothing(first, order, technician, manager):
    as_issued, browser = standing(order), browser_of(manager)
    office.step(manager, order, "amend")
    upload = making.previewed(order, technician, table({"Новая": GREY_60}))
    making.uploading.confirm(upload, by=technician)
    samples.exclude_samples(order, {order.samples.get(name="П2").pk}, by=technician, reason="x")
    browser.post(f"/orders/{order.pk}/abandon/", {"reason": "Не нужно"})
    run_due()
    assert standing(order) == as_issued


def test_an_order_that_was_never_issued_has_nothing_to_drop(measured, manager):
    assert office.step(manager, measured, "abandon").context["form"].errors
    assert measured.state == "in_work"


def test_later_signers_are_told_of_a_panel_that_a_drop_set_aside(issued, measured, manager):
    office.step(manager, measured, "amend")
    making.measure(measured, manager, table({"Новая": GREY_60}))
    office.exclude(manager, measured, "light")
    office.step(manager, measured, "abandon")
    office.step(manager, measured, "amend")
    findings = SigningPage(manager, measured).page.context["findings"]
    (told,) = [item.text for item in findings if item.code == "excluded"]
    assert ("Новая" in told, "light" in told) == (True, False)
