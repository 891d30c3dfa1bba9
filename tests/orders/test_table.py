"""The order's page as a working table."""

import statistics

import pytest

from colorimetry.methods import Limit
from labsite.audit.models import Event
from labsite.jobs.running import run_due
from labsite.orders.intake import placements
from labsite.orders.issue import amending
from labsite.orders.models import Calculation, Order, Sample
from tests.conftest import browser_of
from tests.orders import making
from tests.orders.making import GREY_50, GREY_60, table
from tests.orders.pages import fields_of, send, text_of, verdicts
from tests.orders.test_both_modes import SCE, SCI, shot, sphere_file


def key(field, name):
    return f"{field}-{Sample.objects.get(name=name).pk}"


def described(order):
    return list(order.samples.order_by("number").values_list("name", "marking", "batch"))


def save(browser, order, fields):
    response = browser.post(f"/orders/{order.pk}/cells/", fields)
    run_due()
    return response


def test_statistics_are_of_all_samples_whatever_the_filter(browser, order, technician):
    levels = {"a": GREY_50, "b": 0.2, "c": GREY_60}
    making.measure(order, technician, table(levels))
    lighter = [116 * level ** (1 / 3) - 16 - 50 for level in levels.values()]
    page = browser.get(f"/orders/{order.pk}/?verdict=pass")
    assert [row.sample.name for row in page.context["table"].rows] == ["a"]
    figures = [line["cells"][0][0] for line in page.context["table"].statistics]
    expected = [statistics.mean(lighter), statistics.stdev(lighter), 0, 10]
    assert figures == pytest.approx(expected, abs=1e-3)


def test_the_control_panel_is_no_part_of_the_mean_change(manager, technician, customer):
    limits, conditions = [Limit("change_dL", upper=20)], {"exposure_against": "control"}
    rules = making.make_specification(
        manager, customer, limits=limits, reference=None, conditions=conditions
    )
    order = making.make_order(technician, customer, rules)
    levels = {"a": GREY_50, "kept": GREY_50, "a2": GREY_60, "kept2": GREY_50}
    making.measure(order, technician, table(levels))
    order.samples.filter(name="kept").update(details={"control": True})
    for name in ("a", "kept"):
        points = list(order.measurements.filter(name=f"{name}2").values_list("pk", flat=True))
        placements.place(order, points, by=technician, reason="Камера", sample=name, stage=100)
    run_due()
    [figures] = Calculation.objects.get(order=order).summary["statistics"].values()
    assert (figures["L"]["count"], figures["change_dL"]["count"]) == (2, 1)
    # ГОСТ Р 71216, 8.1: a change is taken without the 4 % that the surface reflects.
    lighter = 116 * ((GREY_60 - 0.04) ** (1 / 3) - (GREY_50 - 0.04) ** (1 / 3))
    assert figures["change_dL"]["mean"] == pytest.approx(lighter, abs=1e-3)


@pytest.mark.parametrize("last_stage", [100, 500])
def test_changes_of_colour_have_statistics_only_at_one_stage(
    manager, technician, customer, last_stage
):
    limits = [Limit("change_dL", upper=20, mode=mode) for mode in (SCI, SCE)]
    rules = making.make_specification(manager, customer, limits=limits, reference=None)
    order = making.make_order(technician, customer, rules)
    before = [*shot("a", sci=GREY_50), *shot("b", sci=GREY_50)]
    after = [*shot("a2", sci=0.2, sce=0.2), *shot("b2", sce=GREY_60)]
    making.measure(order, technician, sphere_file(*before, *after))
    for name, stage in (("a", 100), ("b", last_stage)):
        points = list(order.measurements.filter(name=f"{name}2").values_list("pk", flat=True))
        placements.place(order, points, by=technician, reason="Камера", sample=name, stage=stage)
    run_due()
    [figures] = Calculation.objects.get(order=order).summary["statistics"].values()
    assert figures["L"]["mean"] == pytest.approx(50, abs=1e-3)
    if last_stage == 100:
        lighter = [116 * 0.2 ** (1 / 3) - 66, 10]
        mean = figures[f"change_dL@{SCE}"]["mean"]
        assert mean == pytest.approx(statistics.mean(lighter), abs=1e-3)
    else:
        assert [name for name in figures if name.startswith("change_")] == []


def test_two_samples_swap_names_and_keep_their_numbers(browser, measured):
    fields = fields_of(browser.get(measured.get_absolute_url()))
    swapped = {
        key("name", "good"): "light",
        key("name", "light"): "good",
        key("batch", "good"): "7",
    }
    save(browser, measured, fields | swapped)
    assert described(measured) == [("light", "", "7"), ("good", "", "")]
    assert verdicts(measured) == {"light": "pass", "good": "fail"}
    assert Event.objects.filter(changes__name=["good", "light"]).count() == 1


def test_a_refused_cell_saves_nothing_and_loses_nothing(browser, measured):
    fields = fields_of(browser.get(measured.get_absolute_url()))
    page = save(
        browser, measured, fields | {key("name", "good"): "light", key("marking", "light"): "М-2"}
    )
    assert "errorlist" in page.text
    assert fields_of(page)[key("marking", "light")] == "М-2"
    assert described(measured) == [("good", "", ""), ("light", "", "")]


def test_two_tabs_keep_both_edits_and_ask_about_one_cell(browser, measured):
    fields = fields_of(browser.get(measured.get_absolute_url()))
    marking, batch = key("marking", "good"), key("batch", "good")
    save(browser, measured, fields | {marking: "первая"})
    save(browser, measured, fields | {batch: "17"})
    assert described(measured)[0] == ("good", "первая", "17")
    page = save(browser, measured, fields | {marking: "вторая"})
    assert "записали «первая»" in text_of(page)
    save(browser, measured, fields_of(page))
    assert described(measured)[0] == ("good", "вторая", "17")


def test_another_orders_sample_is_not_edited(browser, measured, technician, customer):
    other = making.make_order(technician, customer)
    fields = fields_of(browser.get(measured.get_absolute_url())) | {key("name", "good"): "x"}
    assert save(browser, other, fields).status_code == 200
    assert described(measured)[0][0] == "good"


def test_samples_are_merged_and_split(browser, order, technician):
    making.measure(order, technician, table({"Панель 2": GREY_50, "Панел 2": GREY_50}))
    url, both = f"/orders/{order.pk}/samples/", list(order.samples.values_list("pk", flat=True))
    browser.post(url, {"chosen": both, "merge": ""})
    run_due()
    [kept] = verdicts(order)
    browser.post(url, {"chosen": Sample.objects.get(name=kept).pk, "split": ""})
    run_due()
    assert verdicts(order) == {"Панель 2": "pass", "Панел 2": "pass"}


def test_a_moved_point_takes_a_free_position(browser, measured):
    point = measured.measurements.get(name="light")
    fields = fields_of(browser.get(f"{point.get_absolute_url()}move/"))
    browser.post(f"{point.get_absolute_url()}move/", fields | {"sample": "good"})
    point.refresh_from_db()
    assert str(point) == "good / 2"


def test_a_point_made_the_reference_is_shown_on_top(browser, measured):
    point = measured.measurements.get(name="light")
    page = send(browser, f"{point.get_absolute_url()}move/", as_reference="")
    assert "L* 60,00" in text_of(page)
    assert verdicts(measured) == {"good": "fail"}
    assert "light" in browser.get(f"/orders/{measured.pk}/points/").text
    assert browser.get(point.get_absolute_url()).status_code == 200


def test_the_orders_new_specification_reaches_its_samples(browser, measured, manager, customer):
    wide = making.make_specification(
        manager, customer, "Грунт", limits=[making.methods.Limit("dE76", upper=12)]
    )
    url = f"/orders/{measured.pk}/edit/"
    assert "Укажите причину" in text_of(send(browser, url, specification=wide.current_id))
    assert Order.objects.get().specification != wide.current
    send(browser, url, specification=wide.current_id, reason="Ошибка выбора")
    assert verdicts(measured) == {"good": "pass", "light": "pass"}


def test_a_withdrawn_order_still_shows_its_results(issued, manager):
    amending.withdraw(issued, by=manager, reason="Ошибка")
    order, browser = Order.objects.get(), browser_of(manager)
    page = browser.get(f"/orders/{order.pk}/?verdict=fail&sort=-dE76")
    assert [row.line.result["verdict"] for row in page.context["table"].rows] == ["fail"]
    assert "10,00" in text_of(browser.get(Sample.objects.get(name="light").get_absolute_url()))
    assert "light" in browser.get(f"/orders/{order.pk}/export/results.csv").text
